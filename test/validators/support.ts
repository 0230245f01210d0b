import { validate } from 'typeorm-rules';
import { formWith } from '../support/models';

/** Validates `value` as the attribute `field` under one rule. */
export async function check(alias, options, value, others = {}) {
  const model = formWith([['field', alias, options]], { field: value, ...others });
  const { issues } = await validate(model);
  return { model, issues, code: issues.map(({ code }) => code).join() || 'valid', message: issues[0]?.message };
}

/** One test for each value: `verdicts('url', {}, { valid: [...], url: [...] })`. */
export function verdicts(alias, options, valuesByCode: Record<string, unknown[]>) {
  const cases = Object.entries(valuesByCode).flatMap(([code, values]) => values.map((value) => [value, code]));
  test.each(cases)('%p is %s', async (value, code) => {
    expect((await check(alias, options, value)).code).toBe(code);
  });
}

export function refusesOptions(alias, cases: [object, RegExp][]) {
  test.each(cases)('%p is a mistake in the rule', async (options, reason) => {
    await expect(check(alias, options, 'x')).rejects.toMatchObject({
      name: 'RuleConfigError',
      message: expect.stringMatching(reason),
    });
  });
}
