import fc from 'fast-check';
import { format } from '../../src/messages/format';
import { parseIcu } from '../../src/messages/icu';
import { parseTemplate, TemplateError } from '../../src/messages/template';

const word = (text, values, locale = 'en') => format(parseTemplate(text), values, locale).replace(/\s/g, ' ');
const ITEMS = '{n, plural, =0 {none} one {# item} other {# items}}';
const cycle: unknown[] = [1];
cycle.push(cycle);

test.each([
  [ITEMS, 0, 'en', 'none'],
  [ITEMS, 1, 'en', '1 item'],
  [ITEMS, '1', 'en', '1 item'],
  [ITEMS, 1200n, 'en', '1,200 items'],
  [ITEMS, 'many', 'en', 'many items'],
  ['{n, plural, one {a} few {b} many {c} other {d}}', 22, 'ru', 'b'],
  ['{n, plural, offset:1 one {you and # other} other {you and # others}}', 2, 'en', 'you and 1 other'],
  ['{n, selectordinal, two {#nd} other {#th}}', 22, 'en', '22nd'],
  ['{n, select, a {first} other {rest}}', 'a', 'en', 'first'],
  ['{n, select, a {first} other {rest}}', 'constructor', 'en', 'rest'],
  ['{n, number}', 1234.5, 'de', '1.234,5'],
  ['{n, number}', 0.00001, 'en', '0.00001'],
  ['{n, number}', '9223372036854775807', 'en', '9,223,372,036,854,775,807'],
  ['{n, number}', null, 'en', ''],
  ['{n, number, integer}', 2.6, 'en', '3'],
  ['{n, number, percent}', 0.25, 'en', '25%'],
  ['{n, number, ::currency/EUR}', 5, 'de', '5,00 €'],
  ['{n, number, ::scale/100}', 0.5, 'en', '50'],
  ['{n, number, fileSize}', 0, 'en', '0 bytes'],
  ['{n, number, fileSize}', 1, 'en', '1 byte'],
  ['{n, number, fileSize}', 1500, 'en', '1.5 kB'],
  ['{n, number, fileSize}', 2_500_000, 'fr', '2,5 Mo'],
  ['{n, number, fileSize}', 2 * 1024 * 1024, 'en', '2 MiB'],
  ['{n, date}', new Date('2024-02-29T23:30:00Z'), 'en', 'Feb 29, 2024'],
  ['{n, date, long}', '2024-02-29', 'de', '29. Februar 2024'],
  ['{n, date, ::yMMMM}', 0, 'en', 'January 1970'],
  ['{n, time, short}', '2024-02-29T23:30', 'de', '23:30'],
  ['{n, date}', 'next week', 'en', 'next week'],
  ['{n, date}', new Date(NaN), 'en', 'Invalid Date'],
  ['{n}', new Date(0), 'en', '1970-01-01T00:00:00.000Z'],
  ['{n}', false, 'en', 'false'],
  ['{n}', 7n, 'en', '7'],
  ['{n}', Symbol('s'), 'en', 'Symbol(s)'],
  ['{n}', Object.create(null), 'en', '[object]'],
  ['{n}', { password: 'secret' }, 'en', '[object]'],
  ['{n}', cycle, 'en', '1, 1, …'],
  ['{n}', '{n} {broken', 'en', '{n} {broken'],
  ['{missing} {toString} {other, number}', 1, 'en', '{missing} {toString} {other}'],
  ["<b>it's</b> '{n}' {n}", 1, 'en', "<b>it's</b> {n} 1"],
])('%s words case %# in its locale', (template, n, locale, expected) => {
  expect(word(template, { n }, locale)).toBe(expected);
});

test('a timeZone parameter moves a date out of UTC', () => {
  expect(word('{n, time, short}', { n: 0, timeZone: 'Asia/Tokyo' }, 'de')).toBe('09:00');
});

test.each(['{', '{n', '{n, plural, one {x}}', '{n, number, nonsense}', '{n, date, soon}', '{n, date, ::Q}'])(
  '%s is malformed',
  (template) => expect(() => parseTemplate(template)).toThrow(TemplateError),
);

test('no value makes a format throw', () => {
  const all = parseTemplate(`{n} {n, number} {n, number, fileSize} {n, date} {n, select, other {}} ${ITEMS}`);
  const anything = fc.anything({ withBigInt: true, withDate: true, withNullPrototype: true, withMap: true });
  fc.assert(
    fc.property(anything, anything, (n, timeZone) => typeof format(all, { n, timeZone }, 'en') === 'string'),
    { seed: 1 },
  );
});

test('the short cut for plain templates reads them as the ICU parser does', () => {
  const piece = fc.constantFrom('{n}', "'", '{', '}', '#', '<', '>', '|', ' ', 'a');
  const outcome = (parse, text) => {
    try {
      return format(parse(text), { n: 1 }, 'en');
    } catch {
      return 'malformed';
    }
  };
  fc.assert(
    fc.property(fc.string({ unit: piece }), (text) => outcome(parseTemplate, text) === outcome(parseIcu, text)),
    { seed: 1, numRuns: 3000 },
  );
});
