import fc from 'fast-check';
import { ValidationError } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, pause, text } from '../../support/entities';

const Team = entity('Team', { name: text }, [], {
  relations: { players: { type: 'one-to-many', target: 'Player', inverseSide: 'team', cascade: true } },
});
const Player = entity(
  'Player',
  { tag: { ...text, unique: true }, nick: { ...text, unique: true }, score: int, teamId: int },
  [
    ['nick', 'trim'],
    ['nick', 'required'],
    ['score', async (score) => pause(Math.abs(score) % 3)],
    ['score', 'integer', { min: 0, max: 9 }],
    ['nick', 'unique'],
    ['teamId', 'exist', { targetRelation: 'team' }],
  ],
  {
    relations: {
      team: { type: 'many-to-one', target: 'Team', inverseSide: 'players', joinColumn: { name: 'teamId' } },
    },
  },
);

/** Each adds the given players, under tags that no other write uses. */
const ADDING = {
  instances: (manager, players) => manager.save(players.map((player) => make(Player, player))),
  chunks: (manager, players) => manager.save(Player, players, { chunk: 1 }),
  silent: (manager, players) => manager.save(Player, players, { listeners: false }),
  cascade: (manager, players) => manager.save(Team, { players }),
  insert: (manager, players) => manager.insert(Player, players),
  builder: (manager, players) => manager.createQueryBuilder().insert().into(Player).values(players).execute(),
  transaction: (manager, players) =>
    manager.transaction(async (inner) => {
      for (const player of players) await inner.save(Player, player);
    }),
};

/** Each changes the one stored player that belongs to it. */
const CHANGING = {
  partial: (manager, id, values) => manager.save(Player, { id, ...values }),
  loaded: async (manager, id, values) => manager.save(Object.assign(await manager.findOneBy(Player, { id }), values)),
  update: (manager, id, values) => manager.update(Player, id, values),
  upsert: (manager, id, values) => manager.upsert(Player, { ...values, tag: `own${id}`, nick: `own${id}` }, ['tag']),
};

const values = fc.record({
  nick: fc.constantFrom('', ' a', 'a', 'b', 'c ', 'd', 'e', 'f', 'g', 'h'),
  score: fc.integer({ min: -1, max: 10 }),
  teamId: fc.constantFrom(1, 1, 1, 1, null, 999),
});
const write = fc.record({
  path: fc.constantFrom(...Object.keys(ADDING), ...Object.keys(CHANGING)),
  players: fc.array(values, { minLength: 1, maxLength: 2 }),
  delay: fc.nat(3),
});

// InnoDB may pick a victim among transactions that wait for each other's index entries, with or without validation.
const isDeadlock = (error) => error.code === 'ER_LOCK_DEADLOCK' || error.code === '40P01';

describeDatabases('random interleaved writes', (database) => {
  test.each(['on their own', 'in one transaction'])(
    '%s store only valid rows, and every acknowledged one',
    async (setting) => {
      const dataSource = await database.open([Team, Player]);
      await dataSource.manager.save(Team, { name: 'first' });
      const tally = { acknowledged: 0, refused: 0 };

      const property = fc.asyncProperty(fc.array(write, { minLength: 2, maxLength: 8 }), async (writes) => {
        await dataSource.query('DELETE FROM player');
        const own = await dataSource.manager.save(
          Player,
          writes.map((_, index) => ({ nick: `new${index}`, score: 0, teamId: 1 })),
        );
        await dataSource.manager.save(
          Player,
          own.map(({ id }) => ({ id, tag: `own${id}`, nick: `own${id}` })),
        );
        const expected = new Map<string, object>(own.map(({ id }) => [`own${id}`, { nick: `own${id}`, score: 0 }]));

        const perform = (manager) =>
          Promise.all(
            writes.map(async ({ path, players, delay }, index) => {
              await pause(delay);
              const { id } = own[index];
              const tagged =
                path in ADDING
                  ? players.map((player, at) => ({ ...player, tag: `${index}.${at}` }))
                  : [{ ...players[0], tag: `own${id}` }];
              try {
                await (path in ADDING
                  ? ADDING[path](manager, structuredClone(tagged))
                  : CHANGING[path](manager, id, { ...players[0] }));
              } catch (error) {
                if (!(error instanceof ValidationError) && !isDeadlock(error)) throw error;
                tally.refused += 1;
                return;
              }
              tally.acknowledged += 1;
              for (const { tag, nick, score } of tagged)
                expected.set(tag, { nick: path === 'upsert' ? tag : nick.trim(), score });
            }),
          );
        await (setting === 'on their own' ? perform(dataSource.manager) : dataSource.transaction(perform));

        const rows = await dataSource.manager.find<any>(Player);
        expect(new Map(rows.map(({ tag, nick, score }) => [tag, { nick, score }]))).toEqual(expected);
        expect(
          rows.filter(({ nick, score, teamId }) => !/^\w+$/.test(nick) || score < 0 || score > 9 || teamId === 999),
        ).toEqual([]);
      });
      await fc.assert(property, { seed: 20, numRuns: 25, endOnFailure: true });
      expect(Math.min(tally.acknowledged, tally.refused)).toBeGreaterThan(20);
    },
  );
});
