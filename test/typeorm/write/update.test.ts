import { Column, Entity, In, MoreThan, PrimaryGeneratedColumn } from 'typeorm';
import { addValidationListener, Rule, RuleConfigError } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, int, stored, text } from '../../support/entities';
import { refusal, refusedCodes } from '../../support/issues';

const columns = {
  name: { ...text, name: 'full_name' },
  code: text,
  low: int,
  high: int,
  gone: { type: Date, nullable: true, deleteDate: true },
};

describeDatabases('update()', (database) => {
  async function seeded(
    rules,
    rows: object[] = [
      { name: 'a', code: 'A', low: 1, high: 5 },
      { name: 'b', code: 'B', low: 1, high: 9 },
    ],
  ) {
    const Item = entity('Item', columns, rules);
    const dataSource = await database.open([Item]);
    await dataSource.manager.save(Item, rows, { validate: false, chunk: 500, reload: false });
    database.queries.length = 0;
    return { Item, dataSource, items: dataSource.getRepository<any>(Item) };
  }

  test('runs the rules of the supplied attributes alone, without reading a row', async () => {
    const { Item, dataSource, items } = await seeded([
      ['name', 'trim'],
      ['name', 'required'],
      ['code', 'email'],
      ['high', 'default', { value: 0 }],
    ]);
    expect(await refusedCodes(items.update(1, { name: ' ' }))).toEqual({ name: ['required'] });
    expect(await refusedCodes(items.update(99, { name: null }))).toEqual({ name: ['required'] });
    await items.update(1, Object.freeze({ name: ' c ', code: undefined }));
    expect(database.reads).toEqual([]);
    expect(await stored(dataSource, Item, 'name')).toEqual(['c', 'b']);
    expect(await stored(dataSource, Item, 'high')).toEqual([5, 9]);
  });

  test('runs a rule that reads a supplied attribute, against each matching row', async () => {
    const { items } = await seeded([
      ['high', 'compare', { compareAttribute: 'low', operator: '>' }],
      ['code', 'email', { when: { name: 'mail' } }],
    ]);
    await items.update({ name: 'b' }, { low: 7 });
    expect(await refusedCodes(items.update({ id: In([1, 2]) }, { low: 8 }))).toEqual({ high: ['compare'] });
    expect(await refusedCodes(items.update([1, 2], { name: 'mail' }))).toEqual({ code: ['email'] });
  });

  test('runs a function that turns out to read a supplied attribute, and ignores one that does not', async () => {
    const { items } = await seeded([
      ['high', (high, { model }) => high > model.low],
      ['code', 'email', { when: (model) => model.name === 'mail' }],
      ['code', (code, { model }) => model.high === 0],
    ]);
    await items.update(1, { name: 'c', low: 2 });
    expect(await refusedCodes(items.update(1, { low: 7 }))).toEqual({ high: ['custom'] });
    expect(await refusedCodes(items.update(1, { name: 'mail' }))).toEqual({ code: ['email'] });
  });

  test('reads no row for a function that lists what it reads', async () => {
    const { items } = await seeded([['high', (high, { model }) => high > model.low, { reads: ['low'] }]]);
    await items.update(1, { name: 'c' });
    expect(database.reads).toEqual([]);
    expect(await refusedCodes(items.update(1, { low: 7 }))).toEqual({ high: ['custom'] });
  });

  test("spares the row's own value, and refuses one unique value for several rows", async () => {
    const { items } = await seeded([['code', 'unique']]);
    await items.update(1, { code: 'A' });
    await items.update(99, { code: 'A' });
    expect(await refusedCodes(items.update(1, { code: 'B' }))).toEqual({ code: ['unique'] });
    expect((await refusal(items.update({ low: 1 }, { code: 'C' }))).errors).toEqual({
      code: ['Code is already taken.'],
    });
    expect(await refusedCodes(items.update({ low: 1 }, { code: 'A' }))).toEqual({ code: ['unique'] });
  });

  test('reads in pages, and finds twins that lie on different ones', async () => {
    const rows = Array.from({ length: 2100 }, (_, index) => ({ name: `n${index % 2099}`, low: index }));
    const { items } = await seeded([['name', 'unique', { targetAttribute: ['name', 'low'] }]], rows);
    expect(await refusedCodes(items.update({ id: MoreThan(0) }, { low: -1 }))).toEqual({ name: ['unique'] });
    expect(database.reads.filter((sql) => /LIMIT 1000/.test(sql))).toHaveLength(3);
    await items.update({ id: MoreThan(1) }, { low: -1 });
    expect(await items.countBy({ low: -1 })).toBe(2099);
  });

  test("a query builder's own conditions say which rows are meant", async () => {
    const { Item, dataSource } = await seeded([['code', 'unique']]);
    const setting = (code) => dataSource.createQueryBuilder().update(Item).set({ code });
    await setting('A')
      .where('name = :name OR id IN (:...ids)', { name: 'a', ids: [7, 8] })
      .execute();
    expect(await refusedCodes(setting('A').where('item.full_name = :name', { name: 'b' }).execute())).toEqual({
      code: ['unique'],
    });
    expect(await refusedCodes(setting('C').execute())).toEqual({ code: ['unique'] });
  });

  test('announces each matching row to the validation listeners', async () => {
    const { Item, items } = await seeded([]);
    addValidationListener(
      Item,
      'afterValidate',
      (event: any) => event.model.low > event.model.high && event.addError('*', 'Backwards.'),
    );
    await items.update(2, { low: 7 });
    expect(await refusedCodes(items.update(1, { low: 7 }))).toEqual({ '*': ['custom'] });
  });

  test("never blocks expressions, counters, soft deletion or removal for a row's other errors", async () => {
    const { items } = await seeded([
      ['name', 'email'],
      ['high', 'integer', { max: 5 }],
      ['low', 'compare', { compareAttribute: 'high', operator: '<' }],
    ]);
    await items.decrement({ id: 1 }, 'high', 2);
    await items.increment({ id: 1 }, 'high', 1);
    await items.update(1, { high: () => 'high + 100', low: 50 });
    await items.softDelete(1);
    await items.restore(1);
    const item = await items.findOneBy({ id: 1 });
    expect(item).toMatchObject({ high: 104, low: 50 });
    await items.recover(await items.softRemove(item));
    await items.remove(item);
    await items.delete(2);
    expect(await items.count({ withDeleted: true })).toBe(0);
  });
});

