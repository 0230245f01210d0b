import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { DateValidator, Rule, validateSync } from 'typeorm-rules';
import { formWith } from '../support/models';
import { check, refusesOptions, verdicts } from './support';

// date-zones.test.ts runs this file again in other time zones.
const expectedZone = process.env.EXPECTED_ZONE;
if (expectedZone) {
  test('the process is in the zone that was asked for', () => {
    expect(new Intl.DateTimeFormat().resolvedOptions().timeZone).toBe(expectedZone);
  });
}

describe('date', () =>
  verdicts(
    'date',
    {},
    {
      valid: ['2024-02-29', '0001-01-01', new Date(0)],
      date: [
        '2023-02-29',
        '1900-02-29',
        '2024-13-01',
        '2024-01-00',
        '24-02-03',
        '2024-2-3',
        '0000-01-01',
        '2024-02-29\n',
        '2024-02-29T10:00',
        new Date(NaN),
        20240229,
      ],
    },
  ));
describe('time', () =>
  verdicts(
    'time',
    {},
    {
      valid: ['00:00', '23:59:59', '10:00:00.123', '10:00Z', '10:00:00+02'],
      time: ['24:00', '10:60', '10:00:60', '9:30', '10:00+24:00'],
    },
  ));
describe('datetime', () =>
  verdicts(
    'datetime',
    {},
    {
      valid: [
        '2024-02-29T10:00',
        '2024-02-29 10:00:01',
        '2024-02-29T10:00:00.000Z',
        '2024-02-29T10:00-0930',
        '2024-03-10T02:30',
      ],
      datetime: ['2024-02-29', '2023-02-29T10:00', '2024-02-29T24:00'],
    },
  ));
describe('what toISOString() gives', () => {
  const sent = '2024-02-28T23:30:00.000Z';

  test.each(['date', 'time', 'datetime'])('passes %s as it is, unless its day does not exist', async (alias) => {
    expect(await check(alias, {}, sent)).toMatchObject({ code: 'valid', model: { field: sent } });
    expect((await check(alias, {}, '2023-02-29T10:00:00.000Z')).code).toBe(alias);
    expect((await check(alias, { format: 'yyyy-MM-dd' }, sent)).code).toBe(alias);
  });

  test("stands for its day or its time in the rule's zone", async () => {
    expect((await check('date', { max: '2024-02-28' }, sent)).code).toBe('valid');
    expect((await check('date', { max: '2024-02-28', defaultTimeZone: '+01:00' }, sent)).code).toBe('date.tooBig');
    expect((await check('time', { max: '12:00' }, sent)).code).toBe('time.tooBig');
    expect((await check('time', { max: '12:00', timeZone: '+01:00' }, sent)).code).toBe('valid');
  });
});

test('an empty value passes in a model even without skipOnEmpty, and fails on its own', async () => {
  expect((await check('date', { skipOnEmpty: false }, '')).code).toBe('valid');
  expect((await new DateValidator().validate('')).valid).toBe(false);
});

describe('a daylight-saving gap', () =>
  verdicts(
    'datetime',
    { timeZone: 'Europe/Berlin' },
    {
      valid: ['2024-03-31T01:59', '2024-03-31T03:00', '2024-03-31T02:30Z', '2024-10-27T02:30'],
      datetime: ['2024-03-31T02:00', '2024-03-31T02:59'],
    },
  ));
describe('a pattern', () =>
  verdicts(
    'date',
    { format: 'dd.MM.yyyy' },
    { valid: ['03.02.2024', '3.2.2024'], date: ['03.02.24', '03x02x2024', '31.04.2024'] },
  ));
describe('strictDateFormat', () =>
  verdicts(
    'date',
    { format: 'dd MMM yyyy', strictDateFormat: true },
    {
      valid: ['03 Feb 2024'],
      date: ['3 Feb 2024', '03 feb 2024', '03 February 2024', '30 Feb 2024'],
    },
  ));
describe('a list of formats', () =>
  verdicts(
    'date',
    { format: ['yyyy-MM-dd', 'php:d/m/Y'] },
    { valid: ['2024-02-03', '03/02/2024'], date: ['03.02.2024'] },
  ));
describe('a 12-hour clock', () =>
  verdicts(
    'time',
    { format: 'h:mm a' },
    { valid: ['12:00 AM', '9:30\u202fpm'], time: ['13:30 PM', '0:30 AM', '9:30'] },
  ));
describe('a weekday must suit the date', () =>
  verdicts('date', { format: 'EEE, d MMM yyyy' }, { valid: ['Thu, 29 Feb 2024'], date: ['Fri, 29 Feb 2024'] }));
describe('a day without a year', () => verdicts('date', { format: 'dd.MM.' }, { valid: ['29.02.'], date: ['30.02.'] }));
describe('a day of the year', () =>
  verdicts('date', { format: 'yyyy-DDD' }, { valid: ['2024-366'], date: ['2023-366', '2023-000'] }));
