import {
  Column,
  DataSource,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { Rule, validate, validateData } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, text, toOne } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

/** Asks `exist` about each value alone, and about all in one batch. */
async function expectMissing(manager, view, targetAttribute, found, missing) {
  const rules: any = [['values', 'each', { rule: ['exist', { targetClass: () => view, targetAttribute }] }]];
  const missingAmong = async (values) =>
    (await validateData({ values }, rules, { manager })).issues.map(({ path }) => values[path[1]]);
  const alone: unknown[] = [];
  for (const value of [...found, ...missing]) alone.push(...(await missingAmong([value])));
  expect([alone, await missingAmong([...found, ...missing])]).toEqual([missing, missing]);
}

describeDatabases('a lookup into a view', (database) => {
  const Coupon = entity('Coupon', { code: { type: 'varchar', length: 4 }, ends: { type: Date }, live: int });

  @ViewEntity({ name: 'offer', expression: 'SELECT id, code, ends, live + 6 AS score FROM coupon WHERE live = 1' })
  class Offer {
    @ViewColumn() id;
    @ViewColumn() code;
    @ViewColumn() ends;
    @ViewColumn() score;
  }

  test("compares by each column's real type, alone or in a batch, and the transaction lives", async () => {
    const dataSource = await database.open([Coupon, Offer]);
    const ends = new Date('2030-01-02T03:04:05Z');
    await dataSource.manager.save(Coupon, [
      { code: '7', ends, live: 1 },
      { code: 'off', ends, live: 0 },
    ]);
    const samples = {
      id: [
        [1, '1'],
        [2, 'abc', '1abc', 1.5, '9'.repeat(30)],
      ],
      code: [
        ['7', 7],
        ['off', '007', 'far too long'],
      ],
      ends: [[ends], [new Date(0), 'never']],
      score: [
        [7, '7'],
        [6, 'x'],
      ],
    };
    await dataSource.transaction(async (manager) => {
      for (const [targetAttribute, [found, missing]] of Object.entries<any[][]>(samples))
        await expectMissing(manager, Offer, targetAttribute, found, missing);
    });
  });

  test('serves unique on a write, with a filter', async () => {
    const Draft = entity('Draft', { code: text }, [
      ['code', 'unique', { targetClass: () => Offer, filter: { score: 7 } }],
    ]);
    const { manager } = await database.open([Coupon, Offer, Draft]);
    await manager.save(Coupon, { code: 'on', ends: new Date(), live: 1 });
    expect(await refusedCodes(manager.save(Draft, [{ code: 'new' }, { code: 'on' }]))).toEqual({
      '1.code': ['unique'],
    });
  });
});

describeDatabases('a primary key that is also a foreign key', (database) => {
  @Entity()
  class Person {
    @PrimaryGeneratedColumn() id;
    @Column('varchar') name;
  }

  @Entity()
  class Pilot {
    @PrimaryColumn('int') personId;
    @OneToOne(() => Person) @JoinColumn({ name: 'personId' }) person;
  }

  @Entity()
  class Flight {
    @PrimaryGeneratedColumn() id;
    @Column('varchar', { nullable: true }) code;
    @ManyToMany(() => Pilot) @JoinTable() @Rule.exist() crew;
    @ManyToOne(() => Pilot) @Rule.exist() captain;
    @ManyToMany(() => Person)
    @JoinTable()
    @Rule.exist({ targetClass: () => Pilot, targetAttribute: 'personId' })
    reserves;
  }

  let manager;
  beforeEach(async () => {
    ({ manager } = await database.open([Person, Pilot, Flight]));
    await manager.save(Person, [{ name: 'a' }, { name: 'b' }]);
    await manager.save(Pilot, { personId: 1 });
  });

  test('is found from a record of either entity', async () => {
    const flight = (id) => ({ crew: [{ personId: id }], captain: { personId: id }, reserves: [{ id }] });
    await manager.save(Flight, flight(1));
    expect(await refusedCodes(manager.save(Flight, flight(2)))).toEqual({
      crew: ['exist'],
      captain: ['exist'],
      reserves: ['exist'],
    });
  });

  test('is found from the bare ids that loadRelationIds leaves in a relation', async () => {
    await manager.save(Flight, { crew: [{ personId: 1 }], captain: { personId: 1 }, reserves: [{ id: 1 }] });
    const [flight] = await manager.find(Flight, { loadRelationIds: true });
    expect(flight).toMatchObject({ crew: [1], captain: 1 });
    expect(codesOf(await validate(flight))).toEqual({});
    expect(codesOf(await validate(make(Flight, { crew: [1, 2], captain: 2 })))).toEqual({
      crew: ['exist'],
      captain: ['exist'],
    });
  });
});