describeDatabases('an update() that reaches a rule indirectly', (database) => {
  test('clearing the delete date checks unique', async () => {
    const User = entity('User', { email: text, deletedAt: deleteDate }, [['email', 'unique']]);
    const { manager } = await database.open([User]);
    await manager.save(User, { email: 'a' });
    await manager.softDelete(User, 1);
    await manager.save(User, { email: 'a' });
    expect(await refusedCodes(manager.save(User, { id: 1, deletedAt: null }))).toEqual({ email: ['unique'] });
    expect(await refusedCodes(manager.update(User, 1, { deletedAt: null }))).toEqual({ email: ['unique'] });
  });

  test.each([
    ['function', (query) => query.andWhere(`${query.alias}.state = 'live'`)],
    ['list', [{ state: 'live' }, { state: 'hot' }]],
  ])('moving a row into the filter of unique, given as a %s, checks it', async (_, filter) => {
    const Page = entity('Page', { slug: text, state: text }, [['slug', 'unique', { filter }]]);
    const { manager } = await database.open([Page]);
    await manager.save(Page, [
      { slug: 'a', state: 'draft' },
      { slug: 'a', state: 'live' },
    ]);
    expect(await refusedCodes(manager.update(Page, 1, { state: 'live' }))).toEqual({ slug: ['unique'] });
  });

  test('a dotted path is judged by what is written', async () => {
    class Address {
      @Column('varchar', { nullable: true }) @Rule.required() city;
    }
    @Entity()
    class Shop {
      @PrimaryGeneratedColumn() id;
      @Column('varchar', { nullable: true }) name;
      @Column(() => Address) address;
    }
    const { manager } = await database.open([Shop]);
    await manager.save(Shop, { address: { city: 'a' } });
    expect(await refusedCodes(manager.update(Shop, 1, { 'address.city': '' }))).toEqual({
      'address.city': ['required'],
    });
  });

  test('a filter that gives each row another value is a mistake, and nothing is written', async () => {
    const Page = entity('Page', { title: text, slug: text }, [
      ['slug', 'default', { value: (page) => page.title }],
      ['slug', 'unique'],
    ]);
    const dataSource = await database.open([Page]);
    await dataSource.manager.save(Page, [{ title: 'a' }, { title: 'b' }]);
    await expect(dataSource.manager.updateAll(Page, { slug: null })).rejects.toThrow(RuleConfigError);
    expect(await stored(dataSource, Page, 'slug')).toEqual(['a', 'b']);
  });
});
