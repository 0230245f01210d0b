import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { AfterLoad, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Rule } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, infer, int, make, naturalKey, pause, stored, text, toMany, toOne } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

const span = (columns = {}, options = {}) =>
  entity(
    'Span',
    { low: int, high: int, ...columns },
    [['high', 'compare', { compareAttribute: 'low', operator: '>=' }]],
    options,
  );

describeDatabases('checking has no side effect', (database) => {
  test('no getter is called but those of columns and of what rules name', async () => {
    @Entity()
    class Basket {
      @PrimaryGeneratedColumn() id!: number;
      @Column('varchar', { unique: true })
      @Rule.required()
      @Rule.unique()
      @Rule.custom((_, { model }) => !!model)
      code!: string;
      @AfterLoad() exposeTotal() {
        Object.defineProperty(this, 'total', { enumerable: true, get: total });
      }
    }
    const total = jest.fn();
    const dataSource = await database.open([Basket]);
    dataSource.subscribers.push({ beforeUpdate: () => {} });
    const { manager } = dataSource;
    await manager.insert(Basket, { code: 'a' });
    const [basket] = await manager.find(Basket);
    // TypeORM itself reads every property of an object that it saves, so these two are refused before it starts.
    await refusedCodes(manager.save(Object.assign(basket, { code: '' })));
    await refusedCodes(
      manager.save(Basket, Object.defineProperty({ id: 1, code: '' }, 'total', { enumerable: true, get: total })),
    );
    await manager.save(Basket, { id: 1, code: 'c' });
    await manager.update(Basket, 1, { code: 'd' });
    expect(total).not.toHaveBeenCalled();
  });

  test('no constructor is called under entitySkipConstructor', async () => {
    @Entity()
    class Member {
      @PrimaryGeneratedColumn() id!: number;
      @Column('varchar') @Rule.required() @Rule.unique() email: string;
      constructor({ email }) {
        this.email = email;
      }
    }
    const { manager } = await database.open([Member], { entitySkipConstructor: true });
    await manager.save(Member, { email: 'a' });
    await manager.save(Member, { id: 1, email: 'b' });
    await manager.update(Member, 1, { email: 'c' });
    expect(await refusedCodes(manager.insert(Member, { email: 'c' }))).toEqual({ email: ['unique'] });
  });

  test('a relation may hold bare ids', async () => {
    const Shelf = entity('Shelf', { name: text }, [['name', 'required']], {
      relations: { jars: toMany('Jar', 'shelf') },
    });
    const Jar = entity('Jar', { name: text }, [['name', 'required']], {
      relations: { shelf: toOne('Shelf', { inverseSide: 'jars' }) },
    });
    const { manager } = await database.open([Shelf, Jar]);
    await manager.save(Shelf, { name: 'top', jars: [{ name: 'plum' }] });
    expect(await manager.find(Shelf, { loadRelationIds: true })).toEqual([{ id: 1, name: 'top', jars: [1] }]);
    const [jar] = await manager.find<any>(Jar, { loadRelationIds: true });
    expect(await manager.save(Object.assign(jar, { name: 'fig' }))).toEqual({ id: 1, name: 'fig', shelf: 1 });
  });

  test('a transformer that works in place is applied as often as TypeORM applies it', async () => {
    const transformer = {
      to: (money) => money && { cents: money.cents * 100 },
      from: (money) => money && Object.assign(money, { cents: money.cents / 100 }),
    };
    const doubling = { to: (tally) => tally && Object.assign(tally, { n: tally.n * 2 }), from: (tally) => tally };
    const json = (given) => ({ type: 'simple-json', nullable: true, transformer: given });
    const Wallet = entity('Wallet', { money: json(transformer), tally: json(doubling) });
    const { manager } = await database.open([Wallet], infer);
    await manager.insert(Wallet, { money: { cents: 100 }, tally: { n: 1 } });
    await manager.save(Wallet, { id: 1, money: { cents: 1 } });
    expect(await manager.query('SELECT money, tally FROM wallet')).toEqual([
      { money: '{"cents":100}', tally: '{"n":2}' },
    ]);
  });

  test('subscribers get the same objects, and hear of no row that only the guard reads', async () => {
    const Span = span();
    const dataSource = await database.open([Span]);
    await dataSource.manager.insert(Span, { low: 0, high: 5 });
    const [afterLoad, afterUpdate] = [jest.fn(), jest.fn()];
    dataSource.subscribers.push({ afterLoad, afterUpdate });
    const values = { high: 6 };
    await dataSource.manager.update(Span, 1, values);
    expect(afterUpdate.mock.lastCall[0].entity).toBe(values);
    expect(afterLoad).not.toHaveBeenCalled();
    await dataSource.manager.save(Span, { id: 1, high: 7 });
    const [[loaded, event], ...more] = afterLoad.mock.calls;
    expect(more).toEqual([]);
    expect(afterUpdate.mock.lastCall[0].databaseEntity).toBe(loaded);
    expect(afterUpdate.mock.lastCall[0].queryRunner).toBe(event.queryRunner);
  });

  test("a listener's own error leaves in the transaction what TypeORM alone leaves", async () => {
    const Note = entity('Note', { title: text }, [['title', 'unique']]);
    const dataSource = await database.open([Note]);
    dataSource.subscribers.push({ afterInsert: () => Promise.reject(new Error('no mail')) });
    const note = make(Note, { title: 'a' });
    await dataSource.transaction((manager) => expect(manager.save(note)).rejects.toThrow('no mail'));
    expect([note.id, await stored(dataSource, Note, 'title')]).toEqual([1, ['a']]);
  });

  test("an update builder without values gives TypeORM's error", async () => {
    const Note = entity('Note', { name: text }, [['name', 'required']]);
    const dataSource = await database.open([Note]);
    await expect(dataSource.createQueryBuilder().update(Note).execute()).rejects.toMatchObject({
      name: 'UpdateValuesMissingError',
    });
  });

  test('an update reads only the columns that its rules need, so an old migration still runs', async () => {
    const Span = span({ added: text });
    const dataSource = await database.open([Span]);
    await dataSource.manager.insert(Span, { low: 3, high: 5 });
    await dataSource.query('ALTER TABLE span DROP COLUMN added');
    await dataSource.manager.update(Span, 1, { high: 4 });
    expect(await refusedCodes(dataSource.manager.update(Span, 1, { high: 2 }))).toEqual({ high: ['compare'] });
  });

  test("a refusal's stack names the caller", async () => {
    const Note = entity('Note', { title: text }, [['title', 'required']]);
    const { manager } = await database.open([Note]);
    async function publish() {
      await manager.save(Note, { title: '' });
    }
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 30;
    const { stack } = await publish().catch((error) => error);
    Error.stackTraceLimit = stackTraceLimit;
    expect(stack).toContain('publish');
  });

  test('records can be collected once their call has ended, even inside a transaction', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const Page = entity('Page', { code: naturalKey, body: text }, [['body', 'required']]);
    const dataSource = await database.open([Page]);
    const write = async (manager, method, code) => {
      const page = make(Page, { code, body: 'x' });
      await manager[method](Page, [page]);
      return new WeakRef(page);
    };
    const references = await Promise.all(
      ['a', 'b', 'c', 'd'].map((code, at) => write(dataSource.manager, at % 2 ? 'save' : 'insert', code)),
    );
    await dataSource.transaction(async (manager) => {
      references.push(await write(manager, 'insert', 'e'), await write(manager, 'save', 'f'));
      // A driver keeps the callback of each connection's latest statement.
      await Promise.all([manager, ...references.map(() => dataSource.manager)].map((each) => each.query('SELECT 1')));
      for (const rest of [20, 20]) await pause(rest).then(() => collect());
      expect(references.filter((reference) => reference.deref())).toEqual([]);
    });
  });
});

