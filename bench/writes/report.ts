import { duration, median, printGoal, printTable, spread, timeRatio, type Timings } from '../harness';
import type { ContenderName } from './contender';
import type { Work } from './work';

const BARE: ContenderName = 'TypeORM alone';
const MEGABYTE = 1e6;

export interface Result {
  readonly work: Work;
  readonly timings: Timings;
  /** The statements of each round, warm-up included, by contender. */
  readonly statements: ReadonlyMap<string, readonly number[]>;
  /** Bytes, by contender. */
  readonly heapGrowth?: ReadonlyMap<string, number>;
}

function costOf({ work, timings, statements }: Result, name: string) {
  const added = (median(statements.get(name)!) - median(statements.get(BARE)!)) / work.size[0];
  const time = timeRatio(timings, name, BARE);
  return { time, added, text: `${time.toFixed(2)}×, ${Number(added.toFixed(2))}` };
}

function printGoals(result: Result): void {
  const { title, goal, trustingGoal } = result.work;
  for (const [name, limit] of [
    ['typeorm-rules', goal],
    ['trustConstraints', trustingGoal],
  ] as const) {
    if (!limit || !result.timings.has(name)) continue;
    const { time, added, text } = costOf(result, name);
    printGoal(`${title}, ${name}: ${text}`, `at most ${limit[0]}×, ${limit[1]}`, time <= limit[0] && added <= limit[1]);
  }
}

export function printTimes(title: string, results: readonly Result[]): void {
  const others = [...results[0]!.timings.keys()].filter((name) => name !== BARE);
  console.log(`\n${title}. Each cell is the time against ${BARE}, and the statements added per call.`);
  printTable([
    ['Work', 'TypeORM, per call', ...others, 'Rounds', 'Widest spread'],
    ...results.map((result) => {
      const bare = result.timings.get(BARE)!;
      return [
        result.work.title,
        duration(median(bare) / result.work.size[0]),
        ...others.map((name) => costOf(result, name).text),
        String(bare.length),
        `${(100 * Math.max(...[...result.timings.values()].map(spread))).toFixed(0)}%`,
      ];
    }),
  ]);
  results.forEach(printGoals);
}

export function printHeapGrowth(results: readonly Result[]): void {
  const names = [...results[0]!.timings.keys()];
  const megabytes = ({ heapGrowth }: Result, name: string) => heapGrowth!.get(name)! / MEGABYTE;
  printTable([
    ['Growth of the live heap', ...names],
    ...results.map((result) => [result.work.title, ...names.map((name) => `${megabytes(result, name).toFixed(2)} MB`)]),
  ]);
  if (results.length < 2) return;
  const growth = megabytes(results.at(-1)!, 'typeorm-rules') - megabytes(results[0]!, 'typeorm-rules');
  printGoal(`ten times the rows change the growth by ${growth.toFixed(2)} MB`, 'under 1 MB', growth < 1);
}
