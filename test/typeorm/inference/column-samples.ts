import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';

// Column types with awkward values for each, and a judgement of whether a value came back as it went in. None of it
// uses the library's own knowledge of types.

const UUID = '0b6d3f0e-6a51-4a57-9c1b-5d2f6c7e8a90';
const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);
const cycle: any = {};
cycle.self = cycle;

const texts = fc.string({ unit: fc.constantFrom(...'ab ,\\\'"é€Ж語😀\0', '\ud83d'), minLength: 1, maxLength: 6 });
const powers = [7, 8, 15, 16, 31, 32, 63].flatMap((bits) => [2n ** BigInt(bits), -(2n ** BigInt(bits))]);
const nearPowers = fc.tuple(fc.constantFrom(...powers), fc.bigInt(-1n, 1n)).map(([power, step]) => power + step);
const twoDigits = (max) => fc.nat(max).map((number) => String(number).padStart(2, '0'));
const days = fc
  .tuple(fc.constantFrom(1969, 2023, 2024, 2040), twoDigits(13), fc.constantFrom('01', '29', '31'))
  .map((parts) => parts.join('-'));
const clocks = fc
  .tuple(twoDigits(26), fc.constantFrom('00', '59', '61'), fc.constantFrom('00', '30.25'))
  .map((parts) => parts.join(':'));
const moments = fc.date({ min: new Date('1950-01-01'), max: new Date('2150-01-01') });
const oddities = ['abc', true, { a: 1 }, [1], NaN];

const FAMILIES = {
  text: [[...oddities, 12, 'abcd ', 'a\0', 'a\ud83d', '😀😀😀😀', 'é€', 'Ж', '語'.repeat(86), '語'.repeat(85)], texts],
  integer: [
    [...oddities, 1.5, ' 12 ', '12.0', '1e3', '1 2', '+7', 7n, -1, 2n ** 63n, Infinity],
    nearPowers.map((value) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value))),
  ],
  number: [
    [
      ...oddities,
      99.994,
      '99.995',
      -99.995,
      -0.001,
      '1,5',
      '.5',
      '1e400',
      '1e-400',
      1e39,
      1e-50,
      3.4e38,
      Infinity,
      'NaN',
      '-Infinity',
    ],
    fc.oneof(
      fc.double(),
      fc.integer({ min: -110_000, max: 110_000 }).map((count) => String(count / 1000)),
    ),
  ],
  boolean: [[...oddities, false, 0, 1, '0', '1', 2, 'maybe', 'true', 'yes'], fc.boolean()],
  date: [
    [
      ...oddities,
      new Date(NaN),
      new Date('+012000-01-01'),
      '2024-02-29',
      '2024/2/9',
      '2024-01-05T10:00:00Z',
      '2024-01-05 10:00',
      'March 4, 2025',
      '03/04/2025',
      '0000-00-00',
      'room 1',
    ],
    fc.oneof(days, moments),
  ],
  datetime: [
    [
      ...oddities,
      new Date(NaN),
      new Date(0),
      new Date('+012000-01-01'),
      '2024-02-29',
      '2023-02-30 10:00',
      '2024-01-05T10:00:00+02:00',
      'Tue, 04 Mar 2025 10:00:00 GMT',
      '03/04/2025',
      'room 1',
      1.7e12,
    ],
    fc.oneof(
      moments,
      fc.tuple(days, clocks).map((parts) => parts.join('T')),
    ),
  ],
  time: [
    [
      ...oddities,
      new Date(NaN),
      new Date(2024, 0, 1, 9, 30),
      '9:30',
      '24:00:00',
      '838:59:59',
      '839:00:00',
      '-01:00:00',
      '10:00:00+02',
      '15:30:00 PST',
    ],
    clocks,
  ],
  json: [
    [
      ...oddities,
      { a: NaN },
      { a: 1n },
      { 'a\0': 1 },
      ['\ud83d'],
      new Map([[1, 2]]),
      { at: new Date(NaN) },
      cycle,
      nested(31),
      nested(32),
      { a: 'x'.repeat(66_000) },
    ],
    fc.dictionary(texts, texts, { maxKeys: 2, noNullPrototype: true }),
  ],
  joined: [
    [true, { a: 1 }, [1], [''], ['', ''], ['a', null], [{}], ['a,b'], 'a,b', ['a', 'b'], ['c']],
    fc.array(texts, { maxLength: 2 }),
  ],
  member: [[...oddities, 'a', 'A', 'c', 1], texts],
  uuid: [[...oddities, UUID, UUID.toUpperCase(), UUID.replaceAll('-', ''), `{${UUID}}`, `${UUID}0`], texts],
  bytes: [
    [true, { a: 1 }, 'ab', 'a\\b', Buffer.alloc(5), Buffer.alloc(256)],
    fc.uint8Array({ minLength: 1, maxLength: 6 }).map((bytes) => Buffer.from(bytes)),
  ],
};

