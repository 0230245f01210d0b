import { inspect } from 'node:util';
import { QueryFailedError } from 'typeorm';
import { addValidationListener, ValidationError } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, infer, int, make, stored, text, toMany, toOne } from '../../support/entities';
import { codesOf, refusal, refusedCodes } from '../../support/issues';

const SECRET = 'secret@example.com';

describeDatabases('a write that loses a race', (database) => {
  async function setUp(options = {}) {
    const Team = entity('Team', { name: text });
    const User = entity(
      'User',
      { email: { ...text, unique: true }, badge: { ...text, unique: true }, teamId: int },
      [
        ['email', 'unique', { message: 'Taken: {attribute}' }],
        ['teamId', 'exist', { targetRelation: 'team' }],
      ],
      {
        tableName: 'users',
        relations: { team: { type: 'many-to-one', target: 'Team', joinColumn: { name: 'teamId' } } },
      },
    );
    const dataSource = await database.open([Team, User], options);
    /** Runs SQL between the rules of the next write and its statements. */
    const interfere = (sql, runner?) => {
      const stop = addValidationListener(User, 'afterValidate', async ({ manager }) => {
        stop();
        await (runner ?? manager).query(sql);
      });
    };
    return { User, Team, dataSource, manager: dataSource.manager, interfere };
  }
  const takeAddress = `INSERT INTO users (email) VALUES ('${SECRET}')`;

  test("gets the rule's own error, with a cause that holds no value", async () => {
    const { User, manager, interfere } = await setUp();
    interfere(takeAddress);
    const user = make(User, { email: SECRET });
    const error = await refusal(manager.save(user));
    expect(error.issues).toEqual((await refusal(manager.save(user))).issues);
    expect(error.errors).toEqual({ email: ['Taken: Email'] });
    expect(error.cause).toBeInstanceOf(QueryFailedError);
    expect(error.cause).toMatchObject({ code: expect.stringMatching(/^(23505|ER_DUP_ENTRY|SQLITE_CONSTRAINT)/) });
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain('secret');
  });

  test('is told which record of a batch lost, on every path', async () => {
    const { User, dataSource, manager, interfere } = await setUp();
    await manager.save(User, { email: 'first' });
    const batch = () => ['a', 'b', SECRET].map((email) => ({ email }));
    const writes = [
      [() => manager.save(User, batch(), { chunk: 2 }), '2.email'],
      [() => manager.insert(User, batch()), '2.email'],
      [() => manager.save(User, { id: 1, email: SECRET }), 'email'],
      [() => manager.update(User, 1, { email: SECRET }), 'email'],
    ] as const;
    for (const [write, path] of writes) {
      interfere(takeAddress);
      expect(await refusedCodes(write())).toEqual({ [path]: ['unique'] });
      expect(await stored(dataSource, User, 'email')).toEqual(['first', SECRET]);
      await manager.delete(User, { email: SECRET });
    }
  });

  test('gets exist when the parent has just been deleted', async () => {
    const { User, Team, manager, interfere } = await setUp();
    await manager.save(Team, [{ name: 'a' }, { name: 'b' }]);
    interfere('DELETE FROM team WHERE id = 2');
    expect(await refusedCodes(manager.save(User, [{ teamId: 1 }, { teamId: 2 }]))).toEqual({ '1.teamId': ['exist'] });
  });

  test("keeps the driver's error for a violation that maps to no rule", async () => {
    const { User, manager } = await setUp();
    await manager.save(User, { email: 'a', badge: 'gold' });
    await expect(manager.save(User, { email: 'b', badge: 'gold' })).rejects.toBeInstanceOf(QueryFailedError);
    await expect(manager.save(User, { email: 'a' }, { validate: false })).rejects.toBeInstanceOf(QueryFailedError);
  });

  test("leaves the caller's transaction usable, with none of the refused call in it", async () => {
    const { User, dataSource, interfere } = await setUp();
    await dataSource.transaction(async (manager) => {
      await manager.save(User, { email: 'before' });
      interfere(takeAddress);
      await refusal(manager.save(User, [{ email: 'a' }, { email: SECRET }], { chunk: 1 }));
      await manager.save(User, { email: 'after' });
    });
    expect(await stored(dataSource, User, 'email')).toEqual(['before', SECRET, 'after']);
  });

  test('is still translated without a savepoint', async () => {
    const { User, dataSource, interfere } = await setUp({ validation: { savepoints: false } });
    interfere(takeAddress);
    expect(await refusedCodes(dataSource.transaction((manager) => manager.save(User, { email: SECRET })))).toEqual({
      email: ['unique'],
    });
    expect(database.queries.join()).not.toContain('SAVEPOINT');
  });

  test('can be corrected and saved again: listeners start over, and ids of undone inserts are gone', async () => {
    const { User, dataSource, manager, interfere } = await setUp();
    dataSource.subscribers.push({ beforeInsert: ({ entity }) => void (entity.badge = `#${entity.badge}`) });
    const users = [make(User, { email: 'a', badge: 'a' }), make(User, { email: SECRET, badge: 'b' })];
    interfere(takeAddress);
    await refusal(manager.save(users, { chunk: 1 }));
    expect(users).toEqual([
      { email: 'a', badge: 'a' },
      { email: SECRET, badge: 'b' },
    ]);
    users[1].email = 'b';
    await manager.save(users);
    expect(await stored(dataSource, User, 'badge')).toEqual([null, '#a', '#b']);
  });

  test('twenty concurrent saves of one address give one row and nineteen field errors', async () => {
    const { User, manager } = await setUp();
    const saves = Array.from({ length: 20 }, (_, index) =>
      index % 2
        ? manager.save(User, { email: SECRET })
        : manager.transaction((inner) => inner.save(User, { email: SECRET })),
    );
    const failures = (await Promise.allSettled(saves)).flatMap((outcome) =>
      outcome.status === 'rejected' ? [outcome.reason] : [],
    );
    expect(failures.map((error) => (error instanceof ValidationError ? codesOf(error) : error))).toEqual(
      Array(19).fill({ email: ['unique'] }),
    );
    expect(await manager.count(User)).toBe(1);
  });

  if (database.name !== 'sqlite') {
    test('is translated in a snapshot that cannot see the winner, whatever the index is called', async () => {
      const { User, dataSource, interfere } = await setUp();
      const runner = dataSource.createQueryRunner();
      const table = (await runner.getTable('users'))!;
      const isOnEmail = ({ columnNames }) => columnNames.includes('email');
      if (database.name === 'postgres') await runner.dropUniqueConstraint(table, table.uniques.find(isOnEmail)!);
      else await runner.dropIndex(table, table.indices.find(isOnEmail)!);
      await runner.query('CREATE UNIQUE INDEX handmade ON users (email)');
      interfere(takeAddress, runner);
      const saving = dataSource.transaction('REPEATABLE READ', (manager) =>
        manager.save(User, [{ email: `x${SECRET}` }, { email: SECRET }]),
      );
      expect(await refusedCodes(saving).finally(() => runner.release())).toEqual({ '1.email': ['unique'] });
    });

    test('a lost connection reaches the caller as itself', async () => {
      const { User, dataSource, manager } = await setUp();
      const runner = dataSource.createQueryRunner();
      const [{ id }] = await runner.query(
        `SELECT ${database.name === 'postgres' ? 'pg_backend_pid' : 'CONNECTION_ID'}() AS id`,
      );
      await manager.query(database.name === 'postgres' ? `SELECT pg_terminate_backend(${id}, 5000)` : `KILL ${id}`);
      const error = await runner.manager.save(User, { email: 'a' }).catch((error) => error);
      await runner.release();
      expect(error.name).toMatch(/^Query(Failed|RunnerAlreadyReleased)Error$/);
      expect(await manager.count(User)).toBe(0);
    });
  }

  if (database.name === 'mariadb') {
    test('is translated whatever language the server speaks', async () => {
      const { User, dataSource, interfere } = await setUp();
      interfere(takeAddress, dataSource);
      const saving = dataSource.transaction(async (manager) => {
        await manager.query("SET lc_messages = 'de_DE'");
        await manager.save(User, { email: SECRET });
      });
      expect(await refusedCodes(saving)).toEqual({ email: ['unique'] });
    });
  }
});

