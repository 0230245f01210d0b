import { check, refusesOptions, verdicts } from './support';

describe('by default', () => verdicts('string', {}, { valid: ['a', '', null], string: [1, true, ['a'], {}] }));
describe('min and max count code points', () =>
  verdicts(
    'string',
    { min: 2, max: 3 },
    { valid: ['ab', '😀😀😀'], 'string.tooShort': ['a', '😀'], 'string.tooLong': ['abcd'] },
  ));
describe('an exact length', () =>
  verdicts('string', { length: 2 }, { valid: ['😀😀'], 'string.notEqual': ['😀', 'abc'] }));
describe('length as a list', () =>
  verdicts('string', { length: [2, 3] }, { valid: ['ab'], 'string.tooShort': ['a'], 'string.tooLong': ['abcd'] }));
describe('not strict', () =>
  verdicts('string', { strict: false, max: 2 }, { valid: [12, 1n], 'string.tooLong': [123], string: [NaN, true] }));

test('the message uses the plural that suits the bound', async () => {
  expect((await check('string', { max: 1 }, 'ab')).message).toBe('Field can have at most 1 character.');
  expect((await check('string', { min: 3 }, 'ab')).message).toBe('Field needs at least 3 characters.');
});

refusesOptions('string', [
  [{ min: 3, max: 2 }, /minimum is above/],
  [{ length: ['1'] }, /must be numbers/],
  [{ length: -1 }, /not negative/],
]);

describe('in bytes', () => {
  verdicts(
    'string',
    { min: 2, max: 4, unit: 'bytes' },
    { valid: ['é', 'abcd', '😀'], 'string.tooShort': ['a'], 'string.tooLong': ['😀a', 'ééé'] },
  );
  verdicts('string', { length: 3, unit: 'bytes' }, { valid: ['日'], 'string.notEqual': ['日本語'] });
  refusesOptions('string', [[{ unit: 'words' }, /"unit" takes/]]);

  test('the message says so', async () => {
    expect((await check('string', { max: 1, unit: 'bytes' }, 'é')).message).toBe('Field can have at most 1 byte.');
  });
});
