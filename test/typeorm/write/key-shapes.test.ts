import { describeDatabases } from '../../support/databases';
import { entity, id, infer, int, make, naturalKey, stored, text, toMany, toOne } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

const uuid = { type: 'uuid', primary: true, generated: 'uuid' };

describeDatabases('keys and relations of every shape', (database) => {
  test.each([
    ['integer', id],
    ['uuid', uuid],
    ['bigint', { ...id, type: database.name === 'sqlite' ? 'integer' : 'bigint' }],
  ])("children whose key includes their parent's %s are saved new, loaded and partial", async (_, key) => {
    const Order = entity('Order', { id: key, note: text }, [], { relations: { lines: toMany('Line', 'order') } });
    const Line = entity(
      'Line',
      { orderId: { type: key.type, primary: true }, position: { type: 'int', primary: true }, sku: text },
      [['sku', 'unique', { targetAttribute: ['orderId', 'sku'] }]],
      { relations: { order: toOne('Order', { inverseSide: 'lines' }) } },
    );
    const dataSource = await database.open([Order, Line], infer);
    const { manager } = dataSource;
    const order = await manager.save(make(Order, { note: 'n', lines: [make(Line, { position: 1, sku: 'a' })] }));
    order.lines.push(make(Line, { position: 2, sku: 'b' }));
    await manager.save(order);

    const loaded = await manager.findOne(Order, { where: { id: order.id }, relations: { lines: true } });
    loaded.lines.find((line) => line.position === 2).sku = 'c';
    await manager.save(loaded);

    const savePartial = (sku) => manager.save(Order, { id: order.id, lines: [{ position: 1, sku }, { position: 2 }] });
    expect(await refusedCodes(savePartial('c'))).toEqual({ 'lines.0.sku': ['unique'] });
    await savePartial('d');
    expect((await stored(dataSource, Line, 'sku')).sort()).toEqual(['c', 'd']);
  });

  test("a one-to-one child that shares its parent's key is inserted with it, and checked when it changes", async () => {
    const User = entity('User', { name: text }, [['profile', 'required']], {
      relations: {
        profile: { type: 'one-to-one', target: 'Profile', inverseSide: 'user', cascade: true, eager: true },
      },
    });
    const Profile = entity('Profile', { userId: { type: 'int', primary: true }, bio: { ...text, length: 5 } }, [], {
      relations: { user: { type: 'one-to-one', target: 'User', inverseSide: 'profile', joinColumn: true } },
    });
    const dataSource = await database.open([User, Profile], infer);
    const { manager } = dataSource;
    const [saved] = await manager.save(
      ['a', 'b'].map((name) => make(User, { name, profile: make(Profile, { bio: name }) })),
    );
    saved.profile.bio = 'c';
    await manager.save(saved);

    const loaded = await manager.findOneBy(User, { id: 2 });
    loaded.profile.bio = 'too long';
    expect(await refusedCodes(manager.save(loaded))).toEqual({ 'profile.bio': ['string.tooLong'] });
    expect(await stored(dataSource, Profile, 'bio')).toEqual(['c', 'b']);
  });

  test('the owner of a one-to-one relation needs a row that no other owner has', async () => {
    const Profile = entity('Profile', { id: uuid, bio: text });
    const User = entity('User', { name: text }, [], {
      relations: {
        profile: { type: 'one-to-one', target: 'Profile', joinColumn: true, cascade: true, nullable: false },
      },
    });
    const { manager } = await database.open([User, Profile], infer);
    const [{ profile }] = await manager.save(User, [{ profile: { bio: 'a' } }, { profile: { bio: 'b' } }]);
    expect(await refusedCodes(manager.save(User, { profile }))).toEqual({ profile: ['unique'] });
    expect(await refusedCodes(manager.save(User, { name: 'c' }))).toEqual({ profile: ['required'] });
  });

  test('a foreign key may be composite, or refer to a column that is not the primary key', async () => {
    const Country = entity('Country', { code: { type: 'varchar', unique: true } }, [], {
      relations: { cities: toMany('City', 'country') },
    });
    const joinColumn = { name: 'countryCode', referencedColumnName: 'code' };
    const City = entity('City', { countryCode: { type: 'varchar', primary: true }, name: naturalKey }, [], {
      relations: { country: toOne('Country', { inverseSide: 'cities', joinColumn }) },
    });
    const Shop = entity('Shop', { name: text }, [], { relations: { city: toOne('City', { nullable: false }) } });
    const { manager } = await database.open([Country, City, Shop], infer);
    const city = (name) => ({ countryCode: 'de', name });
    await manager.save(Country, { code: 'de', cities: [{ name: 'Bonn' }, { name: 'Ulm' }] });
    await manager.save(Shop, { city: city('Bonn') });
    await manager.update(Shop, 1, { city: city('Ulm') });
    expect(await refusedCodes(manager.save(Shop, { id: 1, city: city('Rome') }))).toEqual({ city: ['exist'] });
  });

  test('a binary key is looked up through its transformer', async () => {
    const transformer = {
      to: (value) => (typeof value === 'string' ? Buffer.from(value, 'hex') : value),
      from: (value) => value && Buffer.from(value).toString('hex'),
    };
    const types = { sqlite: { type: 'blob' }, postgres: { type: 'bytea' }, mariadb: { type: 'varbinary', length: 16 } };
    const binary = { ...types[database.name], transformer };
    const Team = entity('Team', { id: { ...binary, primary: true }, name: text }, [['name', 'unique']]);
    const Player = entity('Player', { teamId: binary }, [], { relations: { team: toOne('Team') } });
    const { manager } = await database.open([Team, Player], infer);
    const team = await manager.save(make(Team, { id: 'ab01', name: 'a' }));
    await manager.save(Team, { id: 'ab01', name: 'a' });
    await manager.update(Team, { id: 'ab01' }, { name: 'a' });
    await manager.save(Player, { team });
    expect(await refusedCodes(manager.save(Player, { teamId: 'ab02' }))).toEqual({ teamId: ['exist'] });
    expect(await refusedCodes(manager.save(make(Team, { id: 'ab01' })))).toEqual({ id: ['unique'] });
  });

  test('a record with a natural key is its own row after preload() and merge(), but not after create()', async () => {
    const Country = entity('Country', { code: naturalKey, name: text });
    const dataSource = await database.open([Country], infer);
    const countries = dataSource.getRepository(Country);
    await countries.save(countries.create({ code: 'de', name: 'a' }));
    await countries.save(await countries.preload({ code: 'de', name: 'b' }));
    await countries.save(countries.merge(await countries.findOneBy({ code: 'de' }), { name: 'c' }));
    expect(await refusedCodes(countries.save(countries.create({ code: 'de', name: 'd' })))).toEqual({
      code: ['unique'],
    });
    expect(await stored(dataSource, Country, 'name')).toEqual(['c']);
  });

  test('the relation query builder is checked from either side', async () => {
    const Team = entity('Team', { name: text }, [], { relations: { players: toMany('Player', 'team') } });
    const Player = entity(
      'Player',
      { shirt: int },
      [
        ['team', 'required'],
        ['team', 'exist'],
        ['shirt', 'unique', { targetAttribute: ['team', 'shirt'] }],
      ],
      { relations: { team: toOne('Team', { inverseSide: 'players' }) } },
    );
    const { manager } = await database.open([Team, Player]);
    await manager.save(Team, { name: 'a', players: [{ shirt: 1 }, { shirt: 2 }] });
    await manager.save(Team, { name: 'b', players: [{ shirt: 1 }] });
    const teamOf = (player) => manager.createQueryBuilder().relation(Player, 'team').of(player);
    const playersOf = (team) => manager.createQueryBuilder().relation(Team, 'players').of(team);
    await teamOf(2).set(2);
    await playersOf(1).add(2);
    expect(await refusedCodes(teamOf(1).set(9))).toEqual({ team: ['exist'] });
    expect(await refusedCodes(teamOf(1).set(null))).toEqual({ team: ['required'] });
    expect(await refusedCodes(playersOf(2).add(1))).toEqual({ shirt: ['unique'] });
    expect(await refusedCodes(playersOf(1).remove(1))).toEqual({ team: ['required'] });
  });
});

