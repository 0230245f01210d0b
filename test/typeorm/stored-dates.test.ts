import { EntitySchema } from 'typeorm';
import { audit, validate } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { entity, make, stored, text } from '../support/entities';
import { codesOf, refusedCodes } from '../support/issues';

// test/validators/date-zones.test.ts runs this file in other time zones too.

const berlin = { timeZone: 'Europe/Berlin' };
const dayFirst = { format: 'dd/MM/yyyy' };
const asText = { to: (value) => value, from: (date) => date?.toISOString() };

class Wrapped {
  constructor(readonly date) {}
}

async function openWith(database, column, rules, others = {}) {
  const Event = entity('Event', { at: { nullable: true, ...column }, note: text, ...others }, rules);
  const dataSource = await database.open([Event]);
  const findings = async () => (await audit(dataSource)).findings;
  return { Event, events: dataSource.getRepository(Event), values: () => stored(dataSource, Event, 'at'), findings };
}

describeDatabases('a date column', (database) => {
  const zoned = { type: database.name === 'postgres' ? 'timestamptz' : 'datetime' };
  const [day, time, moment] = [{ type: 'date' }, { type: 'time' }, { type: Date }];
  const eight = new Date('2026-06-01T08:00Z');
  const inPlace = { timestampAttribute: 'at', timestampAttributeFormat: 'dd.MM.yyyy HH:mm' };
  const cases: any[] = [
    [day, 'date', dayFirst, '03/04/2025', '2025-04-03'],
    [day, 'date', { format: 'yyyy-dd-MM' }, '2025-03-04', '2025-04-03'],
    [day, 'date', { format: 'd MMMM y', locale: 'fr', defaultTimeZone: 'Asia/Tokyo' }, '3 août 2025', '2025-08-03'],
    [day, 'date', { min: '2025-04-03', max: '2025-04-03' }, new Date('2025-04-03'), '2025-04-03'],
    [day, 'date', { min: '2025-04-03', max: '2025-04-03' }, new Date(2025, 3, 3), '2025-04-03'],
    [day, 'date', { defaultTimeZone: 'Asia/Tokyo' }, new Date('2025-04-02T15:10Z'), '2025-04-03'],
    [day, 'datetime', berlin, '2025-04-03T00:30', '2025-04-03'],
    [time, 'time', { format: 'h:mm a', ...berlin, min: '14:00' }, '2:30 PM', '14:30:00'],
    [time, 'time', {}, '10:00+02:00', '08:00:00'],
    [time, 'time', berlin, eight, '10:00:00'],
    [zoned, 'datetime', { ...berlin, min: '2026-06-01T10:00' }, '2026-06-01T10:00', eight],
    [moment, 'datetime', {}, '2026-06-01 08:00', eight],
    [moment, 'datetime', {}, '2026-06-01T10:00+02', eight],
    [moment, 'datetime', {}, eight.toISOString(), eight],
    [moment, 'datetime', { format: 'php:U' }, eight.getTime() / 1000, eight],
    [moment, 'datetime', { ...berlin, ...inPlace }, '2026-06-01T10:00', eight],
    [moment, 'date', { ...dayFirst, min: eight }, '01/06/2026', new Date('2026-06-01')],
    [{ ...moment, transformer: asText }, 'datetime', berlin, '2026-06-01T10:00', eight.toISOString()],
    [text, 'date', dayFirst, '03/04/2025', '03/04/2025'],
  ];

  test.each(cases)('%j under %s %j stores %p as %p', async (column, alias, options, at, expected) => {
    const { Event, events, values, findings } = await openWith(database, column, [['at', alias, options]], {
      id: { type: 'int', primary: true },
    });
    const validated = make(Event, { id: 1, at });
    await validate(validated);
    await events.save(validated);
    await events.save({ id: 2, at });
    await events.insert([{ id: 3, at }, { id: 4 }, { id: 5 }, { id: 6 }]);
    await events.update(4, { at });
    await events.upsert({ id: 5, at }, ['id']);
    await events.save({ id: 6, at });
    expect(await values()).toEqual(Array(6).fill(expected));

    const rows = await events.find();
    expect(codesOf(await validate(rows[0]))).toEqual({});
    await events.save(rows.map((row) => Object.assign(row, { note: 'again' })));
    await events.save({ ...rows[0] });
    expect([await values(), await findings()]).toEqual([Array(6).fill(expected), []]);
  });

  test.each([
    ['after', (date, unique) => [date, unique]],
    ['before', (date, unique) => [unique, date]],
  ])('a lookup %s the date rule compares the day that was read', async (_, order) => {
    const { Event, events } = await openWith(database, day, order(['at', 'date', dayFirst], ['at', 'unique']));
    await events.save({ at: '03/04/2025' });
    await events.save({ at: '04/03/2025' });
    expect(await refusedCodes(events.insert({ at: '3/4/2025' }))).toEqual({ at: ['unique'] });
    expect(codesOf(await validate(make(Event, { at: '3/4/2025' })))).toEqual({ at: ['unique'] });
  });

  test('upsert() merges into the row of the day that was read', async () => {
    const rules = [
      ['at', 'date', dayFirst],
      ['note', 'compare', { compareAttribute: 'month' }],
    ];
    const { events, values } = await openWith(database, { ...day, unique: true }, rules, { month: text });
    await events.insert([
      { at: '03/04/2025', month: 'April' },
      { at: '04/03/2025', month: 'March' },
    ]);
    await events.upsert({ at: '03/04/2025', note: 'April' }, ['at']);
    expect(await refusedCodes(events.upsert({ at: '03/04/2025', note: 'March' }, ['at']))).toEqual({
      note: ['compare'],
    });
    expect(await values()).toEqual(['2025-04-03', '2025-03-04']);
  });

  test('save() finds its row by the day that was read', async () => {
    const { events } = await openWith(database, { ...day, primary: true, nullable: false }, [['at', 'date', dayFirst]]);
    await events.save([{ at: '03/04/2025' }, { at: '04/03/2025' }, { at: '25/04/2025' }]);
    await events.save({ at: '03/04/2025', note: 'April' });
    expect(await events.findBy({ note: 'April' })).toEqual([{ at: '2025-04-03', note: 'April' }]);
    expect(await events.count()).toBe(3);
  });

  test('compare orders new text against a stored moment', async () => {
    const rules = [
      [['at', 'until'], 'datetime', berlin],
      ['until', 'compare', { compareAttribute: 'at', operator: '>' }],
    ];
    const { events } = await openWith(database, moment, rules, { until: text });
    const { id } = await events.save({ at: '2026-06-01T10:00', until: '2026-06-01T10:01' });
    expect(await refusedCodes(events.update(id, { until: '2026-06-01T09:59' }))).toEqual({ until: ['compare'] });
  });

  test('a time is within bounds as it is stored, on the other side of midnight', async () => {
    const { events } = await openWith(database, time, [['at', 'time', { max: '17:00' }]]);
    expect(await refusedCodes(events.save({ at: '01:00+02:00' }))).toEqual({ at: ['time.tooBig'] });
  });

  test('an object behind a transformer is judged by its moment, and stays as it is', async () => {
    const transformer = { to: (value) => value?.date, from: (date) => new Wrapped(date) };
    const { events } = await openWith(database, { ...moment, transformer }, [['at', 'datetime', { min: eight }]]);
    await events.save({ at: new Wrapped(eight) });
    expect(await events.save(await events.find())).toMatchObject([{ at: new Wrapped(eight) }]);
    expect(await refusedCodes(events.save({ at: new Wrapped(new Date(0)) }))).toEqual({ at: ['datetime.tooSmall'] });
  });

  test('a transformer that reads the format itself still gets the text', async () => {
    const to = (value) => value?.split('/').reverse().join('-');
    const transformer = { to, from: (value) => value?.split('-').reverse().join('/') };
    const { events, values } = await openWith(database, { ...day, transformer }, [['at', 'date', dayFirst]]);
    expect((await events.save({ at: '03/04/2025' })).at).toBe('03/04/2025');
    expect(await values()).toEqual(['03/04/2025']);
  });

  test('an embedded object is converted too', async () => {
    const schema = new EntitySchema({ name: 'Stay', columns: { arrival: { type: 'date' } } });
    const Trip = entity('Trip', {}, [['stay.arrival', 'date', dayFirst]], { embeddeds: { stay: { schema } } });
    const dataSource = await database.open([Trip]);
    await dataSource.manager.save(Trip, { stay: { arrival: '03/04/2025' } });
    expect(await stored(dataSource, Trip, 'stay')).toMatchObject([{ arrival: '2025-04-03' }]);
  });
});

