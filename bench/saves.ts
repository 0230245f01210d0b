import assert from 'node:assert/strict';
import { type ChildProcess, fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type BenchOptions, median, printGoal, printTable, race, type Suite } from './harness';
import type { Commands, ContenderName, Work } from './save-worker';

class Worker {
  private readonly process: ChildProcess;

  constructor(
    readonly name: ContenderName,
    connection: object,
  ) {
    this.process = fork(join(__dirname, 'save-worker.ts'), [name, JSON.stringify(connection)]);
  }

  ask<Name extends keyof Commands>(command: Name, ...parameters: Parameters<Commands[Name]>) {
    return new Promise<Awaited<ReturnType<Commands[Name]>>>((resolve, reject) => {
      const fail = () => reject(new Error(`${this.name} failed in "${command}".`));
      this.process.once('exit', fail).once('message', ([result]: [never]) => {
        this.process.off('exit', fail);
        resolve(result);
      });
      this.process.send([command, ...parameters]);
    });
  }

  stop(): void {
    this.process.kill();
  }
}

function raceSaves(title: string, workers: readonly Worker[], work: Work, rounds: number, maxTime?: number) {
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
async function printGrowth(bare: Worker, ours: Worker, sizes: readonly number[]): Promise<void> {
  const rows = [['records', 'extra heap per record: during', 'after', 'refusing all: per record', 'message length']];
  for (const size of sizes) {
    const work = { entity: 'Member', calls: 1, perCall: size } as const;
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
  console.log('');
  printTable(rows);
}

async function runSaves(database: string, connection: object, { tiny }: BenchOptions): Promise<void> {
  const names = ['TypeORM alone', 'typeorm-rules', 'class-validator', 'TypeORM with async hooks'] as const;
  const workers = names.map((name) => new Worker(name, connection));
  const [bare, ours, usual, hooked] = workers as [Worker, Worker, Worker, Worker];
  const [withRules, withoutRules] = [
    [bare, ours, hooked, usual],
    [bare, ours, hooked],
  ];
  const [stored, small, large, singles] = tiny ? [1000, 10, 30, 3] : [100_000, 1000, 10_000, 200];
  const rounds = (count: number) => (tiny ? 1 : count);
  const title = (work: string) => `${database}, ${stored.toLocaleString('en')} rows: ${work}`;
  try {
    for (const worker of workers) await worker.ask('open', stored);
    await bare.ask('seed');
    for (const worker of [ours, usual]) await worker.ask('prove');
    // A round has several saves and no forced collection, so that each contender pays for all of its garbage.
    const batches = { calls: 5, perCall: small };
    const oneByOne = { calls: singles, perCall: 1 };
    const races = [
      [`${small} new records per save()`, withRules, { entity: 'Member', ...batches }, 11, 1.35],
      [`${large} new records per save()`, withRules, { entity: 'Member', calls: 1, perCall: large }, 7, 1.35],
      ['one new record per save()', withRules, { entity: 'Member', ...oneByOne }, 21, 1.8],
      [`no rules, ${small} records per save()`, withoutRules, { entity: 'Visit', ...batches }, 21, 1.05],
      ['no rules, one record per save()', withoutRules, { entity: 'Visit', ...oneByOne }, 31, 1.05],
    ] as const;
    for (const [name, contenders, work, count, maxTime] of races)
      await raceSaves(title(name), contenders, work, rounds(count), maxTime);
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

export const postgresSuite: Suite = async (options) => {
  const { startPostgres } = await import('../test/support/servers.mjs');
  const server = await startPostgres({ durable: true });
  await runSaves('PostgreSQL', { type: 'postgres', url: server.url }, options).finally(() => server.stop());
};

export const sqliteSuite: Suite = async (options) => {
  const folder = mkdtempSync(join(tmpdir(), 'typeorm-rules-bench-'));
  const connection = { type: 'better-sqlite3', database: join(folder, 'bench.sqlite'), enableWAL: true };
  await runSaves('SQLite', connection, options).finally(() => rmSync(folder, { recursive: true, force: true }));
};