describe('a zone in the text', () =>
  verdicts('time', { format: 'HH:mm VV' }, { valid: ['10:00 UTC'], time: ['10:00 Mars/Base'] }));

test.each([
  [{ format: 'yyyyMMddHHmm' }, '202402031005', '2024-02-03T10:05Z'],
  [{ format: 'd.M.yy' }, '3.2.69', '2069-02-03'],
  [{ format: 'd. MMMM yyyy', locale: 'de' }, '3. märz 2024', '2024-03-03'],
  [{ format: 'd MMMM yyyy', locale: 'ru' }, '3 марта 2024', '2024-03-03'],
  [{ format: 'LLLL yyyy', locale: 'ru' }, 'март 2024', '2024-03-01'],
  [{ format: 'yyyy年M月d日', locale: 'ja' }, '2024年3月3日', '2024-03-03'],
  [{ format: 'MMMM d yyyy', locale: 'ja' }, '3月 3 2024', '2024-03-03'],
  [{ format: "yyyy-MM-dd h 'o''clock' a" }, "2024-02-03 12 o'clock AM", '2024-02-03T00:00Z'],
  [{ format: 'yyyy-MM-dd HH:mm VV' }, '2024-07-01 12:00 Asia/Tokyo', '2024-07-01T03:00Z'],
  [{ format: "yyyy-MM-dd'T'HH:mm:ss.SSSXXX" }, '2024-07-01T12:00:00.500-09:30', '2024-07-01T21:30Z'],
  [{ format: 'php:!l, F jS Y \\a\\t g:ia' }, 'Saturday, February 3rd 2024 at 1:05pm', '2024-02-03T13:05Z'],
  [{ format: 'php:U', timeZone: 'Asia/Tokyo' }, '86400', '1970-01-02'],
  [{ format: 'php:c' }, '2024-07-01T12:00:00+02:00', '2024-07-01T10:00Z'],
  [{ timeZone: 'Europe/Berlin' }, '2024-10-27T02:30', '2024-10-27T00:30Z'],
  [{ timeZone: '+05:30' }, '2024-01-01T05:30', '2024-01-01'],
  [{ format: 'yyyy-MM-dd', timeZone: 'Asia/Tokyo' }, '2024-01-01', '2024-01-01'],
  [{ format: 'yyyy-MM-dd', defaultTimeZone: 'Asia/Tokyo' }, '2024-01-01', '2023-12-31T15:00Z'],
  [{ format: 'yyyy-MM-dd', defaultTimeZone: 'America/Sao_Paulo' }, '2018-11-04', '2018-11-04T03:00Z'],
])('%p reads %p as %s', async (options, value, expected) => {
  const { model } = await check('datetime', { ...options, timestampAttribute: 'at' }, value);
  expect(model).toMatchObject({ field: value, at: Date.parse(expected) / 1000 });
});

describe('bounds as text', () =>
  verdicts(
    'date',
    { format: 'dd.MM.yyyy', min: '01.01.2024', max: '2024-01-31' },
    {
      valid: ['01.01.2024', '31.01.2024', new Date('2024-01-31T23:00Z')],
      'date.tooSmall': ['31.12.2023'],
      'date.tooBig': ['01.02.2024', new Date('2024-02-01T00:00Z')],
    },
  ));
describe('a day is not before a moment within it', () =>
  verdicts(
    'date',
    { min: () => new Date('2024-01-02T15:00Z') },
    {
      valid: ['2024-01-02'],
      'date.tooSmall': ['2024-01-01', new Date('2024-01-02T14:00Z')],
    },
  ));
describe('bounds of a time of day', () =>
  verdicts(
    'time',
    { min: '09:00', max: '17:00', timeZone: 'Asia/Tokyo' },
    {
      valid: ['09:00', new Date('2024-01-01T03:00Z')],
      'time.tooSmall': ['08:59:59'],
      'time.tooBig': ['17:00:01'],
    },
  ));

test('a bound is worded in the format that the user has to type', async () => {
  const { issues } = await check('date', { format: 'dd.MM.yyyy', min: new Date('2024-02-03') }, '01.01.2024');
  expect(issues).toMatchObject([{ message: 'Field cannot be before 03.02.2024.', params: { min: '03.02.2024' } }]);
});

test('a bound from the model stays out of the issue, is ignored while empty, and fails if it is no date', async () => {
  const after = (start) => check('date', { min: (model) => model.start }, '2024-01-01', { start });
  expect((await after('2024-06-01')).issues).toEqual([
    { path: ['field'], code: 'date.tooSmall', message: 'Field is too early.', params: {} },
  ]);
  expect((await after(null)).code).toBe('valid');
  expect((await after('soon')).code).toBe('date.tooSmall');
});

