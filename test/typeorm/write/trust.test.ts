import fc from 'fast-check';
import { enableValidation } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, int, make, naturalKey, stored, text, toOne } from '../../support/entities';
import { refusedCodes } from '../../support/issues';
import { gate } from '../../support/timing';

const trusting = { validation: { trustConstraints: true } };

function entities({ email = {}, team = {}, unique = {} }: any = {}) {
  const Team = entity('Team', { name: text, ...team });
  const User = entity(
    'Member',
    { email: { ...text, unique: true, ...email }, name: text, low: int, high: int, teamId: int },
    [
      ['name', 'string', { max: 3 }],
      ['email', 'trim'],
      ['email', 'unique', unique],
      ['high', 'compare', { compareAttribute: 'low', operator: '>=' }],
      ['teamId', 'exist', { targetRelation: 'team' }],
    ],
    { relations: { team: toOne('Team') } },
  );
  return [User, Team];
}

describeDatabases('trustConstraints', (database) => {
  async function open(options: object = trusting, shape?) {
    const [User, Team] = entities(shape);
    const dataSource = await database.open([User, Team], options);
    await dataSource.manager.insert(Team, { name: 'red' });
    const users = dataSource.getRepository<any>(User);
    await users.insert([{ email: 'a' }, { email: 'b' }]);
    database.queries.length = 0;
    return { dataSource, users, User, Team };
  }

  const lookups = () => database.reads.filter((sql) => /EXISTS|rules_input|rulesAfter/.test(sql));
  // Only better-sqlite3 tells without a query whether it checks foreign keys.
  const trustsForeignKeys = () => database.connection.type !== 'sqlite';

  test('takes the lookups off a write that succeeds', async () => {
    const { users } = await open();
    const teamId = trustsForeignKeys() ? 1 : undefined;
    await users.save({ email: 'c', teamId });
    await users.insert([
      { email: 'd', teamId },
      { email: 'e', teamId },
    ]);
    await users.update({ email: 'a' }, { email: ' f ', teamId });
    expect(lookups()).toEqual([]);
    expect(await users.countBy({ email: 'f' })).toBe(1);
  });

  test('without it, an update by key asks once and reads no row', async () => {
    const { users } = await open({});
    await users.update(1, { email: 'a' });
    await users.update({ id: 1 }, { email: 'c', teamId: 1 });
    expect(database.reads).toHaveLength(2);
    expect(await refusedCodes(users.update(1, { email: 'b' }))).toEqual({ email: ['unique'] });
    expect(await users.update(99, { email: 'b' })).toMatchObject({ affected: 0 });
  });

  test('gives the same issues, in the same order, as the lookups do', async () => {
    const { dataSource, users } = await open();
    const values = fc.record(
      {
        email: fc.constantFrom('a', ' b', 'c', 'd'),
        name: fc.constantFrom('n', 'long'),
        low: fc.nat(1),
        high: fc.nat(3),
        teamId: fc.constantFrom(1, 1, 9, 'x', null),
      },
      { requiredKeys: ['email'], noNullPrototype: true },
    );
    const WRITES = {
      save: (manager, given) => manager.save(users.target, given),
      insert: (manager, given) => manager.insert(users.target, given),
      partial: (manager, [given]) => manager.save(users.target, { id: 1, ...given }),
      update: (manager, [given]) => manager.update(users.target, 1, given),
      updateAll: (manager, [given]) => manager.updateAll(users.target, given),
    };
    const issuesOf = async (trustConstraints, path, given) => {
      enableValidation(dataSource, { trustConstraints });
      const runner = dataSource.createQueryRunner();
      await runner.startTransaction();
      const issues = await WRITES[path](
        runner.manager,
        given.map((each) => ({ ...each })),
      ).then(
        () => [],
        (error) => error.issues ?? error,
      );
      await runner.rollbackTransaction();
      await runner.release();
      return issues;
    };
    let refused = 0;
    const property = fc.asyncProperty(
      fc.constantFrom(...Object.keys(WRITES)),
      fc.array(values, { minLength: 1, maxLength: 3 }),
      async (path, given) => {
        const expected = await issuesOf(false, path, given);
        expect(await issuesOf(true, path, given)).toEqual(expected);
        if (expected.length > 0) refused += 1;
      },
    );
    await fc.assert(property, { seed: 16, numRuns: 60, endOnFailure: true });
    expect(refused).toBeGreaterThan(20);
  });

  test('does not trust a constraint that the database lacks', async () => {
    await database.open(entities({ email: { unique: false } }));
    const [User, Team] = entities();
    const { manager } = await database.open([User, Team], { ...trusting, synchronize: false, dropSchema: false });
    await manager.insert(User, { email: 'a' });
    expect(await refusedCodes(manager.insert(User, { email: 'a' }))).toEqual({ email: ['unique'] });
  });

  test('does not trust a constraint that is less strict than its rule', async () => {
    const { dataSource, users, Team } = await open(trusting, {
      unique: { caseSensitive: false },
      team: { gone: deleteDate },
    });
    await dataSource.manager.softDelete(Team, 1);
    expect(await refusedCodes(users.insert({ email: 'A' }))).toEqual({ email: ['unique'] });
    expect(await refusedCodes(users.insert({ email: 'c', teamId: 1 }))).toEqual({ teamId: ['exist'] });
  });

  test('does not trust a key that the statement would overwrite or ignore', async () => {
    const Country = entity('Country', { code: naturalKey, name: { ...text, unique: true } }, [
      [['code', 'name'], 'unique'],
    ]);
    const dataSource = await database.open([Country], trusting);
    await dataSource.manager.insert(Country, [
      { code: 'de', name: 'x' },
      { code: 'fr', name: 'y' },
    ]);
    expect(await refusedCodes(dataSource.manager.save(make(Country, { code: 'de', name: 'z' })))).toEqual({
      code: ['unique'],
    });
    expect(await refusedCodes(dataSource.manager.upsert(Country, { code: 'it', name: 'y' }, ['code']))).toEqual({
      name: ['unique'],
    });
    expect(await stored(dataSource, Country, 'name')).toEqual(['x', 'y']);
  });

  if (database.name !== 'postgres') return;

  test('ends the serialization failures that lookups cause between unrelated inserts', async () => {
    const { dataSource, User } = await open();
    async function insertSideBySide(trustConstraints, emails) {
      enableValidation(dataSource, { trustConstraints });
      const [checked, written] = [emails.map(gate), emails.map(gate)];
      const beforeInsert = ({ entity }) => (checked[emails.indexOf(entity.email)]?.open(), Promise.all(checked));
      dataSource.subscribers.push({ beforeInsert });
      const inserts = emails.map((email, at) =>
        dataSource.transaction('SERIALIZABLE', async (manager) => {
          await manager.insert(User, { email }).finally(written[at].open);
          await Promise.all(written);
        }),
      );
      return (await Promise.allSettled(inserts)).map((outcome: any) => outcome.reason?.code ?? 'saved').sort();
    }
    expect(await insertSideBySide(false, ['c', 'd'])).toEqual(['40001', 'saved']);
    expect(await insertSideBySide(true, ['e', 'f'])).toEqual(['saved', 'saved']);
  });
});
