import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describeDatabases } from './support/databases';
import { racedSchema } from './support/raced-schema';

describeDatabases('four processes', (database) => {
  test('that save one address twenty times get one row and nineteen field errors', async () => {
    const schema = racedSchema();
    const { manager } = await database.open([schema]);
    const racers = Array.from({ length: 4 }, () =>
      fork(join(__dirname, 'support/racer.ts'), [JSON.stringify(database.connection)], {
        execArgv: ['--require', 'tsx/cjs'],
      }),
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
