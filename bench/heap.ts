import { strictEqual } from 'node:assert';
import { validateSync } from 'typeorm-rules';
import { liveHeap, printGoal, printTable, type Suite } from './harness';
import { invalidRecord, validRecord } from './records';
import { SignUp } from './schemas';

const READINGS = 5;
const MEGABYTE = 1e6;

/** Every second record is invalid, and every hundredth asks for a locale that was never seen before. */
function validateRange(from: number, to: number): void {
  for (let index = from; index < to; index += 1) {
    const isValid = index % 2 === 0;
    const model = Object.assign(new SignUp(), isValid ? validRecord(index) : invalidRecord(index));
    const locale = index % 100 === 1 ? `en-x-${index}` : undefined;
    strictEqual(validateSync(model, { locale }).valid, isValid);
  }
}

export const heapSuite: Suite = async ({ tiny }) => {
  const stride = tiny ? 200 : 200_000;
  console.log(`\nThe live heap over ${(READINGS * stride).toLocaleString('en')} validations, after a warm-up`);
  const heaps = Array.from({ length: READINGS + 1 }, (_, reading) => {
    validateRange(reading * stride, (reading + 1) * stride);
    return liveHeap() / MEGABYTE;
  });
  printTable([
    ['validations', ...heaps.map((_, reading) => (reading * stride).toLocaleString('en'))],
    ['heap (MB)', ...heaps.map((heap) => heap.toFixed(1))],
  ]);
  const growth = heaps.at(-1)! - heaps[0]!;
  printGoal(`the heap changed by ${growth.toFixed(2)} MB`, 'under 1 MB, which is one byte a validation', growth < 1);
};
