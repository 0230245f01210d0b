import { load } from 'typeorm-rules';
import { formWith } from '../../support/models';

function loaded(alias, options, text) {
  const form = formWith([['field', alias, options]]);
  load(form, new URLSearchParams({ field: text }));
  return form.field;
}

test.each([
  ['integer', '42 ', 42],
  ['integer', '\u200b42\u00a0', 42],
  ['integer', '４２', 42],
  ['integer', '−7', -7],
  ['number', '－１．５', -1.5],
  ['number', ' ', null],
  ['boolean', 'TRUE', true],
  ['boolean', 'On', true],
  ['boolean', 'Off', false],
  ['boolean', '0 ', false],
])('%s reads %j as %j', (alias, text, value) => {
  expect(loaded(alias, {}, text)).toBe(value);
});

test.each([
  ['integer', '4²'],
  ['integer', '4 2'],
  ['number', '1，5'],
  ['number', '1,5 '],
  ['boolean', 'truly'],
  ['string', ' ４２ '],
  ['safe', ' '],
])('%s leaves %j as it was typed', (alias, text) => {
  expect(loaded(alias, {}, text)).toBe(text);
});

test('padded text becomes a member of a numeric range', () => {
  expect(loaded('in', { range: [1, 2] }, '2 ')).toBe(2);
});

test('text in a locale is left to its rule', () => {
  expect([loaded('number', { locale: 'de' }, '1.000'), loaded('number', { locale: 'de' }, '')]).toEqual([
    '1.000',
    null,
  ]);
});
