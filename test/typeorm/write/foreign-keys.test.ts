import { describeDatabases } from '../../support/databases';
import { entity, int, make, stored, text, toOne } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

describeDatabases('a relation and its foreign key', (database) => {
  async function setUp({ lazy = false, hasColumn = true }) {
    const Team = entity('Team', { name: text });
    const Player = entity(
      'Player',
      { name: text, ...(hasColumn && { teamId: int }) },
      [
        ['team', 'required'],
        ['team', 'exist'],
      ],
      { relations: { team: toOne('Team', { lazy, createForeignKeyConstraints: false }) } },
    );
    const { manager } = await database.open([Team, Player]);
    await manager.insert(Team, [{ name: 'a' }, { name: 'b' }]);
    await manager.save(make(Player, { team: { id: 1 } }));
    return { manager, Player };
  }

  test('update() checks a lazy relation', async () => {
    const { manager, Player } = await setUp({ lazy: true, hasColumn: false });
    expect(await refusedCodes(manager.update(Player, 1, { team: { id: 9 } }))).toEqual({ team: ['exist'] });
    expect(await refusedCodes(manager.update(Player, 1, { team: null }))).toEqual({ team: ['required'] });
  });

  test('a plain object with a lazy relation is judged by the key that TypeORM writes', async () => {
    const { manager, Player } = await setUp({ lazy: true });
    expect(await refusedCodes(manager.save(Player, { team: { id: 2 } }))).toEqual({ team: ['required'] });
    expect(await refusedCodes(manager.save(Player, { team: { id: 2 }, teamId: 9 }))).toEqual({ team: ['exist'] });
    await manager.save(Player, { team: { id: 9 }, teamId: 1 });
    expect(await manager.countBy(Player, { teamId: 1 })).toBe(2);
  });

  test('exist on a relation checks the key column when the relation is null', async () => {
    const { manager, Player } = await setUp({});
    expect(await refusedCodes(manager.save(Player, { team: null, teamId: 9 }))).toEqual({ team: ['exist'] });
    expect(await refusedCodes(manager.update(Player, 1, { team: null, teamId: 9 }))).toEqual({ team: ['exist'] });
  });

  test('a bare key in the relation, for which TypeORM writes null, fails required', async () => {
    const { manager, Player } = await setUp({});
    expect(await refusedCodes(manager.save(Player, { id: 1, team: 2, teamId: 1 }))).toEqual({ team: ['required'] });
    expect(await manager.countBy(Player, { teamId: 1 })).toBe(1);
  });

  test.each([
    ['a key column', { reviewerId: int }],
    ['no key column', {}],
  ])('a stored null relation with %s is blank to required', async (_, columns) => {
    const User = entity('User', { name: text });
    const rules = [['reviewer', 'required', { when: (post) => post.state === 'live' }]];
    const Post = entity('Post', { state: text, ...columns }, rules, { relations: { reviewer: toOne('User') } });
    const { manager } = await database.open([User, Post]);
    await manager.save(Post, { state: 'draft' });
    expect(await refusedCodes(manager.update(Post, 1, { state: 'live' }))).toEqual({ reviewer: ['required'] });
    expect(await refusedCodes(manager.save(Post, { id: 1, state: 'live' }))).toEqual({ reviewer: ['required'] });
  });
});

describeDatabases(
  'beside TypeORM alone',
  (database) => {
    const WRITES = {
      insert: (manager, Player, values) => manager.insert(Player, values),
      update: (manager, Player, values) => manager.update(Player, 1, values),
      'new save': (manager, Player, values) => manager.save(Player, values),
      'partial save': (manager, Player, values) => manager.save(Player, { id: 1, ...values }),
    };
    const links = [undefined, null, { id: 2 }, { id: 9 }].flatMap((team) =>
      [undefined, null, 1, 2, 9].map((teamId) => ({ team, teamId })),
    );

    /** For each link, the keys that the table holds after the write, or the name of the error. */
    async function outcomes(open, write) {
      const Team = entity('Team', { name: text });
      const Player = entity(
        'Player',
        { name: text, teamId: int },
        [
          ['team', 'required'],
          ['team', 'exist'],
        ],
        { relations: { team: toOne('Team', { createForeignKeyConstraints: false }) } },
      );
      const dataSource = await open([Team, Player]);
      await dataSource.query("INSERT INTO team (name) VALUES ('a'), ('b')");
      const found: unknown[] = [];
      for (const link of links) {
        await dataSource.query('DELETE FROM player');
        await dataSource.query('INSERT INTO player (id, teamId) VALUES (1, 1)');
        const written = write(dataSource.manager, Player, { name: 'a', ...structuredClone(link) });
        found.push(
          await written.then(
            () => stored(dataSource, Player, 'teamId'),
            (error) => error.name,
          ),
        );
      }
      await dataSource.destroy();
      return found;
    }

    test.each(Object.entries(WRITES))('%s is refused exactly where it would store a bad key', async (_, write) => {
      const plain = await outcomes((entities) => database.create(entities).initialize(), write);
      const guarded = await outcomes((entities) => database.open(entities), write);
      const expected = plain.map((keys: any) =>
        keys.every((key) => key === 1 || key === 2) ? keys : 'ValidationError',
      );
      expect(guarded).toEqual(expected);
    });
  },
  ['sqlite'],
);