describe('timestampAttribute', () => {
  test.each([
    ['yyyy-MM-dd HH:mm:ssxxx', '2024-07-02 08:04:05+09:00'],
    ['php:D, jS M y h:i a e', 'Tue, 2nd Jul 24 08:04 am Asia/Tokyo'],
    ['DDD k K SSS X Z', '184 8 8 678 +09 +0900'],
    ['php:U', '1719875045'],
  ])('is written as %p', async (timestampAttributeFormat, expected) => {
    const options = { timestampAttribute: 'at', timestampAttributeFormat, timestampAttributeTimeZone: 'Asia/Tokyo' };
    expect((await check('datetime', options, '2024-07-01T23:04:05.678Z')).model.at).toBe(expected);
  });

  test.each([
    [1, 'st'],
    [11, 'th'],
    [12, 'th'],
    [22, 'nd'],
    [23, 'rd'],
    [30, 'th'],
    [31, 'st'],
  ])('day %i ends in %s', async (day, suffix) => {
    const options = { timestampAttribute: 'at', timestampAttributeFormat: 'php:jS' };
    expect((await check('date', options, new Date(Date.UTC(2024, 0, day)))).model.at).toBe(day + suffix);
  });

  test('is left alone when the value fails, and cleared by an empty one without skipOnEmpty', async () => {
    const options = { timestampAttribute: 'at', max: '2000-01-01', skipOnEmpty: false };
    expect((await check('date', options, '2024-01-01', { at: 1 })).model.at).toBe(1);
    expect(await check('date', options, '', { at: 1 })).toMatchObject({ code: 'valid', model: { at: null } });
  });

  test('a converted value passes again, within the bounds', async () => {
    const options = { timestampAttribute: 'field', min: '2024-01-01' };
    expect(await check('date', options, 1709164800)).toMatchObject({ code: 'valid', model: { field: 1709164800 } });
    expect((await check('date', options, 5)).code).toBe('date.tooSmall');
    const asText = { format: 'dd.MM.yyyy', timestampAttribute: 'field', timestampAttributeFormat: 'yyyy-MM-dd' };
    expect(await check('date', asText, '2024-02-29')).toMatchObject({ code: 'valid', model: { field: '2024-02-29' } });
  });

  test('a converted day stays the same day in any timestampAttributeTimeZone', async () => {
    const options = {
      timestampAttribute: 'field',
      timestampAttributeFormat: 'dd.MM.yyyy',
      timestampAttributeTimeZone: 'America/Lima',
    };
    expect((await check('date', options, '29.02.2024')).model.field).toBe('29.02.2024');
  });

  test('validating twice does not shift a time twice', () => {
    const format = 'yyyy-MM-dd HH:mm';
    const options = { format, timeZone: 'Asia/Tokyo', timestampAttribute: 'at', timestampAttributeFormat: format };
    const model = formWith([['at', 'datetime', options]], { at: '2024-01-01 12:00' });
    validateSync(model);
    validateSync(model);
    expect(model.at).toBe('2024-01-01 03:00');
  });

  test('gets what its column holds', () => {
    class Period {
      @Column('datetime') from: any;
    }
    @Entity()
    class Meeting {
      @PrimaryGeneratedColumn() id: any;
      @Column('datetime') @Rule.datetime({ timestampAttribute: 'at' }) at: any = '2024-02-03T10:00:00.5Z';
      @Column('date')
      @Rule.date({ format: 'd.M.yyyy', defaultTimeZone: 'Asia/Tokyo', timestampAttribute: 'day' })
      day: any = '3.2.2024';
      @Column('bigint') @Rule.date({ timestampAttribute: 'seconds' }) seconds: any = '86400';
      @Column(() => Period) period: any;
      @Rule.date({ timestampAttribute: 'period.from' }) start: any = '2024-02-03';
    }
    const meeting = new Meeting();
    expect(validateSync(meeting).errors).toEqual({});
    expect(meeting).toMatchObject({
      at: new Date('2024-02-03T10:00:00.5Z'),
      day: '2024-02-03',
      seconds: 86400,
      period: { from: new Date('2024-02-03') },
    });
  });
});

test('a lone value is checked without a promise', () => {
  expect(new DateValidator({ format: 'php:j F Y' }).validateSync('4 March 2024').valid).toBe(true);
  expect(new DateValidator().validateSync('').valid).toBe(false);
});

refusesOptions('date', [
  [{ timeZone: 'Europe/Berln' }, /unknown time zone/],
  [{ locale: 'not a locale' }, /unknown locale/],
  [{ format: 'YYYY-MM-DD' }, /"YYYY" in the format/],
  [{ format: "yyyy 'x" }, /not closed/],
  [{ format: 'php:Y-m-dTH' }, /"T" in the format/],
  [{ format: '' }, /has no field/],
  [{ format: [] }, /a list of patterns/],
  [{ min: 'today' }, /"min" is not a valid date/],
  [{ min: '2024-01-02', max: '2024-01-01' }, /minimum is above/],
]);
