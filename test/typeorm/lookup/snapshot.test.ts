import { validate } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, int, make, text } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

describeDatabases(
  'a write in a transaction with an old snapshot',
  (database) => {
    // Soft deletion and a filter make the lookup read a derived table.
    describe.each([
      ['an index', { unique: true }, {}, {}],
      ['no index', {}, {}, {}],
      ['a filter', {}, { deletedAt: deleteDate }, { filter: 'id > 0' }],
    ])('with %s', (_, index, more, options) => {
      const Team = entity('Team', { code: { ...text, ...index }, ...more });
      const Player = entity('Player', { name: { ...text, ...index }, team: text, age: int }, [
        ['name', 'unique', options],
        ['team', 'exist', { targetClass: () => Team, targetAttribute: 'code', ...options }],
      ]);
      const locking = () => database.queries.filter((sql) => sql.includes('LOCK IN SHARE MODE'));

      async function afterOthersWrote(action) {
        const dataSource = await database.open([Team, Player]);
        await dataSource.manager.insert(Team, { code: 'old' });
        await dataSource.manager.insert(Player, [{ name: 'a' }, { name: 'b' }, { name: 'c' }, { name: 'kept' }]);
        await dataSource.transaction(async (manager) => {
          await manager.count(Team);
          await dataSource.manager.insert(Team, [{ code: 'new' }, { code: 'newer' }]);
          await dataSource.manager.delete(Player, [1, 2, 3]);
          await action(manager);
        });
      }

      test('takes a parent that was committed since, and a value that was freed since', () =>
        afterOthersWrote(async (manager) => {
          await manager.save(Player, { name: 'a', team: 'new' });
          const players = [
            { name: 'b', team: 'new' },
            { name: 'c', team: 'newer' },
            { name: 'kept', team: 'none' },
          ];
          expect(await refusedCodes(manager.save(Player, players))).toEqual({
            '2.name': ['unique'],
            '2.team': ['exist'],
          });
          await manager.save(Player, players.slice(0, 2));
        }));

      test('takes no lock unless it would be refused, and validate() never does', () =>
        afterOthersWrote(async (manager) => {
          await manager.save(Player, [{ name: 'x', team: 'old' }, { name: 'y' }]);
          expect(codesOf(await validate(make(Player, { team: 'none' }), { manager }))).toEqual({ team: ['exist'] });
          expect(locking()).toEqual([]);
        }));
    });
  },
  ['mariadb'],
);

describeDatabases(
  'a refusal in a transaction where no lock shows newer rows',
  (database) => {
    test('is not looked up again', async () => {
      const Player = entity('Player', { bossId: int }, [['bossId', 'exist', { targetAttribute: 'id' }]]);
      const dataSource = await database.open([Player]);
      const saving = dataSource.transaction((manager) => manager.save(Player, { bossId: 9 }));
      expect(await refusedCodes(saving)).toEqual({ bossId: ['exist'] });
      expect(database.reads).toHaveLength(1);
    });
  },
  ['sqlite', 'postgres'],
);
