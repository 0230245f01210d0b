import { ChildEntity, Column, Entity, IsNull, PrimaryGeneratedColumn, TableInheritance } from 'typeorm';
import { defineRules, Rule, validate, validateMultiple, validateSync } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, int, make, stored, text } from '../../support/entities';
import { codesOf, refusal, refusedCodes } from '../../support/issues';

describeDatabases('unique', (database) => {
  async function table(rules, rows: object[] = [], columns = {}, schema = {}) {
    const Item = entity('Item', { a: text, b: text, n: int, ...columns }, rules, schema);
    const dataSource = await database.open([Item]);
    const items = dataSource.getRepository<any>(Item);
    await items.save(rows, { validate: false });
    database.queries.length = 0;
    const isFree = async (values) => (await validate(make(Item, values))).valid;
    return { Item, dataSource, items, isFree };
  }

  test.each([
    ['another attribute', 'b', { a: 'y' }, { a: 'x' }],
    ['a list', ['a', 'b'], { a: 'x', b: 'y' }, { a: 'x', b: 'x' }],
    ['pairs', { a: 'b', b: 'a' }, { a: 'y', b: 'x' }, { a: 'x', b: 'y' }],
    ['a mix', ['n', { a: 'b' }], { a: 'y', n: 1 }, { a: 'y', n: 2 }],
  ])('takes %s as targetAttribute', async (_, targetAttribute, taken, free) => {
    const { isFree } = await table([['a', 'unique', { targetAttribute }]], [{ a: 'x', b: 'y', n: 1 }]);
    expect([await isFree(taken), await isFree(free)]).toEqual([false, true]);
  });

  test("with the junction 'or', any one attribute is enough", async () => {
    const { isFree } = await table(
      [['a', 'unique', { targetAttribute: ['a', 'b'], targetAttributeJunction: 'or' }]],
      [{ a: 'x', b: 'y' }],
    );
    expect([await isFree({ a: 'q', b: 'y' }), await isFree({ a: 'y', b: 'x' })]).toEqual([false, true]);
    expect(database.reads).toHaveLength(2);
  });

  test('a composite rule on several attributes gives one message from one query', async () => {
    const { items } = await table([[['a', 'b'], 'unique', { targetAttribute: ['a', 'b'] }]], [{ a: 'x', b: 'y' }]);
    expect((await refusal(items.save({ a: 'x', b: 'y' }))).errors).toEqual({ a: ['A is already taken for this B.'] });
    await items.save({ a: 'x', b: 'z' }, { reload: false });
    expect(database.reads).toHaveLength(2);
  });

  test('null matches null in a composite key, unless nullsDistinct', async () => {
    for (const nullsDistinct of [false, true]) {
      const { isFree } = await table([['a', 'unique', { targetAttribute: ['a', 'b'], nullsDistinct }]], [{ a: 'x' }]);
      expect([await isFree({ a: 'x' }), await isFree({ a: 'x', b: null })]).toEqual([nullsDistinct, nullsDistinct]);
      await database.closeAll();
    }
  });

  test("a part that is left out counts as its column's default", async () => {
    const { isFree } = await table([['a', 'unique', { targetAttribute: ['a', 'b'] }]], [{ a: 'x' }], {
      b: { type: 'varchar', default: 'main' },
    });
    expect(await isFree({ a: 'x' })).toBe(false);
  });

  test.each([
    [undefined, database.name !== 'mariadb'],
    [false, false],
    [true, true],
  ])(
    'with caseSensitive: %s, stored rows and duplicates agree on whether case matters',
    async (caseSensitive, isDistinct) => {
      const { Item, isFree } = await table([['a', 'unique', { caseSensitive }]], [{ a: 'Bolt' }]);
      expect([await isFree({ a: 'bolt' }), await isFree({ a: 'Bolt' })]).toEqual([isDistinct, false]);
      const many = await validateMultiple(['BOLT', 'nut', 'Nut'].map((a) => make(Item, { a })));
      expect(Object.keys(many.errors)).toEqual(isDistinct ? [] : ['0.a', '2.a']);
    },
  );

  test("the column's own collation decides", async () => {
    const collation = { sqlite: 'NOCASE', mariadb: 'utf8mb4_general_ci', postgres: 'loose' }[database.name];
    if (database.name === 'postgres') {
      const setUp = await database.open([]);
      await setUp.query(
        `CREATE COLLATION IF NOT EXISTS loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)`,
      );
    }
    const { items } = await table([['a', 'unique']], [{ a: 'Bolt' }], { a: { ...text, collation } });
    expect(await refusedCodes(items.save([{ a: 'bolt' }, { a: 'nut' }, { a: 'NUT' }]))).toEqual({
      '0.a': ['unique'],
      '2.a': ['unique'],
    });
  });

  test.each([
    ['a where object', { n: 1, b: IsNull() }],
    ['a where object with null', { n: 1, b: null }],
    [
      'a function',
      (query) =>
        query.where(`${query.alias}.n = :n`, { n: 1 }).orWhere(`${query.alias}.n IN (:...more)`, { more: [7, 8] }),
    ],
  ])('%s narrows the stored rows and the duplicates that count', async (_, filter) => {
    const { items } = await table(
      [['a', 'unique', { filter }]],
      [
        { a: 'x', n: 1 },
        { a: 'y', n: 2 },
      ],
    );
    await items.save([
      { a: 'y', n: 1 },
      { a: 'z', n: 2 },
      { a: 'z', n: 1 },
    ]);
    expect(await refusedCodes(items.save([{ a: 'x' }, { a: 'w', n: 1 }, { a: 'w', n: 1 }]))).toEqual({
      '0.a': ['unique'],
      '2.a': ['unique'],
    });
  });

  test('a filter may read the model', async () => {
    const filter = (query, model) => query.andWhere(`${query.alias}.n = :n`, { n: model.n });
    const { items } = await table([['a', 'unique', { filter }]], [{ a: 'x', n: 1 }]);
    const saving = items.save([
      { a: 'x', n: 2 },
      { a: 'x', n: 1 },
      { a: 'x', n: 3 },
      { a: 'x', n: 2 },
    ]);
    expect(await refusedCodes(saving)).toEqual({ '1.a': ['unique'], '3.a': ['unique'] });
  });

  test('soft-deleted rows count exactly when a unique index counts them', async () => {
    const partial = { indices: [{ columns: ['a'], unique: true, where: '"gone" IS NULL' }] };
    const cases = [
      [{}, undefined, true],
      [{ uniques: [{ columns: ['a'] }] }, undefined, false],
      [{}, true, false],
    ];
    if (database.name !== 'mariadb') cases.push([partial, undefined, true]);
    for (const [schema, withDeleted, expected] of cases) {
      const { isFree, items } = await table(
        [['a', 'unique', { withDeleted }]],
        [{ a: 'x' }],
        { gone: deleteDate },
        schema,
      );
      await items.softDelete(1);
      expect(await isFree({ a: 'x' })).toBe(expected);
      await database.closeAll();
    }
  });

  test('rows that the same save changes count with their new values', async () => {
    const { Item, dataSource, items } = await table([['a', 'unique']], [{ a: 'x' }, { a: 'y' }, { a: 'z' }]);
    await items.save([{ id: 1, a: 'y' }, { id: 2, a: 'x' }, { a: 'z' }, { id: 3, a: 'w' }]);
    expect(await stored(dataSource, Item, 'a')).toEqual(['y', 'x', 'w', 'z']);
    expect(
      await refusedCodes(
        items.save([
          { id: 1, a: 'x' },
          { id: 2, a: 'x' },
        ]),
      ),
    ).toEqual({ '0.a': ['unique'] });
  });

  test('an earlier record holds its value even where the rule does not apply to it', async () => {
    const { items } = await table([['a', 'unique', { when: { n: 1 } }]]);
    expect(await refusedCodes(items.save([{ a: 'x' }, { a: 'x', n: 1 }, { a: 'x' }]))).toEqual({ '1.a': ['unique'] });
  });

  test('makes one query for any number of records, even when an async rule holds some up', async () => {
    const slow = async (a) => void (a.endsWith('00') && (await new Promise((resolve) => setTimeout(resolve))));
    const { Item } = await table(
      [
        ['a', slow],
        ['a', 'unique'],
      ],
      [{ a: 'v4321' }],
    );
    const result = await validateMultiple(Array.from({ length: 5000 }, (_, index) => make(Item, { a: `v${index}` })));
    expect(codesOf(result)).toEqual({ '4321.a': ['unique'] });
    expect(database.reads).toHaveLength(1);
  });

  test('adds no query for an unchanged value that an index backs, and one where none does', async () => {
    for (const [unique, reads] of [
      [true, 1],
      [false, 2],
    ]) {
      const { items } = await table([['a', 'unique']], [{ a: 'x' }], { a: { ...text, unique } });
      await items.save({ id: 1, a: 'x', n: 2 });
      expect(database.reads).toHaveLength(reads as number);
      await database.closeAll();
    }
  });

  test('a record with a taken natural key is refused and does not overwrite the row', async () => {
    const { Item, dataSource, items } = await table(
      [['a', 'unique']],
      [
        { a: 'x', n: 1 },
        { a: 'y', n: 2 },
      ],
      { a: { type: 'varchar', primary: true } },
    );
    expect(await refusedCodes(items.save(make(Item, { a: 'x', n: 9 })))).toEqual({ a: ['unique'] });
    const loaded = await items.findOneBy({ a: 'y' });
    expect(await refusedCodes(items.save(Object.assign(loaded, { a: 'x' })))).toEqual({ a: ['unique'] });
    expect(await refusedCodes(items.save([make(Item, { a: 'z' }), make(Item, { a: 'z' })]))).toEqual({
      '1.a': ['unique'],
    });
    await items.save(Object.assign(loaded, { a: 'y', n: 3 }));
    await items.save({ a: 'x', b: 'partial' });
    const fresh = await items.save(make(Item, { a: 'z', n: 4 }), { validate: false, listeners: false });
    await items.save(Object.assign(fresh, { n: 5 }));
    expect(await stored(dataSource, Item, 'n')).toEqual([1, 3, 5]);
  });

  test("uses the transformer's value, applied once, while other rules see the property's", async () => {
    const transformer = { to: (value) => value && `<${value}>`, from: (value) => value?.slice(1, -1) };
    const { isFree } = await table(
      [
        ['a', 'string', { max: 1 }],
        ['a', 'unique'],
      ],
      [{ a: 'x' }],
      { a: { ...text, transformer } },
    );
    expect([await isFree({ a: 'x' }), await isFree({ a: 'y' })]).toEqual([false, true]);
  });

  test("sees the write's open transaction", async () => {
    const { Item, dataSource } = await table([['a', 'unique']]);
    await dataSource.transaction(async (manager) => {
      await manager.save(Item, { a: 'x' });
      expect(await refusedCodes(manager.save(Item, { a: 'x' }))).toEqual({ a: ['unique'] });
      expect((await validate(make(Item, { a: 'x' }), { manager })).valid).toBe(false);
    });
  });

  test('lets a form check a table, item by item too', async () => {
    const { Item } = await table([], [{ a: 'x' }]);
    class Invitation {}
    defineRules<any>(Invitation, [
      ['names', 'each', { rule: ['unique', { targetClass: () => Item, targetAttribute: 'a' }] }],
    ]);
    expect(codesOf(await validate(make(Invitation, { names: ['y', 'x', 'y'] })))).toEqual({
      'names.1': ['unique'],
      'names.2': ['unique'],
    });
    expect(database.reads).toHaveLength(1);
  });

  test.each([
    [{ targetAttribute: 'nope' }, /Item\.a, rule "unique": "nope" is not a column of Item/],
    [{ targetClass: () => class Stranger {} }, /Item\.a, rule "unique": "targetClass" is not an entity/],
    [{ targetClass: class Slip {} }, /takes a function: \(\) => Slip/],
    [{ targetAttributeJunction: 'xor' }, /Item\.a, rule "unique": option "targetAttributeJunction"/],
    [{ targetRelation: 'b' }, /unknown option "targetRelation"/],
  ])('names the mistake in %p', async (options, message) => {
    const Item = entity('Item', { a: text }, [['a', 'unique', options]]);
    const { manager } = await database.open([Item]);
    await expect(manager.save(Item, { a: 'x' })).rejects.toThrow(message);
  });

  test('cannot be run by validateSync', async () => {
    const { Item } = await table([['a', 'unique']]);
    expect(() => validateSync(new Item())).toThrow(/asynchronous/);
  });
});

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Vehicle {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { nullable: true }) @Rule.unique() plate!: string;
  @Column('varchar', { nullable: true }) name!: string;
}

