import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { toStandardSchema, validate } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, infer, int, make, pause, stored, text, toOne } from '../../support/entities';
import { codesOf, outcomeOf, refusedCodes } from '../../support/issues';
import { gate } from '../../support/timing';

const note = () =>
  entity('Note', { title: { ...text, unique: true } }, [
    ['title', 'required'],
    ['title', 'unique'],
  ]);

/** As the NestJS docs teach it. */
async function byHand(dataSource, work) {
  const runner = dataSource.createQueryRunner();
  await runner.connect();
  await runner.startTransaction();
  try {
    await work(runner.manager);
    await runner.commitTransaction();
  } catch (error) {
    await runner.rollbackTransaction();
    throw error;
  } finally {
    await runner.release();
  }
}

describeDatabases('transactions that are opened by hand', (database) => {
  test.each([0, 1200])("do not erase each other's rows when one rests for %d ms", async (rest) => {
    const Note = note();
    const dataSource = await database.open([Note]);
    const request = (title, delay) =>
      outcomeOf(byHand(dataSource, (manager) => pause(delay).then(() => manager.save(Note, { title }))));
    expect(await Promise.all([request('', rest), request('a', 0), request('', 20), request('b', 5)])).toEqual([
      { title: ['required'] },
      'saved',
      { title: ['required'] },
      'saved',
    ]);
    expect((await stored(dataSource, Note, 'title')).sort()).toEqual(['a', 'b']);
  });

  test("do not erase other callers' writes", async () => {
    const Note = note();
    const dataSource = await database.open([Note]);
    const begun = gate();
    const others = begun.then(() =>
      Promise.all([
        dataSource.manager.save(Note, { title: 'saved' }),
        dataSource.query("INSERT INTO note (title) VALUES ('raw')"),
        dataSource.transaction((manager) => manager.insert(Note, { title: 'nested' })),
      ]),
    );
    const refused = byHand(dataSource, async (manager) => {
      await manager.save(Note, { title: 'undone' });
      begun.open();
      await pause();
      await manager.save(Note, { title: '' });
    });
    await Promise.all([refusedCodes(refused), others]);
    expect((await stored(dataSource, Note, 'title')).sort()).toEqual(['nested', 'raw', 'saved']);
  });

  test('nest on one runner, also from another chain of calls', async () => {
    const Note = note();
    const dataSource = await database.open([Note]);
    const runner = dataSource.createQueryRunner();
    const apart = (action) => pause(0).then(action);
    await apart(() => runner.startTransaction());
    await apart(() => runner.manager.save(Note, { title: 'kept' }));
    await apart(() => runner.startTransaction());
    await apart(() => runner.manager.save(Note, { title: 'undone' }));
    await apart(() => runner.rollbackTransaction());
    await apart(() => runner.commitTransaction());
    await runner.release();
    expect(await stored(dataSource, Note, 'title')).toEqual(['kept']);
  });

  test('one runner for a whole test takes every write, survives a refusal, and rolls all back', async () => {
    const Note = note();
    const dataSource = await database.open([Note]);
    const runner = dataSource.createQueryRunner();
    runner.release = async () => {};
    dataSource.createQueryRunner = () => runner;
    await pause(0).then(() => runner.startTransaction());
    const saves = ['a', 'a', 'b'].map((title) => outcomeOf(dataSource.manager.save(Note, { title })));
    expect(await Promise.all(saves)).toEqual(['saved', { title: ['unique'] }, 'saved']);
    await byHand(dataSource, (manager) => manager.insert(Note, { title: 'c' }));
    await dataSource.transaction((manager) => manager.update(Note, { title: 'b' }, { title: 'd' }));
    expect(await stored(dataSource, Note, 'title')).toEqual(['a', 'd', 'c']);
    await runner.rollbackTransaction();
    expect(await stored(dataSource, Note, 'title')).toEqual([]);
  });
});

