import { check, refusesOptions, verdicts } from './support';

describe('integer', () =>
  verdicts(
    'integer',
    {},
    { valid: [0, -1, '+7', '007', 5n], integer: [2.5, '1e2', '7\n', ' 7', '0x1', true, NaN, Infinity, [1]] },
  ));
describe('number', () =>
  verdicts(
    'number',
    {},
    { valid: [2.5, '.5', '-1E-2', 5n], number: ['5.', '1,5', '1\n', 'Infinity', '1e400', '-1e400', false, NaN, {}] },
  ));
describe('double', () => verdicts('double', {}, { valid: [2.5], number: ['x'] }));
describe('bounds beyond 2^53 are exact', () =>
  verdicts(
    'integer',
    { min: '9007199254740993', max: 9007199254740995n },
    {
      valid: ['9007199254740993', 9007199254740994, 9007199254740995n],
      'integer.tooSmall': [9007199254740992, '9007199254740992'],
      'integer.tooBig': ['9007199254740996'],
    },
  ));
describe('decimal bounds are exact', () =>
  verdicts('number', { max: 0.1 }, { valid: ['0.10', '1e-1', '-5e99'], 'number.tooBig': ['0.10000000000000000001'] }));
describe('allowArray', () =>
  verdicts(
    'number',
    { allowArray: true, min: 1 },
    { valid: [1, [1, '2']], 'number.tooSmall': [[1, 0]], number: [[[1]]] },
  ));

test.each([2 ** 63, 2n ** 63n, '9223372036854775808'])('the bound %p is worded with every digit', async (max) => {
  const { issues } = await check('integer', { max }, '9223372036854775809');
  expect(issues).toMatchObject([
    { message: 'Field must be at most 9223372036854775808.', params: { max: '9223372036854775808' } },
  ]);
});

refusesOptions('number', [
  [{ min: 'few' }, /take numbers/],
  [{ min: 2, max: '1' }, /minimum is above/],
]);
