import { Check, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Rule, RuleConfigError, validate } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, infer, int, make, stored, text, toMany, toOne } from '../../support/entities';
import { codesOf, refusal, refusedCodes } from '../../support/issues';

describeDatabases('@Rule.constraint', (database) => {
  @Entity()
  class Booking {
    @PrimaryGeneratedColumn() id!: number;
    @Column('int') @Rule.constraint({ name: 'seats_fit', message: '{attribute} cannot be {value}.' }) seats!: number;
    @Column('int', { default: 9 }) @Rule.constraint({ name: 'seats_fit', on: 'resize' }) room!: number;
  }

  async function open() {
    const dataSource = await database.open([Booking]);
    const key = {
      sqlite: 'INTEGER PRIMARY KEY',
      postgres: 'SERIAL PRIMARY KEY',
      mariadb: 'INT AUTO_INCREMENT PRIMARY KEY',
    };
    await dataSource.query('DROP TABLE booking');
    await dataSource.query(
      `CREATE TABLE booking (id ${key[database.name]}, seats INT, room INT DEFAULT 9, CONSTRAINT seats_fit CHECK (seats <= room), CONSTRAINT other CHECK (seats <> 7))`,
    );
    return dataSource;
  }

  test('turns a violation of a constraint from a migration into its issue, on every path', async () => {
    const { manager } = await open();
    const error = await refusal(manager.save(Booking, { seats: 12 }));
    expect([error.errors, codesOf(error)]).toEqual([{ seats: ['Seats cannot be 12.'] }, { seats: ['constraint'] }]);
    expect(JSON.stringify([error.cause, String(error.cause)])).not.toContain('12');
    await manager.insert(Booking, { seats: 2 });
    expect(await refusedCodes(manager.insert(Booking, { seats: 12 }))).toEqual({ seats: ['constraint'] });
    expect(await refusedCodes(manager.update(Booking, { seats: 2 }, { room: 1 }))).toEqual({ seats: ['constraint'] });
    expect(await refusedCodes(manager.save(Booking, { seats: 12 }, { scenario: 'resize' }))).toEqual({
      seats: ['constraint'],
      room: ['constraint'],
    });
  });

  test('leaves the transaction usable, and any other constraint to the driver', async () => {
    const dataSource = await open();
    await dataSource.transaction(async (manager) => {
      await refusal(manager.save(Booking, { seats: 12 }));
      await manager.save(Booking, { seats: 1 });
    });
    expect(await stored(dataSource, Booking, 'seats')).toEqual([1]);
    await expect(dataSource.manager.save(Booking, { seats: 7 })).rejects.toMatchObject({ name: 'QueryFailedError' });
  });
});

test('@Rule.constraint needs a name', async () => {
  await expect(validate(make(entity('Plain', { a: int }, [['a', 'constraint']])))).rejects.toThrow(RuleConfigError);
});

test("a model's own method named constraint keeps its meaning", async () => {
  const Span = entity('Span', { a: int }, [['a', 'constraint']]);
  Span.prototype.constraint = (value) => value > 1;
  expect(codesOf(await validate(make(Span, { a: 1 })))).toEqual({ a: ['custom'] });
});

describeDatabases(
  'an inferred check constraint',
  (database) => {
    const checks = [{ expression: '"low" <= high' }];

    test('is an issue on the columns that it names, of the records that break it', async () => {
      const Chart = entity('Chart', { name: text }, [], { relations: { spans: toMany('Span', 'chart') } });
      const Span = entity('Span', { low: int, high: int }, [], { checks, relations: { chart: toOne('Chart') } });
      const { manager } = await database.open([Chart, Span], infer);
      const spans = [
        [1, 2],
        [2, 1],
        [3, null],
        [5, 4],
      ].map(([low, high]) => ({ low, high }));
      expect(Object.keys(await refusedCodes(manager.save(Chart, { name: 'a', spans })))).toEqual([
        'spans.1.low',
        'spans.1.high',
        'spans.3.low',
        'spans.3.high',
      ]);
      expect(await manager.count(Chart)).toBe(0);
    });

    test('that names no column is an issue of the whole model, and none is inferred unasked', async () => {
      const Closed = entity('Closed', { a: int }, [], {
        checks: [{ expression: '1 = 0' }],
        define: { infer: 'exact' },
      });
      const Span = entity('Span', { low: int, high: int }, [['low', 'integer']], { checks });
      const { manager } = await database.open([Closed, Span]);
      expect((await refusal(manager.save(Closed, { a: 1 }))).errors).toEqual({ '*': ['Closed is not allowed.'] });
      await expect(manager.save(Span, { low: 2, high: 1 })).rejects.toMatchObject({ name: 'QueryFailedError' });
    });

    test('gives way to a rule that claims it, also in an embedded object', async () => {
      class Range {
        @Column('int', { name: 'low' }) low;
        @Column('int', { name: 'high' }) @Rule.constraint({ name: 'ordered' }) high;
      }
      @Entity()
      @Check('ordered', 'low <= high')
      class Gauge {
        @PrimaryGeneratedColumn() id;
        @Column(() => Range, { prefix: false }) range;
      }
      const { manager } = await database.open([Gauge], infer);
      expect(await refusedCodes(manager.save(Gauge, { range: { low: 2, high: 1 } }))).toEqual({
        'range.high': ['constraint'],
      });
    });
  },
  ['sqlite', 'postgres'],
);