const members = { enum: ['a', 'b'] };
const COMMON = {
  text: [{ type: 'varchar', length: 4 }, { type: 'text' }],
  integer: [{ type: 'smallint' }, { type: Number }, { type: 'bigint' }],
  number: [{ type: 'decimal', precision: 4, scale: 2 }, { type: 'decimal' }, { type: 'double precision' }],
  boolean: [{ type: Boolean }, { type: 'boolean' }],
  date: [{ type: 'date' }],
  datetime: [{ type: Date }],
  time: [{ type: 'time' }],
  json: [{ type: 'json' }, { type: 'simple-json' }],
  joined: [{ type: 'simple-array' }],
  member: [{ type: 'simple-enum', ...members }],
  uuid: [{ type: 'uuid' }],
};
const OWN = {
  sqlite: { bytes: [{ type: 'blob' }] },
  postgres: {
    text: [{ type: 'varchar', length: 4, array: true }],
    integer: [{ type: 'smallint', array: true }],
    number: [{ type: 'real' }],
    time: [{ type: 'timetz' }],
    datetime: [{ type: 'timestamptz', precision: 0 }],
    json: [{ type: 'jsonb' }],
    member: [{ type: 'enum', array: true, ...members }],
    bytes: [{ type: 'bytea' }],
  },
  mariadb: {
    text: [
      { type: 'tinytext' },
      ...['latin1', 'utf8mb3', 'ascii', 'cp1251'].map((charset) => ({ type: 'tinytext', charset })),
    ],
    integer: [{ type: 'tinyint', unsigned: true }],
    number: [
      { type: 'float' },
      { type: 'decimal', precision: 4, scale: 2, unsigned: true },
      { type: 'double', precision: 4, scale: 2 },
    ],
    datetime: [{ type: 'timestamp' }],
    joined: [{ type: 'set', ...members }],
    bytes: [{ type: 'varbinary', length: 4 }, { type: 'tinyblob' }],
  },
};

export function columnsOf(databaseName) {
  return Object.entries<any>(FAMILIES).flatMap(([family, [edges, values]]) =>
    [...(COMMON[family] ?? []), ...(OWN[databaseName][family] ?? [])].map((options) => {
      if (!options.array) return { family, options, edges, values };
      const lists = [...edges.filter((edge) => !Array.isArray(edge)).map((edge) => [edge]), [], 'a', 5];
      const shapes =
        family === 'member'
          ? []
          : [
              [1, null],
              [[1], [2]],
              [[1], [1, 2]],
              [[1], 2],
            ];
      return { family, options, edges: [...lists, ...shapes], values: fc.array(values, { maxLength: 2 }) };
    }),
  );
}

