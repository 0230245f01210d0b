import { describeDatabases } from '../../support/databases';
import { entity, int, stored, text } from '../../support/entities';
import { outcomeOf, refusedCodes } from '../../support/issues';

const OUT_OF_ORDER = { high: ['compare'] };

const span = (rules: any[] = []) =>
  entity(
    'Span',
    { code: { ...text, unique: true }, name: text, low: { ...int, default: 0 }, high: { ...int, default: 10 } },
    [['high', 'compare', { compareAttribute: 'low', operator: '>=' }], ['name', 'string'], ...rules],
  );

const WRITES = {
  save: (spans, id, values) => spans.save({ id, ...values }),
  'save without a transaction': (spans, id, values) => spans.save({ id, ...values }, { transaction: false }),
  update: (spans, id, values) => spans.update(id, values),
  upsert: (spans, id, values) => spans.upsert({ code: `${id}`, ...values }, ['code']),
  increment: (spans, id, { low, high }) =>
    low ? spans.increment({ id }, 'low', low) : spans.decrement({ id }, 'high', 10 - high),
};

describeDatabases('two writes that are each valid alone', (database) => {
  async function open(rules?) {
    const Span = span(rules);
    const dataSource = await database.open([Span], { busyTimeout: 5000 });
    const other = await database.open([Span], { synchronize: false, dropSchema: false, busyTimeout: 5000 });
    await dataSource.manager.insert(Span, { code: '1' });
    /** Has the other connection write once, when the rules are done and the statement is still to come. */
    const meanwhile = (write) => {
      let pending = write;
      const interfere = () => {
        const due = pending;
        pending = undefined;
        return due?.(other.getRepository(Span));
      };
      dataSource.subscribers.push({ beforeInsert: interfere, beforeUpdate: interfere });
    };
    return { Span, dataSource, spans: dataSource.getRepository(Span), other, meanwhile };
  }

  test.each(Object.keys(WRITES))('cannot break a rule together: %s', async (path) => {
    const { spans, meanwhile } = await open();
    meanwhile((others) => others.update(1, { low: 8 }));
    expect(await refusedCodes(WRITES[path](spans, 1, { high: 5 }))).toEqual(OUT_OF_ORDER);
    expect(await spans.find()).toMatchObject([{ low: 8, high: 10 }]);
  });

  test.each(Object.keys(WRITES))('are both stored where they agree: %s', async (path) => {
    const { spans, meanwhile } = await open();
    meanwhile((others) => others.update(1, { low: 3 }));
    await WRITES[path](spans, 1, { high: 5 });
    expect(await spans.find()).toMatchObject([{ low: 3, high: 5 }]);
  });

  test('are told apart by a rule that may read anything', async () => {
    const { spans, meanwhile } = await open([['name', (name, { model }) => name.length <= model.high]]);
    meanwhile((others) => others.update(1, { high: 2 }));
    expect(await refusedCodes(spans.save({ id: 1, name: 'long' }))).toEqual({ name: ['custom'] });
  });

  test('cannot break it when one makes the row that the other upserts', async () => {
    const { spans, meanwhile } = await open();
    meanwhile((others) => others.insert({ code: 'new', low: 8 }));
    expect(await refusedCodes(spans.upsert({ code: 'new', high: 5 }, ['code']))).toEqual(OUT_OF_ORDER);
    meanwhile((others) => others.insert({ code: 'next', low: 3 }));
    await spans.upsert({ code: 'next', high: 5 }, ['code']);
    expect(await spans.find({ order: { code: 'ASC' } })).toMatchObject([{}, { low: 8, high: 10 }, { low: 3, high: 5 }]);
  });

  test('take no lock where no rule reads a stored value', async () => {
    const { spans } = await open();
    database.queries.length = 0;
    await spans.save({ id: 1, name: 'a' });
    await spans.save({ id: 1, low: 1, high: 2 });
    await spans.update(1, { low: 3, high: 4 });
    expect(database.queries.filter((sql) => /FOR (?:NO KEY )?UPDATE|PRAGMA/.test(sql))).toEqual([]);
    expect(database.reads).toHaveLength(2);
  });

  if (database.name === 'sqlite') return;

  test.each(Object.keys(WRITES))('leave one winner in a real race: %s', async (path) => {
    const { spans } = await open();
    for (let id = 2; id < 12; id += 1) {
      await spans.insert({ code: `${id}` });
      const { id: key } = await spans.findOneByOrFail({ code: `${id}` });
      const write = (values) => outcomeOf(WRITES[path](spans, path === 'upsert' ? id : key, values));
      expect(await Promise.all([write({ low: 8 }), write({ high: 5 })])).toEqual(
        expect.arrayContaining(['saved', OUT_OF_ORDER]),
      );
    }
  });

  test('do not deadlock when they list the same rows in opposite orders', async () => {
    const { spans } = await open();
    await spans.insert({ code: '2' });
    for (let round = 1; round < 10; round += 1) {
      const save = (ids, values) => spans.save(ids.map((id) => ({ id, ...values })));
      await Promise.all([save([1, 2], { low: -round }), save([2, 1], { high: 10 + round })]);
    }
    expect(await spans.find()).toMatchObject([
      { low: -9, high: 19 },
      { low: -9, high: 19 },
    ]);
  });

  test.each(['save', 'update', 'upsert'])(
    "are judged on the current row, not a transaction's snapshot: %s",
    async (path) => {
      const { Span, dataSource, other } = await open();
      await dataSource.transaction(async (manager) => {
        const spans = manager.getRepository(Span);
        await spans.count();
        await other.manager.update(Span, 1, { low: -8 });
        await WRITES[path](spans, 1, { high: -5 });
        expect(await refusedCodes(WRITES[path](spans, 1, { high: -9 }))).toEqual(OUT_OF_ORDER);
      });
      expect(await stored(dataSource, Span, 'high')).toEqual([-5]);
    },
  );

  if (database.name !== 'postgres') return;

  test('cannot break it when a row comes to match an update after the others were locked', async () => {
    const { Span, dataSource, spans, other } = await open();
    const beforeQuery = jest.fn();
    beforeQuery.mockImplementationOnce(() => other.manager.insert(Span, { code: 'late', low: 8 }));
    dataSource.subscribers.push({ beforeQuery: ({ query }) => query.startsWith('UPDATE') && beforeQuery() });
    expect(await refusedCodes(spans.update({ high: 10 }, { high: 5 }))).toEqual(OUT_OF_ORDER);
    expect(await stored(dataSource, Span, 'high')).toEqual([10, 10]);
  });
});
