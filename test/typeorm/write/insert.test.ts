import { describeDatabases } from '../../support/databases';
import { entity, int, naturalKey, stored, text } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

const User = entity(
  'User',
  { email: { ...text, unique: true }, nick: { ...text, unique: true }, role: text, visits: int },
  [
    ['email', 'trim'],
    ['email', 'required', { on: 'insert' }],
    ['email', 'email'],
    [['email', 'nick'], 'unique'],
    ['role', 'default', { value: 'member' }],
    ['visits', 'integer'],
  ],
);

describeDatabases('insert(), upsert() and orIgnore()', (database) => {
  let dataSource, manager;
  const inserting = (values) => manager.createQueryBuilder().insert().into(User).values(values);
  beforeEach(async () => {
    ({ manager } = dataSource = await database.open([User]));
    await manager.insert(User, [
      { email: ' a@x.io', nick: 'a', role: 'admin' },
      { email: 'b@x.io', nick: 'b' },
    ]);
  });

  test('insert() is validated like a save, filters included', async () => {
    expect(await stored(dataSource, User, 'email')).toEqual(['a@x.io', 'b@x.io']);
    expect(await stored(dataSource, User, 'role')).toEqual(['admin', 'member']);
    expect(await refusedCodes(manager.insert(User, { id: 1, email: 'a@x.io' }))).toEqual({ email: ['unique'] });
    expect(await refusedCodes(manager.insert(User, [{ email: 'c@x.io' }, {}, { email: 'c@x.io' }]))).toEqual({
      '1.email': ['required'],
      '2.email': ['unique'],
    });
    expect(await manager.count(User)).toBe(2);
  });

  test('a query builder is guarded however it was made, and without listeners', async () => {
    const builders = [
      inserting({ email: 'x' }).callListeners(false),
      inserting({ email: 'x' }).clone(),
      dataSource.createQueryBuilder().insert().into('user').values({ email: 'x' }),
      manager.getRepository(User).createQueryBuilder('u').where('1 = 1').insert().values({ email: 'x' }),
    ];
    for (const builder of builders) expect(await refusedCodes(builder.execute())).toEqual({ email: ['email'] });
  });

  test('an SQL expression and raw SQL go through unchecked', async () => {
    await inserting({ email: () => "'x'", visits: () => '1 + 1' }).execute();
    await manager.query(`INSERT INTO ${dataSource.driver.escape('user')} (email) VALUES ('y')`);
    expect(await stored(dataSource, User, 'email')).toEqual(['a@x.io', 'b@x.io', 'x', 'y']);
  });

  test('upsert() accepts the conflict that it handles, and no other', async () => {
    await manager.upsert(
      User,
      [
        { email: 'a@x.io ', nick: 'a', visits: 3 },
        { email: 'c@x.io', nick: 'c', visits: 1 },
      ],
      ['email'],
    );
    expect(await stored(dataSource, User, 'visits')).toEqual([3, null, 1]);
    expect(await refusedCodes(manager.upsert(User, { email: 'a@x.io', nick: 'b' }, ['email']))).toEqual({
      nick: ['unique'],
    });
    expect(await refusedCodes(manager.upsert(User, { email: 'a@x.io', visits: 'x' }, ['email']))).toEqual({
      visits: ['integer'],
    });
  });

  test('a default fills a new row of an upsert and never overwrites a stored value', async () => {
    const again = { email: 'a@x.io', visits: 1 };
    await manager.upsert(User, again, ['email']);
    await manager.upsert(User, { ...again, id: undefined }, ['email']);
    await manager.upsert(
      User,
      [{ email: 'a@x.io' }, { email: 'b@x.io', role: 'guest' }, { email: 'c@x.io' }],
      ['email'],
    );
    await inserting({ email: 'a@x.io' }).orUpdate(['role'], ['email']).execute();
    expect(await stored(dataSource, User, 'role')).toEqual(['admin', 'guest', 'member']);
  });

  test('orIgnore() accepts every conflict of an index, twins too, but no invalid row', async () => {
    await inserting([{ email: 'a@x.io' }, { email: 'c@x.io', nick: 'b' }, { email: 'd@x.io' }, { email: 'd@x.io' }])
      .orIgnore()
      .updateEntity(false)
      .execute();
    expect(await stored(dataSource, User, 'email')).toEqual(['a@x.io', 'b@x.io', 'd@x.io']);
    expect(await refusedCodes(inserting({ email: 'x' }).orIgnore().execute())).toEqual({ email: ['email'] });
  });

  test('orIgnore() does not excuse a duplicate that no index would stop', async () => {
    const Note = entity('Note', { title: text }, [['title', 'unique']]);
    const other = await database.open([Note]);
    const ignoring = () => other.createQueryBuilder().insert().into(Note).values({ title: 'a' }).orIgnore().execute();
    await ignoring();
    expect(await refusedCodes(ignoring())).toEqual({ title: ['unique'] });
  });
});

describeDatabases('what an insert leaves out', (database) => {
  test('insert().into(entity, columns) judges only the columns that it writes', async () => {
    const User = entity('User', { name: text, email: text }, [['email', 'required']]);
    const { manager } = await database.open([User]);
    const write = manager
      .createQueryBuilder()
      .insert()
      .into(User, ['name'])
      .values({ name: 'a', email: 'a@x.io' })
      .execute();
    expect(await refusedCodes(write)).toEqual({ email: ['required'] });
  });

  test('a default for an empty value does not overwrite the stored one in an upsert', async () => {
    const User = entity('User', { code: naturalKey, role: text }, [['role', 'default', { value: 'member' }]]);
    const dataSource = await database.open([User]);
    await dataSource.manager.insert(User, [
      { code: 'a', role: 'x' },
      { code: 'b', role: 'admin' },
    ]);
    await dataSource.manager.upsert(User, [{ code: 'a', role: 'y' }, { code: 'b' }], ['code']);
    expect(await stored(dataSource, User, 'role')).toEqual(['y', 'admin']);
    await dataSource.manager.upsert(User, { code: 'b', role: '' }, ['code']);
    expect(await stored(dataSource, User, 'role')).toEqual(['y', 'admin']);
  });

  test('a conflict on a generated id stores no duplicate, even where TypeORM leaves the id out', async () => {
    const User = entity('User', { email: text }, [['email', 'unique']]);
    const dataSource = await database.open([User]);
    await dataSource.manager.save(User, { email: 'a' });
    const outcomeOf = (write) =>
      write.then(
        () => 'accepted',
        (error) => error.name,
      );
    const expected = database.name === 'postgres' ? 'ValidationError' : 'accepted';
    const row = { id: 1, email: 'a' };
    expect(await outcomeOf(dataSource.manager.upsert(User, row, ['id']))).toBe(expected);
    const insert = dataSource.createQueryBuilder().insert().into(User).values(row);
    expect(await outcomeOf(insert.orIgnore().execute())).toBe(expected);
    expect(await stored(dataSource, User, 'email')).toEqual(['a']);
  });
});
