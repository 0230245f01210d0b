import { DataSource, EntityManager, Repository, UpdateQueryBuilder } from 'typeorm';
import { enableValidation, RuleConfigError, withValidation } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, stored, text } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

const span = () =>
  entity('Span', { low: int, high: int }, [['high', 'compare', { compareAttribute: 'low', operator: '>=' }]]);
const OUT_OF_ORDER = { high: ['compare'] };

describeDatabases('the guard beside other wrappers', (database) => {
  test('patches no prototype', async () => {
    const methods = () => [
      EntityManager.prototype.save,
      DataSource.prototype.createQueryBuilder,
      UpdateQueryBuilder.prototype.execute,
    ];
    const before = methods();
    await database.open([span()]);
    expect(methods()).toEqual(before);
  });

  test.each(['before', 'after'])('a wrapper that is put on %s it keeps running', async (when) => {
    const Span = span();
    const dataSource = await database.create([Span], { poolSize: 1 }).initialize();
    if (when === 'after') enableValidation(dataSource);
    const calls: string[] = [];
    for (const [object, name] of [
      [dataSource.manager, 'save'],
      [dataSource, 'createQueryBuilder'],
      [dataSource, 'createEntityManager'],
    ] as any) {
      const original = object[name].bind(object);
      object[name] = (...parameters) => (calls.push(name), original(...parameters));
    }
    enableValidation(dataSource);
    await dataSource.manager.save(Span, { low: 5, high: 9 });
    await dataSource.manager.save(Span, { id: 1, high: 8 });
    expect(await refusedCodes(dataSource.manager.update(Span, 1, { high: 1 }))).toEqual(OUT_OF_ORDER);
    expect(new Set(calls)).toEqual(new Set(['save', 'createQueryBuilder', 'createEntityManager']));
    expect(calls.filter((name) => name === 'save')).toHaveLength(2);
  });

  test('works through Object.create(manager) and through a proxy', async () => {
    const Span = span();
    const { manager } = await database.open([Span]);
    for (const derived of [Object.create(manager), new Proxy(manager, {})]) {
      await derived.save(Span, { low: 1, high: 2 });
      expect(await refusedCodes(derived.save(Span, { low: 2, high: 1 }))).toEqual(OUT_OF_ORDER);
    }
  });

  test('puts itself back when its method is replaced, redefined or deleted', async () => {
    const Span = span();
    const dataSource = await database.open([Span]);
    await dataSource.manager.insert(Span, { low: 5, high: 9 });
    const built = () => dataSource.createQueryBuilder().update(Span).set({ high: 1 }).where('id = 1').execute();
    const value = DataSource.prototype.createQueryBuilder;
    dataSource.createQueryBuilder = value;
    expect(await refusedCodes(built())).toEqual(OUT_OF_ORDER);
    Object.defineProperty(dataSource, 'createQueryBuilder', { value, configurable: true });
    expect(await refusedCodes(dataSource.manager.update(Span, 1, { high: 1 }))).toEqual(OUT_OF_ORDER);
    delete (dataSource as any).createQueryBuilder;
    await expect(built()).rejects.toThrow(RuleConfigError);
    expect(await refusedCodes(built())).toEqual(OUT_OF_ORDER);
    expect(await stored(dataSource, Span, 'high')).toEqual([9]);
  });

  test("a test's spy on the data source sees the calls", async () => {
    const Span = span();
    const dataSource = await database.open([Span]);
    const spy = jest.spyOn(dataSource, 'createQueryBuilder');
    expect(await refusedCodes(dataSource.manager.insert(Span, { low: 2, high: 1 }))).toEqual(OUT_OF_ORDER);
    expect(spy).toHaveBeenCalledTimes(1);
    spy.mockRestore();
    expect(await refusedCodes(dataSource.manager.insert(Span, { low: 2, high: 1 }))).toEqual(OUT_OF_ORDER);
  });

  test('a manager that was made before it checks the typed values, ahead of the listeners', async () => {
    const Member = entity('Member', { password: text }, [
      ['password', 'string', { min: 3, max: 8 }],
      ['terms', 'required', { on: 'insert' }],
    ]);
    const dataSource = await database.create([Member]).initialize();
    const members = new Repository<any>(Member, dataSource.createEntityManager());
    enableValidation(dataSource);
    dataSource.subscribers.push({
      beforeInsert: ({ entity }) => void (entity.password = `hash of ${entity.password}`),
    });
    const member = await members.save(make(Member, { password: 'secret', terms: true }));
    expect(await refusedCodes(members.save(make(Member, { password: 'x' })))).toEqual({
      password: ['string.tooShort'],
      terms: ['required'],
    });
    expect(await refusedCodes(members.update(member.id, { password: 'x' }))).toEqual({ password: ['string.tooShort'] });
    await withValidation({ validate: false }, () => members.save(make(Member, { password: 'x' })));
    expect(await stored(dataSource, Member, 'password')).toEqual(['hash of secret', 'hash of x']);
  });
});
