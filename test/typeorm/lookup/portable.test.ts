import { newDb } from 'pg-mem';
import { DataSource } from 'typeorm';
import { enableValidation, validateMultiple } from 'typeorm-rules';
import { entity, int, make, text } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

function inMemoryPostgres(options) {
  const database = newDb();
  database.public.registerFunction({ name: 'version', implementation: () => 'PostgreSQL 16.0' });
  database.public.registerFunction({ name: 'current_database', implementation: () => 'test' });
  for (const name of ['quote_ident', 'obj_description']) {
    const args: any = name === 'quote_ident' ? ['text'] : ['regclass', 'text'];
    database.public.registerFunction({ name, args, returns: 'text' as any, implementation: (value) => value });
  }
  return new DataSource({ type: 'postgres', driver: database.adapters.createPg(), ...options });
}

const SOURCES = {
  // A real driver for which there is no dialect.
  'sql.js': (options) => enableValidation(new DataSource({ type: 'sqljs', ...options })),
  'pg-mem': (options) => enableValidation(inMemoryPostgres(options), { lookupSql: 'portable', savepoints: false }),
};

describe.each(Object.keys(SOURCES))('the portable lookup (%s)', (name) => {
  const Item = entity('Item', { code: text, group: int, next: text }, [
    ['code', 'unique', { targetAttribute: ['code', 'group'] }],
    ['next', 'exist', { targetAttribute: 'code' }],
  ]);
  let dataSource;
  beforeEach(async () => {
    dataSource = await SOURCES[name]({ entities: [Item.schema], synchronize: true }).initialize();
    await dataSource.manager.save(Item, [{ code: 'a', group: 1 }, { code: 'b' }]);
  });
  afterEach(() => dataSource.destroy());

  test('finds stored rows and duplicates, in more keys than one statement takes', async () => {
    const items = Array.from({ length: 700 }, (_, index) =>
      make(Item, { code: `c${index % 699}`, group: 1, next: 'a' }),
    );
    Object.assign(items[450], { code: 'b', group: null, next: 'z' });
    expect(codesOf(await validateMultiple(items))).toEqual({
      '450.code': ['unique'],
      '450.next': ['exist'],
      '699.code': ['unique'],
    });
  });

  test("spares a row's own value and those that the call gives up", async () => {
    const { manager } = dataSource;
    await manager.transaction((inner) =>
      inner.save(Item, [
        { id: 1, code: 'b', group: null },
        { id: 2, code: 'a', group: 1 },
      ]),
    );
    await manager.update(Item, 1, { code: 'b' });
    expect(await refusedCodes(manager.update(Item, 1, { code: 'a', group: 1 }))).toEqual({ code: ['unique'] });
  });
});
