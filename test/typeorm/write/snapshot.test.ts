import { ActiveRecord } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, infer, int, make, naturalKey, stored, text } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

describeDatabases('which instances count as stored', (database) => {
  test.each(['afterRemove', 'beforeRemove', 'afterSoftRemove', 'afterTransactionCommit'])(
    'a record that %s loads can be saved there',
    async (event) => {
      const Counter = entity('Counter', { name: naturalKey, n: int }, [['name', 'unique']]);
      const Note = entity('Note', { body: text, deletedAt: deleteDate });
      const dataSource = await database.open([Counter, Note]);
      const { manager } = dataSource;
      await manager.insert(Counter, { name: 'notes', n: 1 });
      const note = await manager.save(make(Note, { body: 'x' }));
      let isDone = false;
      dataSource.subscribers.push({
        async [event]({ manager }) {
          if (isDone) return;
          isDone = true;
          await manager.save(Object.assign(await manager.findOneBy(Counter, { name: 'notes' }), { n: 0 }));
        },
      });
      await (event === 'afterSoftRemove' ? manager.softRemove(note) : manager.remove(note));
      expect(await stored(dataSource, Counter, 'n')).toEqual([0]);
    },
  );

  test('an instance that insert() stored can then be saved', async () => {
    const Country = entity('Country', { code: naturalKey, name: text });
    const { manager } = await database.open([Country], infer);
    const country = make(Country, { code: 'de', name: 'a' });
    await manager.insert(Country, country);
    await manager.save(Object.assign(country, { name: 'b' }));
    expect(await manager.countBy(Country, { name: 'b' })).toBe(1);
  });

  test('an instance that reload() filled can be saved', async () => {
    const Country = entity('Country', { code: naturalKey, name: text }, [], { base: ActiveRecord });
    const dataSource = await database.open([Country], infer);
    Country.useDataSource(dataSource);
    await dataSource.manager.insert(Country, { code: 'de', name: 'a' });
    const country = make(Country, { code: 'de' });
    await country.reload();
    await Object.assign(country, { name: 'b' }).save();
    expect(await stored(dataSource, Country, 'name')).toEqual(['b']);
  });

  test('an instance is new again once its transaction is rolled back', async () => {
    const Country = entity('Country', { code: naturalKey, name: text });
    const dataSource = await database.open([Country], infer);
    const { manager } = dataSource;
    const country = make(Country, { code: 'de', name: 'mine' });
    const attempt = manager.transaction(async (inner) => {
      await inner.save(country);
      throw new Error('no');
    });
    await expect(attempt).rejects.toThrow('no');
    await manager.save(Country, { code: 'de', name: 'theirs' });
    expect(await refusedCodes(manager.save(country))).toEqual({ code: ['unique'] });
  });
});
