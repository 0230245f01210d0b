import assert from 'node:assert/strict';
import { join } from 'node:path';
import { withPostgres, withSqlite } from './databases';
import { type BenchOptions, median, printGoal, printTable, race, type Suite } from './harness';
import type { Commands, ContenderName, Work } from './save-worker';
import { Worker } from './worker';

type Saver = Worker<Commands, ContenderName>;

function raceSaves(title: string, workers: readonly Saver[], work: Work, rounds: number, maxTime?: number) {
  return race({
    title,
    records: work.calls * work.perCall,
    rounds,
    warmUp: work.perCall > 1 ? Math.min(rounds, 3) : rounds,
    contenders: workers.map((worker) => ({
      name: worker.name,
      setUp: () => worker.ask('prepare', work),
      run: () => worker.ask('save'),
    })),
    verify: (stored) => assert.equal(stored, work.calls * work.perCall),
    goals: [{ of: 'typeorm-rules', against: 'TypeORM alone', maxTime }],
  });
}

/** Growth with the size of a save: its extra memory, and the time that refusing all its records takes. */
async function printGrowth(bare: Saver, ours: Saver, sizes: readonly number[]): Promise<void> {
  const rows = [['records', 'extra heap per record: during', 'after', 'refusing all: per record', 'message length']];
  for (const size of sizes) {
    const work = { calls: 1, perCall: size };
    const heaps: number[][] = [];
    for (const worker of [bare, ours])
      heaps.push(await worker.ask('prepare', work).then(() => worker.ask('measureHeap')));
    const times: number[] = [];
    let messageLength = 0;
    for (let round = 0; round < 7; round += 1) {
      await ours.ask('prepare', work);
      const start = performance.now();
      const [issues, length] = await ours.ask('refuse');
      times.push(performance.now() - start);
      assert.equal(issues, size);
      messageLength = length!;
    }
    const extra = [0, 1].map((at) => `${((heaps[1]![at]! - heaps[0]![at]!) / size).toFixed(0)} B`);
    rows.push([
      size.toLocaleString('en'),
      ...extra,
      `${((median(times) * 1000) / size).toFixed(1)} µs`,
      String(messageLength),
    ]);
  }
  printTable(rows);
}

async function runSaves(database: string, connection: object, { tiny }: BenchOptions): Promise<void> {
  const names = ['TypeORM alone', 'typeorm-rules', 'TypeORM with async hooks', 'class-validator'] as const;
  const workers = names.map((name): Saver => new Worker(join(__dirname, 'save-worker.ts'), name, connection));
  const [bare, ours, , usual] = workers as [Saver, Saver, Saver, Saver];
  const [stored, small, large, singles] = tiny ? [1000, 10, 30, 3] : [100_000, 1000, 10_000, 200];
  const rounds = (count: number) => (tiny ? 1 : count);
  const title = (work: string) => `${database}, ${stored.toLocaleString('en')} rows: ${work}`;
  try {
    for (const worker of workers) await worker.ask('open', stored);
    await bare.ask('seed');
    for (const worker of [ours, usual]) await worker.ask('prove');
    // A round has several saves and no forced collection, so that each contender pays for all of its garbage.
    const races = [
      [`${small} new records per save()`, { calls: 5, perCall: small }, 11, 1.35],
      [`${large} new records per save()`, { calls: 1, perCall: large }, 7, 1.35],
      ['one new record per save()', { calls: singles, perCall: 1 }, 21, 1.8],
    ] as const;
    for (const [name, work, count, maxTime] of races)
      await raceSaves(title(name), workers, work, rounds(count), maxTime);
    const added = (await ours.ask('countUpdateQueries')) - (await bare.ask('countUpdateQueries'));
    console.log('');
    printGoal(
      `updating a record whose looked-up attributes are unchanged: ${added} added queries`,
      'none',
      added === 0,
    );
    await printGrowth(bare, ours, [small, large]);
    for (const worker of workers) await worker.ask('close');
  } finally {
    for (const worker of workers) worker.stop();
  }
}

export const postgresSuite: Suite = (options) =>
  withPostgres((connection) => runSaves('PostgreSQL', connection, options));

export const sqliteSuite: Suite = (options) => withSqlite((connection) => runSaves('SQLite', connection, options));