describeDatabases(
  'an update on PostgreSQL',
  (database) => {
    async function withQueue() {
      const [Span, Job] = [span(), entity('Job', {})];
      const { manager } = await database.open([Span, Job]);
      await manager.insert(Span, { low: 5, high: 10 });
      await manager.query(
        'INSERT INTO job DEFAULT VALUES; CREATE SEQUENCE IF NOT EXISTS runs; ALTER SEQUENCE runs RESTART',
      );
      const update = (high, condition = 'id IN (SELECT id FROM taken)') =>
        manager
          .createQueryBuilder()
          .addCommonTableExpression("DELETE FROM job RETURNING id, nextval('runs')", 'taken')
          .update(Span)
          .set({ high })
          .where(condition);
      const state = async () =>
        (
          await manager.query(
            "SELECT high, (SELECT count(*)::int FROM job) AS jobs, nextval('runs')::int - 1 AS runs FROM span",
          )
        )[0];
      return { update, state };
    }

    test.each([undefined, 'id = 1'])('runs a WITH that deletes once, under the condition %p', async (condition) => {
      const { update, state } = await withQueue();
      expect(await update(20, condition).execute()).toMatchObject({ affected: 1, raw: [] });
      expect(await state()).toEqual({ high: 20, jobs: 0, runs: 1 });
    });

    test('returns what the caller asked for, and nothing else', async () => {
      const { update } = await withQueue();
      expect((await update(20).returning(['high']).execute()).raw).toEqual([{ high: 20 }]);
    });

    test('leaves nothing of the WITH when it is refused', async () => {
      const { update, state } = await withQueue();
      expect(await refusedCodes(update(1).execute())).toEqual({ high: ['compare'] });
      expect(await state()).toMatchObject({ high: 10, jobs: 1 });
    });

    test('may name a column by its schema', async () => {
      const Span = span({}, { schema: 'public' });
      const { manager } = await database.open([Span]);
      await manager.insert(Span, { low: 5, high: 10 });
      const update = (high) =>
        manager.createQueryBuilder().update(Span).set({ high }).where('"public"."span"."id" = 1').execute();
      expect(await update(6)).toMatchObject({ affected: 1 });
      expect(await refusedCodes(update(1))).toEqual({ high: ['compare'] });
    });
  },
  ['postgres'],
);

describeDatabases(
  'an ordered and limited update',
  (database) => {
    test('is judged on the rows that it reaches, and keeps its order', async () => {
      const Span = span({ queuedAt: { ...int, name: 'queued_at' } });
      const dataSource = await database.open([Span]);
      await dataSource.manager.insert(Span, [
        { low: 8, high: 9, queuedAt: 2 },
        { low: 0, high: 9, queuedAt: 1 },
      ]);
      const order = { queuedAt: 'ASC' as const };
      const update = (limit) =>
        dataSource.createQueryBuilder().update(Span).set({ high: 5 }).orderBy(order).limit(limit).execute();
      await update(1);
      expect(await refusedCodes(update(2))).toEqual({ high: ['compare'] });
      expect([order, await stored(dataSource, Span, 'high')]).toEqual([{ queuedAt: 'ASC' }, [9, 5]]);
    });
  },
  ['mariadb'],
);