@ChildEntity()
class Car extends Vehicle {}
defineRules(Car, [['name', 'unique']]);

@ChildEntity()
class Truck extends Vehicle {}

describeDatabases('unique under single-table inheritance', (database) => {
  test('looks in the entity that declares the rule', async () => {
    const { manager } = await database.open([Vehicle, Car, Truck]);
    await manager.save([
      make(Truck, { plate: 'T', name: 'a' }),
      make(Car, { plate: 'C', name: 'a' }),
      make(Car, { name: 'b' }),
    ]);
    expect(await refusedCodes(manager.save(make(Car, { plate: 'T', name: 'a' })))).toEqual({
      plate: ['unique'],
      name: ['unique'],
    });
    expect(await refusedCodes(manager.save([make(Car, { plate: 'N' }), make(Truck, { plate: 'N' })]))).toEqual({
      '1.plate': ['unique'],
    });
    expect(await refusedCodes(manager.update(Vehicle, { name: 'b' }, { name: 'a' }))).toEqual({ name: ['unique'] });
  });
});

describeDatabases(
  'duplicates within a batch',
  (database) => {
    async function open() {
      const locale = 'und-u-ks-level2-kn-true-ka-shifted';
      const setUp = await database.open([]);
      await setUp.query(
        `CREATE COLLATION IF NOT EXISTS loose (provider = icu, locale = '${locale}', deterministic = false)`,
      );
      const Part = entity('Part', { code: { ...text, collation: 'loose' } }, [['code', 'unique']]);
      const parts = (await database.open([Part])).getRepository(Part);
      return (...codes) => parts.insert(codes.map((code) => ({ code })));
    }

    test.each([
      ['a-05', 'A5'],
      ['a 1', 'a_1'],
    ])('are found where the collation takes %j for %j', async (first, second) => {
      const insert = await open();
      expect(await refusedCodes(insert(first, 'b', second))).toEqual({ '2.code': ['unique'] });
    });

    test('need no sorting where no collation could find one', async () => {
      await (
        await open()
      )('a1', 'a10', 'a100', 'b01');
      expect(database.reads).toEqual([expect.not.stringContaining('PARTITION BY')]);
    });
  },
  ['postgres'],
);
