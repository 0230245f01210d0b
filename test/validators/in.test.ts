import { check, refusesOptions, verdicts } from './support';

enum Level {
  Low,
  High,
}

describe('loosely', () =>
  verdicts('in', { range: [1, '1000'] }, { valid: [1, '1', true, 1000], in: ['1e3', 2, 'true', [1]] }));
describe('strict', () => verdicts('in', { range: [1], strict: true }, { valid: [1], in: ['1', true] }));
describe('not', () => verdicts('in', { range: ['root'], not: true }, { valid: ['ann'], in: ['root'] }));
describe('allowArray', () => verdicts('in', { range: [1, 2], allowArray: true }, { valid: [1, [2, 1]], in: [[1, 3]] }));
describe('not with allowArray refuses a list that lies wholly in the range', () =>
  verdicts('in', { range: [1, 2], not: true, allowArray: true }, { valid: [3, [3], [3, 1]], in: [1, [2, 1]] }));
describe('not inside each refuses any listed item', () =>
  verdicts('each', { rule: ['in', { range: [1], not: true }] }, { valid: [[2, 3]], in: [[2, 1]] }));
describe('a numeric enum', () => verdicts('in', { range: Level }, { valid: [0, 1], in: ['Low', 2] }));
describe('a set', () => verdicts('in', { range: new Set(['a']) }, { valid: ['a'], in: ['b'] }));
describe('an asynchronous function', () => verdicts('in', { range: async () => ['a'] }, { valid: ['a'], in: ['b'] }));

test('a function gets the model and the attribute', async () => {
  const range = (model, attribute) => [`${model.prefix}${attribute}`];
  expect((await check('in', { range }, 'my-field', { prefix: 'my-' })).code).toBe('valid');
  expect((await check('in', { range }, 'my-field', { prefix: '' })).code).toBe('in');
});

test('padding a number with zeros does not get it past not', async () => {
  expect((await check('in', { range: [1], not: true }, '1'.padStart(1000, '0'))).code).toBe('in');
});

refusesOptions('in', [
  [{}, /"range" is required/],
  [{ range: () => undefined }, /must give a list/],
]);