describeDatabases(
  'on the one connection of SQLite',
  (database) => {
    test("a transaction that is opened by hand takes its caller's writes through any manager", async () => {
      const Note = note();
      const dataSource = await database.open([Note], { validation: { turnTimeout: 600_000 } });
      await refusedCodes(
        byHand(dataSource, async () => {
          await dataSource.manager.save(Note, { title: 'undone' });
          await dataSource.manager.save(Note, { title: '' });
        }),
      );
      expect(await stored(dataSource, Note, 'title')).toEqual([]);
    });

    test("one that a test's set-up has opened takes the test's writes", async () => {
      const Note = note();
      const dataSource = await database.open([Note], { validation: { turnTimeout: 200 } });
      for (const title of ['first test', 'second test']) {
        const runner = dataSource.createQueryRunner();
        await pause(0).then(() => runner.startTransaction());
        await dataSource.manager.save(Note, { title });
        expect(await stored(dataSource, Note, 'title')).toEqual([title]);
        await runner.rollbackTransaction();
        await runner.release();
      }
    });

    test('a second one gives up on one that never ends, and its rollback leaves that one alone', async () => {
      const Note = note();
      const dataSource = await database.open([Note], { validation: { turnTimeout: 200 } });
      const [written, done] = [gate(), gate()];
      const first = byHand(dataSource, (manager) =>
        manager.save(Note, { title: 'a' }).then(() => (written.open(), done)),
      );
      await written;
      const runner = dataSource.createQueryRunner();
      await expect(runner.startTransaction()).rejects.toThrow(/startTransaction\(\) holds .* Commit or roll back/);
      await expect(runner.rollbackTransaction()).rejects.toThrow(/not started/);
      done.open();
      await first;
      expect(await stored(dataSource, Note, 'title')).toEqual(['a']);
    });

    test('a transaction waits for another process that is writing', async () => {
      const Note = note();
      const dataSource = await database.open([Note], { enableWAL: true, busyTimeout: 20_000, timeout: 20_000 });
      const holdTheLock = `
        const db = new (require('better-sqlite3'))(process.argv[1]);
        db.exec("BEGIN IMMEDIATE; INSERT INTO note (title) VALUES ('theirs')");
        console.log('locked');
        setTimeout(() => db.exec('COMMIT'), 300);`;
      const other = spawn(process.execPath, ['-e', holdTheLock, database.connection.database]);
      const ended = once(other, 'exit');
      await once(other.stdout, 'data');
      await dataSource.transaction((manager) => manager.save(Note, { title: 'ours' }));
      await ended;
      expect(await stored(dataSource, Note, 'title')).toEqual(['theirs', 'ours']);
    });
  },
  ['sqlite'],
);

describeDatabases('a validation inside transaction()', (database) => {
  test('sees its rows, and needs no second connection', async () => {
    const Note = note();
    const dataSource = await database.open([Note], { poolSize: 1 });
    await dataSource.transaction(async (manager) => {
      await manager.save(Note, { title: 'mine' });
      expect(codesOf(await validate(make(Note, { title: 'mine' })))).toEqual({ title: ['unique'] });
      expect((await toStandardSchema(Note)['~standard'].validate({ title: 'mine' })).issues).toHaveLength(1);
    });
  });

  test('goes on alone if it outlasts the transaction', async () => {
    const ended = gate();
    const Note = entity('Note', { title: text }, [
      ['title', (_, { manager }) => manager && ended.then(() => true)],
      ['title', 'unique'],
    ]);
    const dataSource = await database.open([Note]);
    const { result } = await dataSource.transaction(async (manager) => {
      await manager.save(Note, { title: 'mine' }, { validate: false });
      return { result: validate(make(Note, { title: 'mine' })) };
    });
    ended.open();
    expect(codesOf(await result)).toEqual({ title: ['unique'] });
  });
});

describeDatabases(
  'row-level security that afterTransactionStart sets up',
  (database) => {
    test('applies to lookups, in the one transaction that subscribers hear of', async () => {
      const Project = entity('Project', { tenant: text });
      const Task = entity('Task', { projectId: int }, [], { relations: { project: toOne('Project') } });
      const dataSource = await database.open([Project, Task], infer);
      // A superuser sees every row, and this built-in role does not.
      await dataSource.query(`
        INSERT INTO project (tenant) VALUES ('acme'), ('other');
        GRANT ALL ON project, task, task_id_seq TO pg_monitor;
        ALTER TABLE project ENABLE ROW LEVEL SECURITY;
        CREATE POLICY own ON project USING (tenant = current_setting('app.tenant', true))`);
      const heard: string[] = [];
      dataSource.subscribers.push({
        async afterTransactionStart({ queryRunner }) {
          heard.push(`start for ${queryRunner.data.tenant}`);
          await queryRunner.query(`SET LOCAL ROLE pg_monitor; SET LOCAL app.tenant = '${queryRunner.data.tenant}'`);
        },
        afterTransactionCommit: () => void heard.push('commit'),
        afterTransactionRollback: () => void heard.push('rollback'),
      });
      const save = (projectId) => outcomeOf(dataSource.manager.save(Task, { projectId }, { data: { tenant: 'acme' } }));
      expect([await save(1), await save(2)]).toEqual(['saved', { projectId: ['exist'] }]);
      expect(heard).toEqual(['start for acme', 'commit', 'start for acme', 'rollback']);
    });
  },
  ['postgres'],
);
