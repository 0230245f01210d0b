import { check, verdicts } from './support';

describe('by default', () =>
  verdicts(
    'required',
    {},
    {
      valid: [0, false, '0', [0], {}],
      required: [undefined, null, '', ' \t\n', '\u00a0', '\u200b', '\u00ad', ' \u2060\u200d\u3164', []],
    },
  ));
describe('strict', () => verdicts('required', { strict: true }, { valid: ['', ' ', []], required: [undefined, null] }));
describe('requiredValue', () =>
  verdicts('required', { requiredValue: true }, { valid: [true, 1, '1'], required: [false, 'yes', 2, undefined] }));
describe('a strict requiredValue', () =>
  verdicts('required', { requiredValue: 1, strict: true }, { valid: [1], required: ['1', true] }));
describe('isEmpty, which sees trimmed text and cannot let a missing value in', () =>
  verdicts(
    'required',
    { isEmpty: (value) => value === '-' },
    { valid: ['', null], required: ['-', ' - ', undefined] },
  ));

test('an untouched file input is missing, and an empty file is not', async () => {
  expect((await check('required', {}, new File([], ''))).code).toBe('required');
  expect((await check('required', {}, [{ originalname: '', size: 0 }])).code).toBe('required');
  expect((await check('required', {}, new File([], 'a.txt'))).code).toBe('valid');
});

test('the issue of a bigint requiredValue can be sent as JSON', async () => {
  const { issues } = await check('required', { requiredValue: 5n }, 4);
  expect(JSON.parse(JSON.stringify(issues))[0]).toMatchObject({ message: 'Field must be 5.' });
});
