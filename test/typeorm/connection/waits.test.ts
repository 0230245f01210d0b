import DataLoader from 'dataloader';
import { In } from 'typeorm';
import { enableValidation } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, pause, stored, text, toOne } from '../../support/entities';
import { refusal } from '../../support/issues';
import { gate, never } from '../../support/timing';

const note = () =>
  entity('Note', { title: { ...text, unique: true } }, [
    ['title', 'required'],
    ['title', 'unique'],
  ]);

describeDatabases('nothing hangs', (database) => {
  test('a listener and a sibling call share a DataLoader', async () => {
    const Note = note();
    const dataSource = await database.open([Note]);
    await dataSource.manager.save(Note, { title: 'first' });
    await dataSource.transaction(async (manager) => {
      const loader = new DataLoader((ids) =>
        manager.find<any>(Note, { where: { id: In([...ids]) }, comment: 'loader' }),
      );
      dataSource.subscribers.push({
        beforeInsert: async ({ entity }) => void (entity.title += ` after ${(await loader.load(1)).title}`),
      });
      await Promise.all([
        loader.load(1),
        manager.save(Note, { title: 'second' }),
        manager.transaction(() => loader.load(1)),
      ]);
    });
    expect(await stored(dataSource, Note, 'title')).toEqual(['first', 'second after first']);
  });

  test('a lazy relation and a cached query are read while a transaction waits for them', async () => {
    const Note = note();
    const Pin = entity('Pin', {}, [], { relations: { note: toOne('Note', { lazy: true }) } });
    const dataSource = await database.open([Note, Pin], { cache: true });
    await dataSource.manager.save(Pin, { note: await dataSource.manager.save(Note, { title: 'a' }) });
    await dataSource.query(`UPDATE pin SET ${dataSource.driver.escape('noteId')} = 1`);
    const begun = gate();
    const reads = begun.then(async () => {
      const [pin] = await dataSource.manager.find<any>(Pin, { cache: true });
      return (await pin.note).title;
    });
    expect(await dataSource.transaction(() => (begun.open(), reads))).toBe('a');
  });

  test('a rollback does not wait for a listener that never answers', async () => {
    const Note = note();
    const dataSource = await database.open([Note]);
    const stuck = gate();
    dataSource.subscribers.push({
      beforeInsert: ({ entity }) => entity.title === 'stuck' && (stuck.open(), never()),
    } as any);
    const abandoned = dataSource.transaction(async (manager) => {
      void manager.save(Note, { title: 'stuck' });
      await stuck;
      throw new Error('deadline');
    });
    await expect(abandoned).rejects.toThrow('deadline');
    await dataSource.manager.save(Note, { title: 'next' });
    expect(await stored(dataSource, Note, 'title')).toEqual(['next']);
  });

  test('a write that outlasts the rollback of its transaction fails, and stores nothing', async () => {
    const checked = gate();
    const Note = entity('Note', { title: text }, [
      ['title', 'required'],
      ['title', () => checked.then(() => true)],
    ]);
    const dataSource = await database.open([Note]);
    let late;
    await refusal(
      dataSource.transaction((manager) => {
        late = manager.save(Note, { title: 'late' }).catch((error) => error.message);
        return manager.save(Note, { title: '' });
      }),
    );
    checked.open();
    expect(await late).toMatch(/save\(\) of Note was not carried out/);
    expect(await stored(dataSource, Note, 'title')).toEqual([]);
  });

  test('a write that a listener does not await is stored before its connection is released', async () => {
    const [Note, Log] = [note(), entity('Log', { line: text }, [['line', () => pause().then(() => true)]])];
    const dataSource = await database.open([Note, Log]);
    const logged: Promise<unknown>[] = [];
    dataSource.subscribers.push({
      listenTo: () => Note,
      afterInsert: ({ manager, entity }) => void logged.push(manager.insert(Log, { line: entity.title })),
    });
    await dataSource.manager.insert(Note, { title: 'a' });
    await dataSource.manager.save(Note, { title: 'b' });
    await dataSource.transaction((manager) => manager.save(Note, { title: 'c' }));
    await Promise.all(logged);
    expect((await stored(dataSource, Log, 'line')).sort()).toEqual(['a', 'b', 'c']);
  });

  test.each([
    ['afterTransactionCommit', (manager, Note) => manager.save(Note, { title: 'a' })],
    ['afterTransactionCommit', (manager, Note) => manager.transaction((inner) => inner.insert(Note, { title: 'a' }))],
    ['afterInsert', (manager, Note) => manager.insert(Note, { title: 'a' })],
  ])('%s can await a job that writes (%#)', async (event, write) => {
    const [Note, Log] = [note(), entity('Log', { line: text })];
    const dataSource = await database.open([Note, Log]);
    const started = gate();
    const job = started.then(() => dataSource.query("INSERT INTO log (line) VALUES ('sent')"));
    dataSource.subscribers.push({ [event]: () => (started.open(), job) });
    await write(dataSource.manager, Note);
    expect(await stored(dataSource, Log, 'line')).toEqual(['sent']);
  });

  test('a listener can commit the transaction and start another', async () => {
    const Note = note();
    const dataSource = await database.open([Note]);
    dataSource.subscribers.push({
      async beforeInsert({ queryRunner }) {
        await queryRunner.commitTransaction();
        await queryRunner.startTransaction();
      },
    });
    await dataSource.transaction((manager) => manager.save(Note, { title: 'a' }));
    expect(await stored(dataSource, Note, 'title')).toEqual(['a']);
  });

  test('a wait that cannot end fails, and names the holder and the remedy', async () => {
    const Note = note();
    const dataSource = await database.open([Note], { validation: { turnTimeout: 200 } });
    await dataSource.transaction(async (manager) => {
      const started = gate();
      const job = started.then(() => manager.save(Note, { title: 'job' }));
      await expect(manager.transaction(() => (started.open(), job))).rejects.toThrow(
        /save\(\) of Note gave up .* transaction\(\) holds .* start the write inside it .* turnTimeout/,
      );
      await manager.save(Note, { title: 'after' });
    });
    expect(await stored(dataSource, Note, 'title')).toEqual(['after']);
  });

  test('a holder that keeps writing is waited for past the time-out', async () => {
    const Note = note();
    const dataSource = await database.open([Note], { validation: { turnTimeout: 500 } });
    await dataSource.transaction(async (manager) => {
      const busy = manager.transaction(async (inner) => {
        for (let step = 0; step < 15; step += 1) await pause(50).then(() => inner.insert(Note, { title: `${step}` }));
      });
      await Promise.all([busy, manager.save(Note, { title: 'patient' })]);
    });
    expect((await stored(dataSource, Note, 'title')).at(-1)).toBe('patient');
  });
});

describeDatabases(
  "CockroachDB's driver, talking to PostgreSQL",
  (database) => {
    test('retries a statement from inside query(), and announces no commit for a savepoint', async () => {
      const Note = note();
      const setUp = await database.open([Note]);
      await setUp.query(`
        CREATE SEQUENCE tries;
        CREATE FUNCTION restart_once() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
          IF nextval('tries') = 1 THEN RAISE EXCEPTION 'restart' USING ERRCODE = '40001'; END IF;
          RETURN NEW;
        END $$;
        CREATE TRIGGER restart_once BEFORE INSERT ON note FOR EACH ROW EXECUTE FUNCTION restart_once()`);
      const dataSource = database.create([Note], { type: 'cockroachdb', synchronize: false, dropSchema: false });
      // It would send settings that PostgreSQL does not have.
      dataSource.driver.afterConnect = async () => {};
      await enableValidation(dataSource).initialize();
      const committed = jest.fn();
      dataSource.subscribers.push({ afterTransactionCommit: committed });
      await dataSource.transaction((manager) => manager.save(Note, { title: 'a' }));
      expect(await stored(setUp, Note, 'title')).toEqual(['a']);
      expect(committed).toHaveBeenCalledTimes(1);
    });
  },
  ['postgres'],
);
