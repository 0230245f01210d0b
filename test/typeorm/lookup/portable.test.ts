import { DataSource } from 'typeorm';
import { enableValidation, validateMultiple } from 'typeorm-rules';
import { entity, int, make, text } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

// sql.js is a real driver for which there is no dialect.
describe('the portable lookup', () => {
  const Item = entity('Item', { code: text, group: int, next: text }, [
    ['code', 'unique', { targetAttribute: ['code', 'group'] }],
    ['next', 'exist', { targetAttribute: 'code' }],
  ]);
  let dataSource;
  beforeEach(async () => {
    dataSource = await enableValidation(
      new DataSource({ type: 'sqljs', entities: [Item.schema], synchronize: true }),
    ).initialize();
    await dataSource.manager.save(Item, [{ code: 'a', group: 1 }, { code: 'b' }]);
  });
  afterEach(() => dataSource.destroy());

  test('finds stored rows and twins, in more keys than one statement takes', async () => {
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

  test("spares a row's own value and those that the call vacates", async () => {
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