describeDatabases('a constraint that the lookups cannot foresee', (database) => {
  test('a swap of two indexed values is a field error', async () => {
    const Seat = entity('Seat', { no: { ...int, unique: true } }, [['no', 'unique']]);
    const { manager } = await database.open([Seat]);
    await manager.save(Seat, [{ no: 1 }, { no: 2 }]);
    expect(
      Object.values(
        await refusedCodes(
          manager.save(Seat, [
            { id: 1, no: 2 },
            { id: 2, no: 1 },
          ]),
        ),
      )[0],
    ).toEqual(['unique']);
  });

  test('a child that replaces a deleted sibling under an index gets a field error', async () => {
    const Order = entity('Order', { note: text }, [], { relations: { lines: toMany('Line', 'order') } });
    const Line = entity('Line', { sku: text }, [], {
      uniques: [{ columns: ['sku', 'order'] }],
      relations: { order: toOne('Order', { inverseSide: 'lines', orphanedRowAction: 'delete' }) },
    });
    const { manager } = await database.open([Order, Line], infer);
    await manager.save(Order, { note: 'n', lines: [{ sku: 'a' }] });
    expect(await refusedCodes(manager.save(Order, { id: 1, lines: [{ sku: 'b' }, { sku: 'a' }] }))).toEqual({
      'lines.1.sku': ['unique'],
    });
  });

  test("an index that refuses '' gives a field error, though unique skips it", async () => {
    const User = entity('User', { email: { ...text, unique: true } }, [['email', 'unique']]);
    const dataSource = await database.open([User], infer);
    await dataSource.manager.save(User, { email: '' });
    expect(await refusedCodes(dataSource.manager.save(User, { email: '' }))).toEqual({ email: ['unique'] });
  });
});
