// One contender of the writes suite, in a process of its own.
import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { DataSource, type DataSourceOptions, type ObjectLiteral } from 'typeorm';
import { enableValidation, ValidationError } from 'typeorm-rules';
import { liveHeap } from '../harness';
import { serve, statementLogger } from '../worker';
import { declareRules, ENTITIES, reset, seed } from './tables';
import { allWork, sizesOf, type Work } from './work';

export type ContenderName = 'TypeORM alone' | 'typeorm-rules' | 'trustConstraints' | 'Async hooks alone';

/** A reading of the heap takes two full collections, so after this many statements, only one in as many gets one. */
const STATEMENTS_PER_READING = 10;

const [contender, connection] = process.argv.slice(2) as [ContenderName, string];
let statements = 0;
const dataSource = new DataSource({
  ...(JSON.parse(connection) as DataSourceOptions),
  entities: ENTITIES,
  logger: statementLogger(() => (statements += 1)),
});

let tiny = false;
let round: { work: Work; stamp: number; inputs: ObjectLiteral[][]; found: number };

async function countWritten({ written }: Work, stamp: number): Promise<number> {
  const sql = `SELECT COUNT(*) AS count FROM ${written!.table} WHERE ${written!.where(stamp)}`;
  const [{ count }] = await dataSource.query<[{ count: string | number }]>(sql);
  return Number(count);
}

const COMMANDS = {
  async open(isTiny: boolean) {
    tiny = isTiny;
    await dataSource.initialize();
    // Before Node 24, any AsyncLocalStorage, as in a tracer or a logger, slows every promise of the process.
    if (contender === 'Async hooks alone') new AsyncLocalStorage().enterWith(true);
    if (contender !== 'typeorm-rules' && contender !== 'trustConstraints') return;
    declareRules();
    enableValidation(dataSource, { trustConstraints: contender === 'trustConstraints' });
  },

  seed: () => seed(dataSource, sizesOf(tiny).stored),

  async prepare(name: string, stamp: number) {
    const work = allWork(tiny)[name]!;
    if (work.written) await reset(dataSource, work.written.table, sizesOf(tiny).stored);
    const inputs = Array.from({ length: work.size[0] }, (_, call) => work.input(call, stamp));
    round = { work, stamp, inputs, found: 0 };
  },

  /** The timed part. Gives the number of statements that it sent. */
  async run() {
    statements = 0;
    for (const records of round.inputs) {
      const result = await round.work.send(dataSource.manager, records);
      if (!round.work.written) round.found += result as number;
    }
    return statements;
  },

  /** Throws unless the database has every row that the round should have written, or the round read them all. */
  async verify() {
    const { work, stamp, found } = round;
    const rows = work.written ? await countWritten(work, stamp) : found;
    assert.equal(rows, work.size[0] * work.size[1], `${contender} handled ${rows} rows in: ${work.title}`);
  },

  /** Throws unless the prepared work's own call refuses each of its faults, names the attribute and stores nothing. */
  async prove() {
    const { work, stamp } = round;
    for (const [attribute, value] of Object.entries(work.faults ?? {})) {
      const records = work.input(0, stamp);
      records.at(-1)![attribute] = value;
      await assert.rejects(
        work.send(dataSource.manager, records),
        (error) => {
          if (!(error instanceof ValidationError)) throw error;
          assert.deepEqual([...new Set(error.issues.map(({ path }) => path.at(-1)))], [attribute]);
          // A cause is the database's own refusal, which only `trustConstraints` may wait for.
          return contender === 'trustConstraints' || !error.cause;
        },
        `${contender} did not refuse a bad ${attribute} by its rules in: ${work.title}`,
      );
      assert.equal(await countWritten(work, stamp), 0, `${contender} stored a part of a refused write.`);
    }
  },

  /** Runs the prepared round, and gives the most bytes that it held on the heap as a statement's result arrived. */
  async measureHeap() {
    const before = liveHeap();
    const readings: number[] = [];
    dataSource.subscribers.push({
      afterQuery({ query }) {
        const isDue = statements < STATEMENTS_PER_READING || statements % STATEMENTS_PER_READING === 0;
        if (isDue || query.startsWith('UPDATE')) readings.push(liveHeap());
      },
    });
    await COMMANDS.run();
    dataSource.subscribers.pop();
    assert.ok(readings.length > 0);
    return Math.max(...readings) - before;
  },

  close: () => dataSource.destroy(),
};

export type Commands = typeof COMMANDS;

serve(COMMANDS);
