import { MatchValidator } from 'typeorm-rules';
import { refusesOptions, verdicts } from './support';

describe('a pattern', () =>
  verdicts('match', { pattern: /^\d+$/ }, { valid: ['12', 12, 12n], match: ['1a', ['12'], true] }));
describe('not', () => verdicts('match', { pattern: /\d/, not: true }, { valid: ['a'], match: ['a1', ['a'], NaN] }));

test.each([/a/g, /a/y])('%p leaves no state behind', (pattern) => {
  const validator = new MatchValidator({ pattern });
  expect(['a', 'a', 'a'].map((value) => validator.validateSync(value).valid)).toEqual([true, true, true]);
  expect(pattern.lastIndex).toBe(0);
});

refusesOptions('match', [[{}, /"pattern" is required/]]);
