import { RuleConfigError, withValidation } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, naturalKey, stored, text } from '../../support/entities';
import { outcomeOf, refusedCodes } from '../../support/issues';

describeDatabases(
  'a write inside a WITH',
  (database) => {
    async function open({ columns = {}, validation, poolSize }: any = {}) {
      const Span = entity('Span', { code: { ...text, unique: true }, low: int, high: int, ...columns }, [
        ['code', 'trim'],
        ['code', 'string', { min: 2 }],
        ['code', 'unique'],
        ['high', 'compare', { compareAttribute: 'low', operator: '>=' }],
      ]);
      const dataSource = await database.open([Span], { validation, poolSize });
      const builder = (manager = dataSource.manager) => manager.createQueryBuilder();
      const insert = (values) => builder().insert().into(Span).values(values).returning('*');
      const update = (values, where) => builder().update(Span).set(values).where(where).returning('*');
      const select = (inner, manager?) =>
        builder(manager).addCommonTableExpression(inner, 'written').select('w.code', 'code').from('written', 'w');
      const column = (name) => stored(dataSource, Span, name);
      return { Span, dataSource, builder, insert, update, select, column };
    }

    test('is filtered and checked, and its rows reach the outer select', async () => {
      const { insert, select, column } = await open();
      expect(await select(insert({ code: ' ab ' })).getRawMany()).toEqual([{ code: 'ab' }]);
      expect(await refusedCodes(select(insert({ code: 'x' })).getRawMany())).toEqual({ code: ['string.tooShort'] });
      expect(await refusedCodes(select(insert([{ code: 'cd' }, { code: 'ab' }])).getRawMany())).toEqual({
        '1.code': ['unique'],
      });
      expect(await column('code')).toEqual(['ab']);
    });

    test.each(['getRawOne', 'getMany', 'getOne', 'getCount', 'getManyAndCount', 'getExists', 'stream', 'execute'])(
      'is checked by %s(), also on a clone',
      async (method) => {
        const { Span, builder, insert, column } = await open();
        const outer = builder()
          .addCommonTableExpression(insert({ code: 'x' }), 'written')
          .select('s')
          .from(Span, 's');
        expect(await refusedCodes(outer[method]())).toEqual({ code: ['string.tooShort'] });
        expect(await refusedCodes(outer.clone()[method]())).toEqual({ code: ['string.tooShort'] });
        expect(await column('code')).toEqual([]);
      },
    );

    test('is checked along with the outer write and the other writes of the clause', async () => {
      const { Span, dataSource, builder, insert, update, column } = await open();
      await dataSource.manager.insert(Span, [
        { code: 'aa', low: 1, high: 5 },
        { code: 'bb', low: 1, high: 5 },
      ]);
      const write = (code, low, high) =>
        builder()
          .addCommonTableExpression(insert({ code }), 'added')
          .addCommonTableExpression(update({ low }, { id: 1 }), 'raised')
          .update(Span)
          .set({ high })
          .where('id = 2')
          .execute();
      expect(await refusedCodes(write('x', 2, 4))).toEqual({ code: ['string.tooShort'] });
      expect(await refusedCodes(write('cc', 6, 4))).toEqual({ high: ['compare'] });
      expect(await refusedCodes(write('cc', 2, 0))).toEqual({ high: ['compare'] });
      expect([await column('code'), await column('low')]).toEqual([
        ['aa', 'bb'],
        [1, 1],
      ]);
      await write('cc', 2, 4);
      expect(await dataSource.query('SELECT code, low, high FROM span ORDER BY id')).toEqual([
        { code: 'aa', low: 2, high: 5 },
        { code: 'bb', low: 1, high: 4 },
        { code: 'cc', low: null, high: null },
      ]);
    });

    test('judges an update on the rows that another expression of the clause picks', async () => {
      const { Span, dataSource, builder, update, column } = await open();
      await dataSource.manager.insert(Span, [
        { code: 'aa', low: 1, high: 9 },
        { code: 'bb', low: 5, high: 9 },
      ]);
      const lower = (code) =>
        builder()
          .addCommonTableExpression('SELECT id FROM span WHERE code = :code', 'picked')
          .addCommonTableExpression(update({ high: 3 }, 'id IN (SELECT id FROM picked)'), 'written')
          .select('w.high', 'high')
          .from('written', 'w')
          .setParameters({ code })
          .getRawMany();
      expect(await refusedCodes(lower('bb'))).toEqual({ high: ['compare'] });
      expect([await lower('aa'), await lower('none')]).toEqual([[{ high: 3 }], []]);
      expect(await column('high')).toEqual([3, 9]);
    });

    test('changes just the rows that it judged, under a composite key and a condition that varies', async () => {
      const { Span, dataSource, update, select, column } = await open({
        columns: { left: naturalKey, right: { type: 'int', primary: true } },
      });
      const keys = ['a1', 'a2', 'b1', 'b2'];
      const rows = keys.map((code) => ({ code, left: code[0], right: Number(code[1]), low: 0, high: 9 }));
      await dataSource.manager.insert(Span, rows);
      expect(await select(update({ high: 5 }, "code IN ('a1', 'b2')")).getRawMany()).toHaveLength(2);
      expect((await column('high')).toSorted()).toEqual([5, 5, 9, 9]);
      for (let round = 0; round < 5; round += 1) {
        const anyOne = update({ high: 7 }, 'code = (SELECT code FROM span ORDER BY random() LIMIT 1)');
        expect(await select(anyOne).getRawMany()).toHaveLength(1);
      }
    });

    test('lets only one of two conflicting updates through', async () => {
      const { Span, dataSource, update, select } = await open();
      for (let id = 1; id <= 5; id += 1) {
        await dataSource.manager.insert(Span, { low: 1, high: 9 });
        const writes = [{ low: 6 }, { high: 4 }].map((values) => select(update(values, `id = ${id}`)).getRawMany());
        expect(await Promise.all(writes.map(outcomeOf))).toEqual(
          expect.arrayContaining(['saved', { high: ['compare'] }]),
        );
      }
    });

    test('judges an upsert on the merged row', async () => {
      const { Span, dataSource, insert, select, column } = await open();
      await dataSource.manager.insert(Span, { code: 'aa', low: 5, high: 9 });
      const upsert = (high) => select(insert({ code: 'aa', high }).orUpdate(['high'], ['code'])).getRawMany();
      expect(await refusedCodes(upsert(4))).toEqual({ high: ['compare'] });
      await upsert(6);
      expect(await column('high')).toEqual([6]);
    });

    test("stays in the caller's transaction, which a refusal leaves usable", async () => {
      const { dataSource, insert, select, column } = await open({
        validation: { trustConstraints: true },
        poolSize: 1,
      });
      await dataSource.transaction(async (manager) => {
        await select(insert({ code: 'aa' }), manager).getRawMany();
        expect(await refusedCodes(select(insert({ code: 'aa' }), manager).getRawMany())).toEqual({ code: ['unique'] });
        await select(insert({ code: 'bb' }), manager).getRawMany();
      });
      expect(await column('code')).toEqual(['aa', 'bb']);
    });

    test('is only reported in the mode report, and not checked with the rules off', async () => {
      const onInvalid = jest.fn();
      const { insert, select, column } = await open({ validation: { mode: 'report', onInvalid } });
      await select(insert({ code: 'x' })).getRawMany();
      await withValidation({ validate: false }, () => select(insert({ code: 'y' })).getRawMany());
      expect([await column('code'), onInvalid.mock.calls.length]).toEqual([['x', 'y'], 1]);
    });

    test('says so where the rows of an update depend on another write of the clause', async () => {
      const { builder, update } = await open();
      const write = builder()
        .addCommonTableExpression('DELETE FROM span WHERE id = 9 RETURNING id', 'gone')
        .addCommonTableExpression(update({ high: 3 }, 'id IN (SELECT id - 1 FROM gone)'), 'written')
        .select('1')
        .from('written', 'w');
      await expect(write.getRawMany()).rejects.toThrow(RuleConfigError);
    });
  },
  ['postgres'],
);