describeDatabases('a date in the primary key', (database) => {
  test('finds its stored row by the day that its rule read', async () => {
    const Day = entity('Day', { id: { type: 'date', primary: true }, note: text }, [['id', 'date', dayFirst]]);
    const dataSource = await database.open([Day]);
    await dataSource.manager.save(Day, { id: '03/04/2025', note: 'first' });
    await dataSource.manager.save(Day, { id: '03/04/2025', note: 'second' });
    expect(await dataSource.manager.find(Day)).toMatchObject([{ id: '2025-04-03', note: 'second' }]);
  });
});

describeDatabases(
  'a column of whole seconds',
  (database) => {
    test('is judged as the database rounds it', async () => {
      const { events } = await openWith(database, { type: Date, precision: 0 }, [
        ['at', 'datetime', { min: '2026-06-01T08:00:00.100' }],
      ]);
      expect(await refusedCodes(events.save({ at: '2026-06-01T08:00:00.200' }))).toEqual({ at: ['datetime.tooSmall'] });
    });
  },
  ['postgres', 'mariadb'],
);

describeDatabases(
  'a time with a zone',
  (database) => {
    test("gets the rule's offset", async () => {
      const { events, values } = await openWith(database, { type: 'timetz' }, [['at', 'time', berlin]]);
      await events.save({ at: '10:00' });
      await events.save(await events.find());
      expect(await values()).toEqual(['10:00:00+01']);
    });
  },
  ['postgres'],
);
