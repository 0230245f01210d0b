export interface BenchOptions {
  /** The smallest sizes and few rounds: enough to show that the benchmark runs, and no measurement. */
  readonly tiny: boolean;
  /** The only rows of the writes suite to measure, by name. */
  readonly row?: readonly string[];
}

export type Suite = (options: BenchOptions) => Promise<void>;

export interface Contender<Outcome> {
  readonly name: string;
  /** Untimed, before every round. The rounds count from 0, warm-up included. */
  setUp?(round: number): unknown;
  /** One round of the work. */
  run(): Outcome | Promise<Outcome>;
}

export interface Goal {
  readonly of: string;
  readonly against: string;
  /** The least rate of `of`, as a multiple of the rate of `against`. */
  readonly minRate?: number;
  /** The most time that `of` may take, as a multiple of the time of `against`. */
  readonly maxTime?: number;
}

export interface Race<Outcome> {
  readonly title: string;
  /** How many records one round handles. */
  readonly records: number;
  readonly rounds: number;
  /** Unmeasured rounds before those. Default: 2. */
  readonly warmUp?: number;
  /** `cpu` suits work inside this process, since other processes disturb it less. Default: `wall`. */
  readonly clock?: 'cpu' | 'wall';
  /** The ratios in the table are to the first. */
  readonly contenders: readonly Contender<Outcome>[];
  /** Untimed, after every round. Throws if the contender did not do the work. */
  verify(outcome: Outcome, name: string): unknown;
  readonly goals?: readonly Goal[];
}

/** Milliseconds per round, by contender. */
export type Timings = ReadonlyMap<string, readonly number[]>;

const CLOCKS = {
  wall: () => performance.now(),
  cpu: () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1000;
  },
};

function quantile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((left, right) => left - right);
  const position = (sorted.length - 1) * share;
  const [low, high] = [sorted[Math.floor(position)]!, sorted[Math.ceil(position)]!];
  return low + (high - low) * (position % 1);
}

export function median(samples: readonly number[]): number {
  return quantile(samples, 0.5);
}

/** The interquartile range, as a share of the median. */
export function spread(samples: readonly number[]): number {
  return (quantile(samples, 0.75) - quantile(samples, 0.25)) / median(samples);
}

/** The median of the round-by-round ratios, which cancels out a machine whose speed drifts. */
export function timeRatio(timings: Timings, of: string, against: string): number {
  const others = timings.get(against)!;
  return median(timings.get(of)!.map((time, round) => time / others[round]!));
}

/** Twice, since an object leaves the young generation, and a weak entry its map, only on the second pass. */
function collectGarbage(type: 'minor' | 'major'): void {
  const { gc } = globalThis;
  if (!gc) throw new Error('The benchmark needs node --expose-gc. Start it with "npm run bench".');
  const collect = type === 'minor' ? () => gc(true) : gc;
  collect();
  collect();
}

/** The bytes on the heap that are still reachable. */
export function liveHeap(): number {
  collectGarbage('major');
  return process.memoryUsage().heapUsed;
}

/** In Markdown, with the first row as the head, so that it can be pasted into the docs. */
export function printTable(rows: readonly (readonly string[])[]): void {
  const widths = rows[0]!.map((_, column) => Math.max(3, ...rows.map((row) => row[column]!.length)));
  const lineOf = (row: readonly string[]) =>
    `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log(`\n${rows.toSpliced(1, 0, rule).map(lineOf).join('\n')}\n`);
}

/** Goals are reported and never asserted, since timings depend on the machine. */
export function printGoal(finding: string, goal: string, isMet: boolean): void {
  console.log(`  ${isMet ? 'met   ' : 'MISSED'} ${finding} (goal: ${goal})`);
}

export function duration(milliseconds: number): string {
  if (milliseconds >= 1) return `${milliseconds.toFixed(1)} ms`;
  return milliseconds >= 0.001 ? `${(milliseconds * 1e3).toFixed(2)} µs` : `${(milliseconds * 1e6).toFixed(0)} ns`;
}

function report({ records, goals = [] }: Pick<Race<unknown>, 'records' | 'goals'>, timings: Timings): void {
  const [first] = timings.keys();
  printTable([
    ['', 'median', 'per record', 'spread (IQR)', `time / ${first}`],
    ...[...timings].map(([name, samples]) => [
      name,
      duration(median(samples)),
      duration(median(samples) / records),
      `${(100 * spread(samples)).toFixed(0)}%`,
      `${timeRatio(timings, name, first!).toFixed(2)}×`,
    ]),
  ]);
  for (const { of, against, minRate, maxTime } of goals) {
    const time = timeRatio(timings, of, against);
    const rate = 1 / time;
    if (minRate) printGoal(`${of}: ${rate.toFixed(2)}× the rate of ${against}`, `${minRate}× or more`, rate >= minRate);
    if (maxTime) printGoal(`${of}: ${time.toFixed(2)}× the time of ${against}`, `${maxTime}× or less`, time <= maxTime);
  }
}

/** Runs the contenders in turn, round after round. */
export async function measure<Outcome>(setup: Omit<Race<Outcome>, 'title' | 'records' | 'goals'>): Promise<Timings> {
  const { rounds, warmUp = 2, clock = 'wall', contenders } = setup;
  const timings = new Map(contenders.map(({ name }): [string, number[]] => [name, []]));
  for (let round = 0; round < warmUp + rounds; round += 1) {
    // Each round starts with another contender, so that none always follows the same one.
    for (const contender of contenders.map((_, turn) => contenders[(turn + round) % contenders.length]!)) {
      await contender.setUp?.(round);
      // Nobody pays for the set-up's garbage. A major collection would also throw away optimized code.
      collectGarbage('minor');
      const start = CLOCKS[clock]();
      const outcome = await contender.run();
      const elapsed = CLOCKS[clock]() - start;
      await setup.verify(outcome, contender.name);
      if (round >= warmUp) timings.get(contender.name)!.push(elapsed);
    }
  }
  return timings;
}

/** Measures the contenders, and prints their medians, spread and ratios. */
export async function race<Outcome>(setup: Race<Outcome>): Promise<Timings> {
  const { title, records, rounds, clock = 'wall' } = setup;
  console.log(`\n${title} (${records.toLocaleString('en')} per round, ${rounds} rounds, ${clock} time)`);
  const timings = await measure(setup);
  report(setup, timings);
  return timings;
}