describeDatabases(
  'a table in another schema',
  (database) => {
    test('is looked up, also through a partial index that names the table', async () => {
      await (await database.open([])).query('CREATE SCHEMA IF NOT EXISTS target');
      const Team = entity('Team', { name: text }, [], { schema: 'target' });
      const Player = entity('Player', { name: text, live: int, teamId: int }, [], {
        schema: 'target',
        relations: { team: toOne('Team') },
        indices: [
          { columns: ['name'], unique: true, where: '"target"."player"."live" = 1 AND player.name <> \'player.x\'' },
        ],
      });
      const { manager } = await database.open([Team, Player], { validation: { infer: true } });
      await manager.save(Player, [
        { name: 'a', live: 1 },
        { name: 'a', live: 0 },
        { name: 'player.x', live: 1 },
      ]);
      await manager.save(Player, { name: 'player.x', live: 1 });
      expect(codesOf(await validate(make(Player, { name: 'a', live: 1, teamId: 5 })))).toEqual({
        name: ['unique'],
        teamId: ['exist'],
      });
    });
  },
  ['postgres'],
);

describeDatabases(
  'an empty value that its column can hold',
  (database) => {
    test('is stored as it is', async () => {
      const columns = { point: 'cube', spans: 'int4multirange', tags: 'simple-array', host: 'inet' };
      const Sample = entity(
        'Sample',
        {
          name: text,
          ...Object.fromEntries(Object.entries(columns).map(([name, type]) => [name, { type, nullable: true }])),
        },
        [['name', 'required']],
      );
      const { manager } = await database.open([Sample]);
      await manager.save(Sample, { name: 'a', point: [], spans: [], tags: '', host: '' });
      expect(await manager.query('SELECT point::text, spans::text, tags, host FROM sample')).toEqual([
        { point: '()', spans: '{}', tags: '', host: null },
      ]);
    });
  },
  ['postgres'],
);

test('on SQL Server, a table of another database is named as TypeORM names it', async () => {
  const Member = entity('Member', { email: text }, [['email', 'unique']], { database: 'crm' });
  // There is no server to connect to, so the statement is read from the error that sending it ends in.
  const dataSource: any = new DataSource({ type: 'mssql', driver: {}, entities: [Member.schema] } as any);
  await dataSource.buildMetadatas();
  const runner = Object.assign(dataSource.createQueryRunner(), { query: (sql) => Promise.reject(new Error(sql)) });
  await expect(validate(make(Member, { email: 'a' }), { manager: runner.manager })).rejects.toThrow(
    'FROM "crm".."member" t',
  );
});

describeDatabases(
  "a lookup into a view's typed columns",
  (database) => {
    const token = '0b6d3f0e-6a51-4a57-9c1b-5d2f6c7e8a90';
    const samples = {
      flag: ['true', [true, 'true', 1], [false, 'maybe']],
      price: ['CAST(10.50 AS numeric(6, 2))', [10.5, '010.500'], [105, '10.5.0', '9'.repeat(30)]],
      round: ['CAST(100 AS numeric)', [100, '100.0'], [1, 10]],
      token: [`CAST('${token}' AS uuid)`, [token, token.toUpperCase()], ['abc']],
      day: [`DATE '2024-02-29'`, ['2024-02-29', new Date(2024, 1, 29)], ['2023-02-29', '0000-01-01']],
      moment: [
        `TIMESTAMPTZ '2024-05-01 10:00:00Z'`,
        [new Date('2024-05-01T10:00:00Z'), '2024-05-01T12:00+02:00'],
        ['2024-05-01T10:00:00+99:00', '2024-05-01T25:00'],
      ],
      words: [`CAST('1.50' AS text)`, ['1.50'], ['1.5', '01.50']],
    };
    const list = Object.entries(samples).map(([name, [sql]]) => `${sql} AS "${name}"`);

    @ViewEntity({ name: 'constants', expression: `SELECT ${list.join(', ')}` })
    class Constants {}
    for (const name of Object.keys(samples)) ViewColumn()(Constants.prototype, name);

    test('finds the usual spellings of a value, and no text ends the transaction', async () => {
      const dataSource = await database.open([Constants]);
      await dataSource.transaction(async (manager) => {
        for (const [targetAttribute, [, found, missing]] of Object.entries<any>(samples))
          await expectMissing(manager, Constants, targetAttribute, found, missing);
      });
    });
  },
  ['postgres'],
);
