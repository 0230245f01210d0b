import { Between, In, Not } from 'typeorm';
import { RuleConfigError, UniqueValidator, validate, validateData } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, text, toOne } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

describeDatabases("a lookup's filter", (database) => {
  test('can be SQL, with or without parameters', async () => {
    const filter = ['role IN (:...roles) OR target.level > :level', { roles: ["o'wner", 'admin'], level: 8 }];
    const User = entity('User', { name: text, role: text, level: int, bossId: int }, [
      ['name', 'unique', { filter }],
      ['bossId', 'exist', { targetAttribute: 'id', filter: "role = 'admin'" }],
    ]);
    const { manager } = await database.open([User]);
    await manager.save(User, [
      { name: 'a', role: 'admin' },
      { name: 'b', role: "o'wner" },
      { name: 'c', level: 9 },
      { name: 'd' },
    ]);
    const users = ['a', 'b', 'c', 'd'].map((name, at) => ({ name, bossId: at < 3 ? 1 : 2 }));
    expect(await refusedCodes(manager.save(User, users))).toEqual({
      '0.name': ['unique'],
      '1.name': ['unique'],
      '2.name': ['unique'],
      '3.bossId': ['exist'],
    });
    expect(database.reads.join()).not.toContain('wner');
    await manager.save(User, { name: 'a2' });
    await manager.update(User, 4, { name: 'a2' });
    await manager.update(User, 4, { level: 9 });
    expect(await refusedCodes(manager.update(User, 5, { level: 9 }))).toEqual({ name: ['unique'] });
  });

  test("as a function is given the call's context", async () => {
    const filter = (query, _model, context) => query.andWhere(`${query.alias}.tenant = :tenant`, context);
    const Tag = entity('Tag', { name: text, tenant: int }, [['name', 'unique', { filter }]]);
    const { manager } = await database.open([Tag]);
    await manager.save(Tag, { name: 'a', tenant: 1 }, { validate: false });
    const codesFor = async (tenant) => codesOf(await validate(make(Tag, { name: 'a' }), { context: { tenant } }));
    expect([await codesFor(1), await codesFor(2)]).toEqual([{ name: ['unique'] }, {}]);
  });

  test('is given each record also where a wrapper hides its parameters', async () => {
    const ofTenant = (query, tag) => query.andWhere(`${query.alias}.tenant = :tenant`, { tenant: tag.tenant });
    const filter = (...parameters: [any, any]) => ofTenant(...parameters);
    const Tag = entity('Tag', { name: text, tenant: int }, [['name', 'unique', { filter }]]);
    const { manager } = await database.open([Tag]);
    await manager.save(Tag, { name: 'a', tenant: 2 });
    expect(
      await refusedCodes(
        manager.save(Tag, [
          { name: 'b', tenant: 1 },
          { name: 'a', tenant: 2 },
        ]),
      ),
    ).toEqual({ '1.name': ['unique'] });
  });

  test('keeps its find operators and values, whatever the transformer does to them', async () => {
    const transformer = {
      to: (date) => date && date.setUTCFullYear(date.getUTCFullYear() - 30) / 1000,
      from: (seconds) => new Date(seconds * 1000),
    };
    const year = (number) => new Date(Date.UTC(number, 0));
    const makeFilter = () => [
      { at: Between(year(2023), year(2030)) },
      { at: Not(In([2001, 2019, 2022, 2024].map(year))) },
      { place: { opened: year(2010) } },
    ];
    const filter = makeFilter();
    const Place = entity('Place', { opened: { ...int, transformer } });
    const Visit = entity('Visit', { at: { ...int, transformer } }, [], { relations: { place: toOne('Place') } });
    const { manager } = await database.open([Place, Visit]);
    await manager.insert(Place, { opened: year(2010) });
    for (const at of [2024, 2019, 2022]) await manager.insert(Visit, { at: year(at) });
    await manager.insert(Visit, { at: year(2001), place: { id: 1 } });
    const rules: any = [
      ['ids', 'each', { rule: ['exist', { targetClass: () => Visit, targetAttribute: 'id', filter }] }],
    ];
    for (let round = 0; round < 2; round += 1) {
      expect(codesOf(await validateData({ ids: [1, 2, 3, 4] }, rules))).toEqual({
        'ids.1': ['exist'],
        'ids.2': ['exist'],
      });
    }
    expect(filter).toEqual(makeFilter());
  });
});

test.each([[' '], [['a = :a', 1]], [['a = 1', {}, 'b']]])('the filter %j is a mistake', (filter: any) => {
  expect(() => new UniqueValidator({ filter })).toThrow(RuleConfigError);
});