describeDatabases(
  'what only PostgreSQL has',
  (database) => {
    test('an exclusion constraint is an issue of the record that it refuses', async () => {
      const Stay = entity('Stay', { nights: { type: 'int4range' } }, [], {
        exclusions: [{ expression: 'USING gist ("nights" WITH &&)' }],
      });
      const { manager } = await database.open([Stay], infer);
      await manager.save(Stay, { nights: '[1,5)' });
      expect(await refusedCodes(manager.save(Stay, [{ nights: '[7,9)' }, { nights: '[4,6)' }]))).toEqual({
        '1.nights': ['constraint'],
      });
    });

    test('a unique index on an array is an issue, in a transaction that goes on', async () => {
      const Route = entity('Route', { stops: { type: 'text', array: true, unique: true } });
      const dataSource = await database.open([Route], infer);
      await dataSource.transaction(async (manager) => {
        await manager.save(Route, { stops: ['a', 'b'] });
        expect(await refusedCodes(manager.save(Route, { stops: ['a', 'b'] }))).toEqual({ stops: ['unique'] });
        expect(await refusedCodes(manager.save(Route, [{ stops: ['c'] }, { stops: ['a', 'b'] }]))).toEqual({
          '1.stops': ['unique'],
        });
      });
    });

    test('without inference, an attribute with a rule refuses a NUL', async () => {
      const columns = {
        name: text,
        data: { type: 'jsonb', nullable: true },
        tags: { ...text, array: true },
        free: text,
      };
      const Note = entity('Note', columns, [
        ['name', 'string'],
        [['data', 'tags'], 'safe'],
      ]);
      const { manager } = await database.open([Note]);
      const values = { name: 'a\0', data: { a: ['\0'] }, tags: ['\0'] };
      const codes = { name: ['string'], data: ['string'], tags: ['string'] };
      expect(codesOf(await validate(make(Note, values)))).toEqual(codes);
      expect(await refusedCodes(manager.save(Note, values))).toEqual(codes);
      expect(await refusedCodes(manager.update(Note, 1, values))).toEqual(codes);
      expect(database.queries.join()).not.toMatch(/INSERT|UPDATE/);
      await manager.save(Note, { name: 'a', data: { a: '\\u0000' } });
      await expect(manager.save(Note, { free: '\0' })).rejects.toMatchObject({ name: 'QueryFailedError' });
    });

    test('a listener or a transformer may still remove the NUL, and one that stays is refused', async () => {
      const transformer = { to: (value) => value?.replace('\0', ''), from: (value) => value };
      const Note = entity('Note', { name: text, body: { ...text, transformer } }, [[['name', 'body'], 'string']]);
      const dataSource = await database.open([Note]);
      dataSource.subscribers.push({ beforeInsert: ({ entity }) => void (entity.name = transformer.to(entity.name)) });
      await dataSource.manager.save(Note, { name: 'a\0', body: 'b\0' });
      const notes = [{ name: 'a' }, { name: '\0\0' }, { body: '\0\0' }];
      expect(await refusedCodes(dataSource.manager.save(Note, notes))).toEqual({
        '1.name': ['string'],
        '2.body': ['string'],
      });
    });
  },
  ['postgres'],
);

describeDatabases(
  "a table's own character set",
  (database) => {
    test('refuses a character as an issue although no column declares it', async () => {
      const Note = entity('Note', { name: text, body: text });
      const { manager } = await database.open([Note], infer);
      await manager.query('ALTER TABLE note CONVERT TO CHARACTER SET utf8mb3');
      const { errors } = await refusal(manager.save(Note, [{ name: 'é' }, { name: 'é', body: '😀' }]));
      expect(errors).toEqual({ '1.body': ['Body contains a character that cannot be stored.'] });
    });
  },
  ['mariadb'],
);

describeDatabases(
  'a type with a syntax of its own',
  (database) => {
    const columns = (...types) => Object.fromEntries(types.map((type) => [type, { type, nullable: true }]));
    const Host = entity('Host', {
      ...columns('inet', 'cidr', 'macaddr', 'interval', 'int4range', 'money'),
      name: text,
    });

    test.each([
      ['inet', '10.0.0.1', '10.0.0.256'],
      ['cidr', '10.0.0.0/8', '10.0.0.1/8'],
      ['macaddr', '08:00:2b:01:02:03', '08:00'],
      ['interval', '2 days', 'a "long" while'],
      ['int4range', '[1,5)', '1 to 5'],
      ['money', '$1.50', 'a lot'],
    ])('refuses what is no %s as an issue of its record', async (type, good, bad) => {
      const { manager } = await database.open([Host], infer);
      const hosts = [{ [type]: good, name: bad }, { [type]: bad }];
      await manager.transaction(async (inner) => {
        expect(await refusedCodes(inner.save(Host, hosts))).toEqual({ [`1.${type}`]: ['column'] });
        const { id } = await inner.save(Host, { [type]: good });
        expect(await refusedCodes(inner.update(Host, id, { [type]: bad }))).toEqual({ [type]: ['column'] });
      });
      expect(await manager.count(Host)).toBe(1);
    });

    test("leaves the driver's error where nothing is inferred, or a condition is at fault", async () => {
      const failure = { name: 'QueryFailedError' };
      await expect((await database.open([Host])).manager.save(Host, { inet: 'x' })).rejects.toMatchObject(failure);
      const { manager } = await database.open([Host], infer);
      await expect(manager.update(Host, { inet: 'x' }, { inet: '::1' })).rejects.toMatchObject(failure);
    });
  },
  ['postgres'],
);
