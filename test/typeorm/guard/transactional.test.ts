import { enableValidation, validate } from 'typeorm-rules';
import {
  addTransactionalDataSource,
  deleteDataSourceByName,
  initializeTransactionalContext,
  runInTransaction,
  StorageDriver,
} from 'typeorm-transactional';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, stored, text } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

// It patches TypeORM's prototypes, so it has this file to itself.
beforeAll(() => void initializeTransactionalContext({ storageDriver: StorageDriver.ASYNC_LOCAL_STORAGE }));
afterEach(() => void deleteDataSourceByName('default'));

describeDatabases('typeorm-transactional', (database) => {
  test.each([
    ['before', [addTransactionalDataSource, enableValidation]],
    ['after', [enableValidation, addTransactionalDataSource]],
  ])('works when it is added %s the plugin', async (_, steps) => {
    const Span = entity('Span', { code: { ...text, unique: true }, low: int, high: int }, [
      ['code', 'unique'],
      ['high', 'compare', { compareAttribute: 'low', operator: '>=' }],
    ]);
    const dataSource = await database.create([Span], { poolSize: 1 }).initialize();
    for (const step of steps) step(dataSource as any);
    const spans = dataSource.getRepository<any>(Span);
    const built = () => dataSource.createQueryBuilder().update(Span).set({ high: 1 }).where('low = 5').execute();

    await spans.upsert({ code: 'a', low: 5, high: 8 }, ['code']);
    await spans.upsert({ code: 'a', high: 9 }, ['code']);
    expect(await refusedCodes(built())).toEqual({ high: ['compare'] });
    await runInTransaction(async () => {
      await spans.save({ code: 'b', low: 0, high: 0 });
      expect(codesOf(await validate(make(Span, { code: 'b' })))).toEqual({ code: ['unique'] });
      expect(await refusedCodes(spans.insert({ code: 'b' }))).toEqual({ code: ['unique'] });
      expect(await refusedCodes(built())).toEqual({ high: ['compare'] });
    });
    const undone = runInTransaction(async () => {
      await spans.save({ code: 'c' });
      await spans.update({ code: 'a' }, { high: 1 });
    });
    expect(await refusedCodes(undone)).toEqual({ high: ['compare'] });
    expect([await stored(dataSource, Span, 'code'), await stored(dataSource, Span, 'high')]).toEqual([
      ['a', 'b'],
      [9, 0],
    ]);
  });
});
