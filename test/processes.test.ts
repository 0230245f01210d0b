import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describeDatabases } from './support/databases';
import { racedSchema } from './support/raced-schema';

const program = join(process.env.TEST_SCRATCH!, 'racer.cjs');
const env = { ...process.env, NODE_PATH: join(__dirname, '../node_modules') };

// Compiled once here, and not by a loader in each process.
beforeAll(() => {
  const entryPoints = [join(__dirname, 'support/racer.ts')];
  buildSync({ entryPoints, outfile: program, bundle: true, platform: 'node', packages: 'external' });
});

describeDatabases('four processes', (database) => {
  test('that save one address twenty times get one row and nineteen field errors', async () => {
    const schema = racedSchema();
    const { manager } = await database.open([schema]);
    const racers = Array.from({ length: 4 }, () =>
      fork(program, [JSON.stringify(database.connection)], { env, execArgv: [] }),
    );
    const ended = Promise.all(racers.map((racer) => once(racer, 'exit')));
    const next = () => Promise.all(racers.map((racer) => once(racer, 'message')));
    await next();
    const outcomes = next();
    for (const racer of racers) racer.send('go');
    expect((await outcomes).flat(2).sort()).toEqual(['saved', ...Array(19).fill('unique')]);
    await ended;
    expect(await manager.count(schema)).toBe(1);
  });
});
