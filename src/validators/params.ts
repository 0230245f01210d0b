import { textOf } from '../messages/format';

/** A rule's own option as a parameter of an issue, which must survive JSON with every digit. */
export function asParam(value: unknown): string | number | boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'number') return textOf(value);
  if (Number.isInteger(value) && !Number.isSafeInteger(value) && Math.abs(value) < 1e21) return String(BigInt(value));
  return Number.isFinite(value) ? value : String(value);
}
