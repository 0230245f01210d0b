import { defineRules, Label, Rule, RuleConfigError, validate, validateSync } from 'typeorm-rules';
import { formWith } from '../support/models';

async function mistakeOf(action) {
  const error = await (async () => action())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RuleConfigError);
  return error.message;
}

test.each([
  [['requierd'], 'requierd', 'neither a known rule nor a method of Form'],
  [['string', { mx: 3 }], 'string', 'unknown option "mx"'],
  [['string', { max: '3' }], 'string', 'option "max" takes number, not string'],
  [['string', { toString: 1 }], 'string', 'unknown option "toString"'],
  [['string', 3], 'string', 'options must be an object'],
  [['string', null], 'string', 'options must be an object'],
  [['string', { on: [1] }], 'string', 'option "on" takes a list of names'],
  [['string', { batch: true }], 'string', 'only a custom rule can be a batch rule'],
  [['string', { message: '{attribute' }], 'string', 'not a valid ICU template'],
  [['string', { tooLong: '{max, plural, one {x}}' }], 'string', 'not a valid ICU template'],
  [['each', { rule: ['string', { message: '{' }] }], 'each', 'not a valid ICU template'],
  [['each', { rule: ['strng'] }], 'each', '"strng" is neither a known rule'],
  [['match'], 'match', 'option "pattern" is required'],
  [['filter', { filter: 'missing' }], 'filter', '"missing" is neither'],
  [[() => true, { min: 1 }], 'custom', 'unknown option "min"'],
  [[42], '42', 'a validator is an alias, a function'],
])('%j is refused before any value fails', async (rule, name, reason) => {
  const message = await mistakeOf(() => validateSync(formWith([['title', ...rule]])));
  expect(message).toContain(`Form.title, rule "${name}": `);
  expect(message).toContain(reason);
});

test.each([
  ['null', () => null, {}, 'not null'],
  ['a number', () => 0, {}, 'not number'],
  ['a match', (value) => value.match(/x/), {}, 'not object'],
  ['an Error', () => new Error('{'), {}, 'not object'],
  ['a malformed template', () => ({ message: '{' }), {}, 'not a valid ICU template'],
  ['a promise from when', () => true, { when: async () => false }, '"when" must answer at once'],
  ['set() in a batch rule', (_, rule) => rule.set(1), { batch: true }, 'no single value'],
])('%s from a rule is refused', async (_, rule, options, reason) => {
  const message = await mistakeOf(() => validate(formWith([['title', rule, options]], { title: 'x' })));
  expect(message).toContain('Form.title, rule "custom": ');
  expect(message).toContain(reason);
});

test.each([[{}], [['title', 'required']], [[['title']]], [[[[], 'required']]], [[['!', 'required']]], [[[1, 'safe']]]])(
  'the rule list %j is refused',
  async (rules) => expect(await mistakeOf(() => formWith(rules))).toMatch(/^Form: a rule list looks like/),
);

test.each([
  [{ scenario: {} }, 'Form: defineRules() has no option "scenario"'],
  [{ scenarios: { edit: 'title' } }, 'Form: scenario "edit" must be a list'],
  [{ labels: { title: 1 } }, 'Form.title: a label must be text'],
  [{ without: ['absent'] }, 'Form, rule "absent": no inherited rule has this name'],
])('the definition %j is refused', async (options, expected) => {
  expect(await mistakeOf(() => validateSync(formWith([], {}, options)))).toContain(expected);
});

test('two rules of one class cannot share a name', async () => {
  const rules = ['a', 'b'].map((attribute) => [attribute, 'required', { name: 'same' }]);
  expect(await mistakeOf(() => validateSync(formWith(rules)))).toMatch(/^Form\.a, rule "same": two rules/);
});

test('a mistake is reported every time, and in a scenario that does not run the rule', async () => {
  const form = formWith([['a', 'string', { on: 'rare', mx: 1 }]]);
  expect(await mistakeOf(() => validateSync(form))).toBe(await mistakeOf(() => validateSync(form)));
});

test('a decorator in the wrong place or without its parentheses is refused', async () => {
  class Form {}
  expect(await mistakeOf(() => (Rule.required as any)(Form.prototype, 'title'))).toMatch(
    /^Form\.title, rule "required"/,
  );
  expect(await mistakeOf(() => Rule.required()(Form as any, 'title'))).toContain('member of an instance');
  expect(await mistakeOf(() => Label('Title')(undefined as any, { kind: 'field' } as any))).toContain('experimental');
  expect(await mistakeOf(() => defineRules(new Form() as any, []))).toContain('a class or an EntitySchema');
});