const isPrimitive = (value) => typeof value !== 'object';
const secondsOf = (clock) => {
  const [hours, minutes, seconds = 0] = clock
    .replace(/^-|\+\d+$|-08$| PST$/g, '')
    .split(':')
    .map(Number);
  return (clock.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
};

/** The moment that a value plainly stands for. JavaScript would also read 30 February, 'room 1' and 03/04/2025. */
function timeOf(value) {
  if (typeof value !== 'string') return typeof value?.getTime === 'function' ? value.getTime() : NaN;
  const [, year, month, day] = /^(\d{4})[-/](\d+)[-/](\d+)/.exec(value)?.map(Number) ?? [];
  if (year === undefined) return /[a-z]{3}.* \d{4}/i.test(value) ? Date.parse(value) : NaN;
  if (new Date(Date.UTC(year, month - 1, day)).getUTCMonth() !== month - 1) return NaN;
  return value.length > 10 ? Date.parse(value) : new Date(year, month - 1, day).getTime();
}

const SAME = {
  text: (given, read) => isPrimitive(given) && String(given) === read,
  // TypeORM and the drivers read SQLite's 64-bit integers as numbers.
  integer: (given, read) => isPrimitive(given) && Number(given) === Number(read),
  number: (given, read, { scale = 0, type, unsigned }) => {
    if (unsigned && Number(given) < 0) return false;
    const unit = type === 'decimal' || scale ? 10 ** -scale : 1e-37;
    const difference = Math.abs(Number(given) - Number(read));
    const isSpecial = ['NaN', 'Infinity', '-Infinity'].includes(String(given));
    if (isSpecial || !isPrimitive(given)) return isSpecial && String(given) === String(read);
    return (
      difference <= Math.max(unit / 2 + 1e-9 * unit, Math.abs(Number(given)) * 1e-5) ||
      (given === '1e400' && /^10{400}$/.test(read))
    );
  },
  boolean: (given, read) => (read ? [1, '1', 'true', 'yes'] : [0, '0']).includes(given),
  date: (given, read) => Math.abs(timeOf(given) - timeOf(read) - 12 * 3_600_000) <= 12 * 3_600_000,
  datetime: (given, read) => Math.abs(timeOf(given) - timeOf(read)) < 1000,
  time: (given, read) => {
    const clock = given instanceof Date ? given.toTimeString().slice(0, 8) : given;
    // A column without a zone keeps the clock and drops the zone, much as it drops decimals.
    if (typeof clock !== 'string') return false;
    return Math.abs(secondsOf(clock) - secondsOf(String(read))) < 1;
  },
  json: (given, read) => fc.stringify(sorted(given)) === fc.stringify(sorted(read)),
  joined: (given, read) => {
    const items = typeof given === 'string' ? given.split(',') : given;
    return (
      Array.isArray(items) && items.every(isPrimitive) && JSON.stringify(items.map(String)) === JSON.stringify(read)
    );
  },
  member: () => false,
  uuid: (given, read) =>
    typeof given === 'string' && given.toLowerCase().replace(/[-{}]/g, '') === read.replaceAll('-', ''),
  bytes: (given, read) => (typeof given === 'string' || Buffer.isBuffer(given)) && Buffer.from(given).equals(read),
};

/** Plain objects as sorted entries, since `jsonb` reorders keys. */
function sorted(value) {
  if (Array.isArray(value)) return Array.from(value, sorted);
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  return {
    entries: Object.keys(value)
      .sort()
      .map((key) => [key, sorted(value[key])]),
  };
}

/** Whether `read` is `given`, perhaps rounded or in the column's own spelling. */
export function saysTheSame(column, given, read) {
  const { family, options } = column;
  // An invalid date says nothing, although Node 24 takes two of them for equal.
  if (Number.isNaN(read?.getTime?.())) return false;
  if (isDeepStrictEqual(given, read)) return true;
  if (read === null) return false;
  if (!options.array || !Array.isArray(read)) return SAME[family](given, read, options);
  return (
    Array.isArray(given) &&
    given.length === read.length &&
    given.every((item, at) => saysTheSame(column, item, read[at]))
  );
}