describeDatabases('records that a save reaches twice or by their key', (database) => {
  test('two cascaded objects with one new natural key are one row, as they are to TypeORM', async () => {
    const Tag = entity('Tag', { name: naturalKey, colour: text });
    const Post = entity('Post', { title: text }, [], {
      relations: { tags: { type: 'many-to-many', target: 'Tag', joinTable: true, cascade: true } },
    });
    const dataSource = await database.open([Tag, Post], infer);
    await dataSource.manager.save(
      Post,
      ['a', 'b'].map((title) => ({ title, tags: [{ name: 'js', colour: 'red' }] })),
    );
    expect(await stored(dataSource, Tag, 'name')).toEqual(['js']);
  });

  test('a cascade inserts a parent that has nothing but its natural key', async () => {
    const Tag = entity('Tag', { name: naturalKey });
    const Post = entity('Post', { title: text }, [], { relations: { tag: toOne('Tag', { cascade: true }) } });
    const dataSource = await database.open([Tag, Post], infer);
    await dataSource.manager.save(Post, { title: 'a', tag: make(Tag, { name: 'js' }) });
    expect(await stored(dataSource, Tag, 'name')).toEqual(['js']);
  });

  test('one new object that is listed twice is its own duplicate', async () => {
    const User = entity('User', { email: text }, [['email', 'unique']]);
    const dataSource = await database.open([User]);
    const user = { email: 'a' };
    expect(await refusedCodes(dataSource.manager.save(User, [user, user]))).toEqual({ '1.email': ['unique'] });
    expect(await stored(dataSource, User, 'email')).toEqual([]);
  });

  test('a child that is listed by its key as text is checked in its new parent', async () => {
    const Team = entity('Team', { name: text }, [], {
      relations: { players: toMany('Player', 'team', { cascade: false }) },
    });
    const Player = entity(
      'Player',
      { no: int, teamId: int },
      [['no', 'unique', { targetAttribute: ['teamId', 'no'] }]],
      { relations: { team: toOne('Team', { inverseSide: 'players' }) } },
    );
    const dataSource = await database.open([Team, Player]);
    await dataSource.manager.save(Team, [{ name: 'a' }, { name: 'b' }]);
    await dataSource.manager.save(Player, [
      { no: 1, teamId: 1 },
      { no: 1, teamId: 2 },
    ]);
    expect(await refusedCodes(dataSource.manager.save(Team, { id: 1, players: [{ id: 1 }, { id: '2' }] }))).toEqual({
      'players.1.no': ['unique'],
    });
    expect(await stored(dataSource, Player, 'teamId')).toEqual([1, 2]);
  });

  test('a child that is pushed into another parent is checked there, whatever its own relation says', async () => {
    const Team = entity('Team', { name: text }, [], { relations: { players: toMany('Player', 'team') } });
    const Player = entity(
      'Player',
      { no: int, teamId: int },
      [['no', 'unique', { targetAttribute: ['teamId', 'no'] }]],
      { relations: { team: toOne('Team', { inverseSide: 'players', orphanedRowAction: 'disable' }) } },
    );
    const dataSource = await database.open([Team, Player]);
    const { manager } = dataSource;
    await manager.save(Team, [
      { name: 'a', players: [{ no: 1 }] },
      { name: 'b', players: [{ no: 1 }] },
    ]);
    const [a, b] = await manager.find(Team, { relations: { players: { team: true } }, order: { id: 'ASC' } });
    b.players.push(a.players.pop());
    expect(await refusedCodes(manager.save(b))).toEqual({ 'players.1.no': ['unique'] });
    expect(await stored(dataSource, Player, 'teamId')).toEqual([1, 2]);
  });
});
