import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describeDatabases } from './support/databases';
import { orderSchema, racedSchema } from './support/raced-schema';

const program = join(process.env.TEST_SCRATCH!, 'racer.cjs');
const env = { ...process.env, NODE_PATH: join(__dirname, '../node_modules') };

// Compiled once here, and not by a loader in each process.
beforeAll(() => {
  const entryPoints = [join(__dirname, 'support/racer.ts')];
  buildSync({ entryPoints, outfile: program, bundle: true, platform: 'node', packages: 'external' });
});

/** What became of each of the five writes of each of four processes. */
async function race({ connection }, name) {
  const racers = [0, 1, 2, 3].map((number) =>
    fork(program, [JSON.stringify([connection, name, number])], { env, execArgv: [] }),
  );
  const ended = Promise.all(racers.map((racer) => once(racer, 'exit')));
  const next = () => Promise.all(racers.map((racer) => once(racer, 'message')));
  await next();
  const outcomes = next();
  for (const racer of racers) racer.send('go');
  await ended;
  return (await outcomes).map(([message]) => message);
}

describeDatabases('four processes', (database) => {
  test('that save one address twenty times get one row and nineteen field errors', async () => {
    const schema = racedSchema();
    const { manager } = await database.open([schema, orderSchema()]);
    expect((await race(database, 'unique')).flat().sort()).toEqual(['saved', ...Array(19).fill('unique')]);
    expect(await manager.count(schema)).toBe(1);
  });

  // SQLite fails a transaction that has read and then finds the database locked, with or without the plugin.
  if (database.name === 'sqlite') return;

  test.each([
    ['transition', (winner) => ({ status: `s${winner}`, version: 2 })],
    ['version', (winner) => ({ note: `n${winner}`, version: 2 })],
  ])('that conflict under %s store one change to each row, and refuse three', async (rule, changeOf) => {
    const schema = orderSchema();
    const { manager } = await database.open([racedSchema(), schema]);
    await manager.insert(
      schema,
      [1, 2, 3, 4, 5].map((id) => ({ id })),
    );
    const outcomes = await race(database, rule);
    for (const [at, row] of (await manager.find(schema, { order: { id: 'ASC' } })).entries()) {
      const ofRow = outcomes.map((ofRacer) => ofRacer[at]);
      expect(ofRow.toSorted()).toEqual(['saved', rule, rule, rule]);
      expect(row).toMatchObject(changeOf(ofRow.indexOf('saved')));
    }
  });
});
