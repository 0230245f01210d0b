import { check, verdicts } from './support';

describe('by default', () =>
  verdicts('boolean', {}, { valid: [true, false, 1, 0, '1', '0'], boolean: [2, 'true', 'y', [1]] }));
describe('strict', () => verdicts('boolean', { strict: true }, { valid: [true, false], boolean: [1, '0'] }));
describe('own values', () =>
  verdicts('boolean', { trueValue: 'Y', falseValue: 'N' }, { valid: ['Y', 'N'], boolean: [true, 'y'] }));

test('the message names both values', async () => {
  expect((await check('boolean', { trueValue: 'Y', falseValue: 'N' }, 'x')).message).toBe('Field must be Y or N.');
});
