import { EventEmitter, once } from 'node:events';
import { validateMultiple } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, make, pause, stored, text } from '../../support/entities';
import { refusal, refusedCodes } from '../../support/issues';

describeDatabases('writes that share a connection', (database) => {
  /** A note called `late` is refused after TypeORM has begun to write it, and takes its time about it. */
  async function setUp(options = {}) {
    const Note = entity('Note', { title: { ...text, unique: true } }, [
      ['title', 'required'],
      ['title', 'unique'],
    ]);
    const dataSource = await database.open([Note], options);
    await dataSource.manager.save(Note, { title: 'taken' });
    const writing = new EventEmitter();
    dataSource.subscribers.push({
      async beforeInsert({ entity }) {
        if (entity.title !== 'late') return;
        writing.emit('begun');
        await pause();
        entity.title = 'taken';
      },
    });
    const titles = async () => (await stored(dataSource, Note, 'title')).sort();
    return { Note, dataSource, manager: dataSource.manager, titles, begun: once(writing, 'begun') };
  }

  function others(manager, Note) {
    return Promise.all([
      manager.save(Note, { title: 'saved' }),
      manager.createQueryBuilder().insert().into(Note).values({ title: 'built' }).execute(),
      manager.query("INSERT INTO note (title) VALUES ('raw')"),
      manager.transaction((inner) => inner.save(Note, { title: 'nested' })),
    ]);
  }
  const ALL = ['built', 'nested', 'raw', 'saved', 'taken'];

  test.each(['', 'late'])('a refused save of %p undoes no concurrent write', async (title) => {
    const { Note, manager, titles, begun } = await setUp();
    const refused = refusal(manager.save(Note, { title }));
    if (title) await begun;
    await Promise.all([refused, others(manager, Note)]);
    expect(await titles()).toEqual(ALL);
  });

  test('nor a sibling in the same transaction', async () => {
    const { Note, dataSource, titles, begun } = await setUp();
    await dataSource.transaction((manager) =>
      Promise.all([
        refusal(manager.save(Note, { title: 'late' })),
        begun.then(() => Promise.all([others(manager, Note), manager.count(Note)])),
      ]),
    );
    expect(await titles()).toEqual(ALL);
  });

  test('a transaction that a refusal ends undoes only its own writes', async () => {
    const { Note, dataSource, manager, titles, begun } = await setUp();
    const refused = refusal(
      dataSource.transaction(async (inner) => {
        await inner.save(Note, { title: 'undone' });
        await inner.save(Note, { title: 'late' });
      }),
    );
    await begun;
    await Promise.all([refused, others(manager, Note)]);
    expect(await titles()).toEqual(ALL);
  });

  test('a transaction that was opened by hand survives a refusal', async () => {
    const { Note, dataSource, titles } = await setUp();
    const runner = dataSource.createQueryRunner();
    await runner.startTransaction();
    await Promise.all([refusal(runner.manager.save(Note, { title: 'late' })), others(runner.manager, Note)]);
    await runner.commitTransaction();
    await runner.release();
    expect(await titles()).toEqual(ALL);
  });

  test("a transaction's manager works from outside its callback's own chain of calls", async () => {
    const { Note, dataSource, titles } = await setUp();
    const channel = new EventEmitter();
    const opened = once(channel, 'open');
    const transaction = dataSource.transaction(async (manager) => {
      channel.emit('open', manager);
      await once(channel, 'done');
    });
    await others((await opened)[0], Note);
    channel.emit('done');
    await transaction;
    expect(await titles()).toEqual(ALL);
  });

  test('rules and listeners may write, and a pool of one connection is enough', async () => {
    const Log = entity('Log', { line: text }, [['line', 'unique']]);
    const logging = async (title, { manager }) => void (await manager.save(Log, { line: `rule ${title}` }));
    const Note = entity('Note', { title: text }, [
      ['title', logging],
      ['title', 'unique'],
    ]);
    const dataSource = await database.open([Note, Log], { poolSize: 1, validation: { infer: true } });
    dataSource.subscribers.push(
      {
        listenTo: () => Note,
        beforeInsert: ({ manager, entity }) => manager.insert(Log, { line: `before ${entity.title}` }),
        afterInsert: ({ manager, entity }) =>
          manager.transaction((inner) => inner.save(Log, { line: `after ${entity.title}` })),
      },
      {
        afterQuery: ({ query, queryRunner }) =>
          /^INSERT INTO .note/.test(query) ? queryRunner.query('SELECT 1') : undefined,
      },
    );
    await Promise.all([
      dataSource.manager.save(Note, [{ title: 'a' }, { title: 'b' }]),
      dataSource.transaction((manager) => manager.save(Note, { title: 'c' })),
      dataSource.manager.insert(Note, { title: 'd' }),
    ]);
    expect(await dataSource.manager.count(Log)).toBe(12);
  });

  test("what a rule writes to the row is not hidden from TypeORM's comparison", async () => {
    const meddle = async (_, { manager, isNew }) =>
      void (isNew || (await manager.query("UPDATE note SET title = 'meddled'")));
    const Note = entity('Note', { title: text }, [['title', meddle]]);
    const dataSource = await database.open([Note]);
    await dataSource.manager.save(Note, { title: 'mine' });
    await dataSource.manager.save(Note, { id: 1, title: 'mine' });
    expect(await stored(dataSource, Note, 'title')).toEqual(['mine']);
  });
});

describeDatabases(
  'replication',
  (database) => {
    test('lookups and stored rows are read from the primary', async () => {
      const Note = entity('Note', { title: text, body: text }, [
        ['title', 'unique'],
        ['title', 'required'],
      ]);
      const { url } = database.connection;
      // The server's own database has none of the tables, so any read from this replica fails.
      const replication = {
        master: { url },
        slaves: [{ url: new URL(database.name === 'postgres' ? 'postgres' : 'mysql', url).href }],
      };
      const { manager } = await database.open([Note], { url: undefined, replication });
      await manager.save(Note, [{ title: 'a' }, { title: 'b' }]);
      await manager.save(Note, { id: 1, body: 'x' });
      await expect(manager.find(Note)).rejects.toThrow(/note/);
      expect(await refusedCodes(manager.save(Note, { title: 'a' }))).toEqual({ title: ['unique'] });
      expect(await refusedCodes(manager.update(Note, 2, { title: 'a' }))).toEqual({ title: ['unique'] });
    });
  },
  ['postgres', 'mariadb'],
);

describeDatabases(
  'a transaction that hands its manager to another async context',
  (database) => {
    test('does not wait for itself in validateMultiple()', async () => {
      const Log = entity('Log', { line: text }, [['line', 'unique']]);
      const dataSource = await database.open([Log]);
      let give;
      const worker = new Promise((resolve) => (give = resolve)).then((manager) =>
        validateMultiple([make(Log, { line: 'b' }), make(Log, { line: 'c' })], { manager }),
      );
      const done = dataSource.transaction(async (manager) => {
        give(manager);
        return worker;
      });
      expect(await done).toMatchObject({ valid: true });
    });
  },
  ['sqlite'],
);
