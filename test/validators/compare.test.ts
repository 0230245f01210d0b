import { validateSync } from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { formWith } from '../support/models';
import { check, refusesOptions, verdicts } from './support';

test.each([
  ['==', [false, true, false]],
  ['===', [false, true, false]],
  ['!=', [true, false, true]],
  ['!==', [true, false, true]],
  ['>', [false, false, true]],
  ['>=', [false, true, true]],
  ['<', [true, false, false]],
  ['<=', [true, true, false]],
])('%s judges a smaller, an equal and a greater value', async (operator, expected) => {
  for (const make of [Number, (n) => new Date(n), (n) => 'abc'[n - 9]]) {
    const results = await Promise.all(
      [9, 10, 11].map((n) => check('compare', { operator, compareValue: make(10) }, make(n))),
    );
    expect(results.map(({ code }) => code === 'valid')).toEqual(expected);
  }
});

describe('without a type, numeric text is ordered as numbers', () =>
  verdicts('compare', { compareValue: '10', operator: '>' }, { valid: ['100', 11], compare: ['9', {}, true] }));
describe('two texts must be identical', () =>
  verdicts('compare', { compareValue: '1000' }, { valid: ['1000', 1000], compare: ['1e3', '1000.0'] }));
describe('type number converts even for ===', () =>
  verdicts('compare', { compareValue: 30, operator: '===', type: 'number' }, { valid: ['30.0', 30n], compare: ['x'] }));
describe('what does not convert fails even !=', () =>
  verdicts('compare', { compareValue: 30, operator: '!=', type: 'number' }, { valid: [1], compare: ['x', [1], true] }));
describe('type string orders by code unit', () =>
  verdicts(
    'compare',
    { compareValue: 10, operator: '>', type: 'string' },
    { valid: [9], compare: ['1', Object.create(null)] },
  ));
describe('type date reads ISO 8601 where there is no date rule', () =>
  verdicts(
    'compare',
    { compareValue: '2024-01-02', operator: '<', type: 'date' },
    {
      valid: ['2024-01-01', '2024-01-02T01:00+02:00', new Date(0)],
      compare: ['2024-01-02', '2023-02-29', 'yesterday', new Date(NaN), 5],
    },
  ));

test.each(['field_repeat', 'fieldRepeat'])('finds %s by itself', async (name) => {
  expect((await check('compare', {}, 'a', { [name]: 'a' })).code).toBe('valid');
  expect((await check('compare', {}, 'a', { [name]: 'b' })).message).toBe('Field must match Field Repeat.');
});

test('compareValue wins over compareAttribute', async () => {
  expect((await check('compare', { compareValue: 'a', compareAttribute: 'other' }, 'a', { other: 'b' })).code).toBe(
    'valid',
  );
});

test.each(['date', 'datetime'])('type %s reads each side in the format and zone of its own rule', (type) => {
  const rules = [
    ['start', 'datetime', { format: 'dd.MM.yyyy HH:mm', timeZone: 'Europe/Berlin', timestampAttribute: 'start' }],
    ['end', 'datetime', { format: 'php:m/d/Y g:i A' }],
    ['end', 'compare', { compareAttribute: 'start', operator: '>', type }],
  ];
  const errors = (end) => validateSync(formWith(rules, { start: '02.01.2024 12:00', end })).errors;
  expect(errors('01/02/2024 11:01 AM')).toEqual({});
  expect(errors('01/02/2024 11:00 AM')).toEqual({ end: ['End must be after Start.'] });
});

test('without skipOnError, a refused neighbour fails the comparison', () => {
  const rules = [
    ['a', 'integer'],
    ['b', 'compare', { compareAttribute: 'a', skipOnError: false }],
  ];
  expect(codesOf(validateSync(formWith(rules, { a: 'x', b: 'x' })))).toEqual({ a: ['integer'], b: ['compare'] });
});

test.each([
  [{ compareAttribute: 'other' }],
  [{ compareValue: (model) => model.other }],
  [{ compareValue: async (model) => model.other }],
])('the issue of %p holds neither value', async (options) => {
  const { issues } = await check('compare', options, 'typed', { other: 'secret' });
  expect(issues).toHaveLength(1);
  expect(JSON.stringify(issues)).not.toMatch(/typed|secret/);
});

test('a custom message may ask for the other value', async () => {
  const options = { compareValue: () => 5, message: 'Not {compareValue}.' };
  expect((await check('compare', options, 4)).issues).toEqual([
    { path: ['field'], code: 'compare', message: 'Not 5.', params: {} },
  ]);
});

refusesOptions('compare', [
  [{ operator: '=' }, /unknown operator/],
  [{ type: 'int' }, /unknown type/],
  [{ type: 'number', compareValue: 'ten' }, /takes a number/],
]);
