import { In, MoreThan } from 'typeorm';
import { validate, validateData, validateMultiple } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, text } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

describeDatabases('exist', (database) => {
  async function tables(rulesFor) {
    const Kind = entity('Kind', { code: text, rank: int, gone: { type: Date, nullable: true, deleteDate: true } });
    const relations = { kind: { type: 'many-to-one', target: 'Kind', joinColumn: { name: 'kindId' } } };
    const Item = entity(
      'Item',
      { label: { ...text, unique: true }, n: int, kindId: int },
      rulesFor(() => Kind),
      { relations },
    );
    const { manager } = await database.open([Kind, Item]);
    await manager.save(Kind, [{ code: 'tool', rank: 1 }, { code: 'part' }, { code: 'old', gone: new Date() }]);
    database.queries.length = 0;
    const exists = async (values) => (await validate(make(Item, values))).valid;
    return { Kind, Item, manager, exists };
  }

  test('follows a relation, from its key or from itself', async () => {
    const { exists } = await tables(() => [
      ['kindId', 'exist', { targetRelation: 'kind' }],
      ['kind', 'exist'],
    ]);
    const verdicts = [
      { kindId: 1 },
      { kindId: '2' },
      { kind: { id: 1 } },
      {},
      { kindId: 9 },
      { kind: { id: 9 } },
      { kind: {} },
    ];
    expect(await Promise.all(verdicts.map(exists))).toEqual([true, true, true, true, false, false, false]);
  });

  test('matches a composite key, null included', async () => {
    const { exists } = await tables((targetClass) => [
      ['label', 'exist', { targetClass, targetAttribute: { label: 'code', n: 'rank' } }],
    ]);
    const verdicts = [{ label: 'tool', n: 1 }, { label: 'part' }, { label: 'tool' }, { label: 'part', n: 1 }];
    expect(await Promise.all(verdicts.map(exists))).toEqual([true, true, false, false]);
  });

  test('ignores soft-deleted rows unless withDeleted', async () => {
    const { Item } = await tables((targetClass) => [
      ['kindId', 'exist', { targetRelation: 'kind' }],
      ['n', 'exist', { targetClass, targetAttribute: 'id', withDeleted: true }],
    ]);
    expect(codesOf(await validate(make(Item, { kindId: 3, n: 3 })))).toEqual({ kindId: ['exist'] });
  });

  test('takes a list only with allowArray, and then needs every item', async () => {
    const { Kind } = await tables(() => []);
    const check = async (ids, allowArray) =>
      (await validateData({ ids }, [['ids', 'exist', { targetClass: () => Kind, targetAttribute: 'id', allowArray }]]))
        .valid;
    expect([
      await check([1, '1', 2], true),
      await check(1, true),
      await check([1, 9], true),
      await check([1], false),
    ]).toEqual([true, true, false, false]);
  });

  test('an object where a key belongs is a field error, never an operator', async () => {
    const { Item } = await tables(() => [
      ['kindId', 'exist', { targetRelation: 'kind' }],
      ['label', 'unique'],
    ]);
    for (const value of [MoreThan(0), In([1]), { id: { $gt: 0 } }, [[1]], Symbol('x'), Object.create(null)]) {
      expect(codesOf(await validate(make(Item, { kindId: value, label: value })))).toEqual({
        kindId: ['exist'],
        label: ['unique'],
      });
    }
    expect(database.reads).toEqual([]);
  });

  test('sends values as parameters, and both lookups in one round trip', async () => {
    const { Item, manager } = await tables(() => [
      ['label', 'unique'],
      ['kindId', 'exist', { targetRelation: 'kind' }],
    ]);
    const label = "x' OR :a = ? --";
    await validate(make(Item, { label, kindId: 424242 }));
    await validateMultiple([make(Item, { label, kindId: 424242 }), make(Item, { label: 'b', kindId: 2 })], { manager });
    expect(database.reads).toHaveLength(2);
    expect(database.reads.join()).not.toMatch(/424242|x' OR/);
  });

  test('adds no query for an unchanged foreign key', async () => {
    const { Item, manager } = await tables(() => [
      ['label', 'unique'],
      ['kindId', 'exist', { targetRelation: 'kind' }],
    ]);
    await manager.save(Item, { label: 'a', kindId: 1 });
    const queriesOf = async (n, options) => {
      const item = await manager.findOne<any>(Item, { where: { id: 1 }, relations: { kind: true } });
      database.queries.length = 0;
      await manager.transaction((inner) => inner.save(Object.assign(item, { n }), options));
      return database.queries.length;
    };
    expect(await queriesOf(1, {})).toBe(await queriesOf(2, { validate: false }));
  });

  test('counts the rows that the same save adds, and not the values that it takes away', async () => {
    const Page = entity('Page', { slug: text, next: text }, [['next', 'exist', { targetAttribute: 'slug' }]]);
    const { manager } = await database.open([Page]);
    await manager.save(Page, [{ slug: 'a', next: 'b' }, { slug: 'b' }]);
    expect(
      await refusedCodes(
        manager.save(Page, [
          { slug: 'c', next: 'b' },
          { id: 2, slug: 'd' },
        ]),
      ),
    ).toEqual({ '0.next': ['exist'] });
  });

  test('names an unknown relation', async () => {
    const { exists } = await tables(() => [['kindId', 'exist', { targetRelation: 'knid' }]]);
    await expect(exists({ kindId: 1 })).rejects.toThrow('Item.kindId, rule "exist": "knid" is not a relation of Item.');
  });
});
