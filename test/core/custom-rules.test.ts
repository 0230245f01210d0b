import { DataSource } from 'typeorm';
import {
  configureMessages,
  EmailValidator,
  Model,
  registerValidator,
  Rule,
  RuleConfigError,
  Rules,
  StringValidator,
  validate,
  validateMultiple,
  validateSync,
  Validator,
} from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { classWith, formWith } from '../support/models';

describe('a function', () => {
  test.each([
    [undefined, undefined],
    [true, undefined],
    [false, { code: 'custom', message: 'Title is invalid.' }],
    ['Not {this}.', { code: 'custom', message: 'Not {this}.' }],
    [
      { kind: 'odd', message: '{attribute} {value} {by} {hidden}', params: { by: 2 }, privateParams: { hidden: 'h' } },
      { code: 'custom.odd', message: 'Title x 2 h', params: { by: 2 } },
    ],
  ])('answers with %j, at once or later', async (verdict, issue) => {
    const expected = issue ? [{ path: ['title'], params: {}, ...issue }] : [];
    expect(validateSync(formWith([['title', () => verdict]], { title: 'x' })).issues).toEqual(expected);
    expect((await validate(formWith([['title', async () => verdict]], { title: 'x' }))).issues).toEqual(expected);
  });

  test('sees the model and the call, and can replace the value', () => {
    const seen: unknown[] = [];
    const look = (value, rule) => {
      seen.push(value, rule.model, rule.attribute, rule.params, rule.context, rule.get('b.c'), rule.labelOf('b'));
      rule.set(value + 1);
    };
    const form = formWith([['a', look, { params: { by: 2 } }]], { a: 1, b: { c: 3 } });
    validateSync(form, { context: 'call' });
    expect([...seen, form.a]).toEqual([1, form, 'a', { by: 2 }, 'call', 3, 'B', 2]);
  });

  test("has its answer worded by the rule's message and params", () => {
    for (const verdict of [false, 'Own text.', { message: 'Own template.' }]) {
      const form = formWith([['a', () => verdict, { message: '{attribute} by {by}', params: { by: 2 } }]], { a: 1 });
      expect(validateSync(form).errors).toEqual({ a: ['A by 2'] });
    }
  });

  test('keeps its context to itself after the rule has ended', () => {
    const kept: any[] = [];
    validateSync(formWith([[['a', 'b'], (...given) => void kept.push(given[1])]], { a: 1, b: 2 }));
    expect(kept.map(({ attribute, value }) => [attribute, value])).toEqual([
      ['a', 1],
      ['b', 2],
    ]);
  });
});

test('a method is called on the model, even one that is spelt like an alias, and may use addError()', async () => {
  @Rules([['to', 'later']])
  class Trip extends Model {
    @Rule.custom('email') from = 'Oslo';
    to = 'Oslo';
    email(from) {
      return from !== this.to || 'Go somewhere.';
    }
    async later(_, { attribute }) {
      this.addError(attribute, 'Closed.');
    }
  }
  expect((await validate(new Trip())).errors).toEqual({ from: ['Go somewhere.'], to: ['Closed.'] });
});

describe('a batch rule', () => {
  const household = (rule, data: object = { income: 100, children: 3 }) =>
    formWith(
      [
        ['children', 'integer'],
        [['income', 'children'], rule, { batch: true }],
      ],
      data,
    );

  test('runs once with all its values, and its verdict falls on all of them', () => {
    const rule = jest.fn((_values, _rule) => false);
    expect(validateSync(household(rule)).errors).toEqual({
      income: ['Income is invalid.'],
      children: ['Children is invalid.'],
    });
    expect(rule.mock.calls.map(([values, { attributes }]) => [values, attributes])).toEqual([
      [{ income: 100, children: 3 }, ['income', 'children']],
    ]);
  });

  test.each([
    ['children', ['children']],
    ['*', []],
  ])('can report on %s alone', (attribute, path) => {
    const { issues } = validateSync(household((_, rule) => rule.addError(attribute, 'Too little.')));
    expect(issues).toEqual([{ path, code: 'custom', message: 'Too little.', params: {} }]);
  });

  test('is skipped if any attribute is empty, invalid or inactive', () => {
    const rule = jest.fn();
    validateSync(household(rule, { income: 100 }));
    validateSync(household(rule, { income: 100, children: 'many' }));
    validateSync(household(rule), { attributes: ['income'] });
    expect(rule).not.toHaveBeenCalled();
  });
});

class MultipleValidator extends Validator<{ of: number; notMultiple?: string }> {
  static override readonly optionTypes = { of: ['number'], notMultiple: ['string'] } as const;
  check(value) {
    const { of } = this.options;
    return value % of === 0 || { kind: 'notMultiple', message: '{attribute} is no multiple of {of}.', params: { of } };
  }
}
registerValidator('multiple', MultipleValidator);

describe('a Validator subclass', () => {
  test('works by alias and by class, in decorators, in lists and inside each', () => {
    @Rules([
      ['c', 'multiple', { of: 2, notMultiple: 'Odd.' }],
      ['d', 'each', { rule: [MultipleValidator, { of: 2 }] }],
    ] as any)
    class Form {
      @((Rule as any).multiple({ of: 2 })) a = 1;
      @Rule.custom(MultipleValidator, { of: 3 }) b = 1;
      c = 1;
      d = [2, 3];
    }
    const result = validateSync(new Form());
    expect(result.errors).toEqual({
      a: ['A is no multiple of 2.'],
      b: ['B is no multiple of 3.'],
      c: ['Odd.'],
      'd.1': ['D is no multiple of 2.'],
    });
    expect(result.issues[0]).toMatchObject({ code: 'multiple.notMultiple', params: { of: 2 } });
  });

  test('has its options checked once it lists them', () => {
    expect(() => validateSync(formWith([['a', 'multiple', { by: 2 }]]))).toThrow(
      'rule "multiple": unknown option "by"',
    );
  });

  test('is translated by its code', () => {
    const undo = configureMessages({ messages: { de: { 'multiple.notMultiple': 'Kein Vielfaches von {of}.' } } });
    const { errors } = new MultipleValidator({ of: 2 }).validateSync(1, { locale: 'de' });
    undo();
    expect(errors).toEqual({ value: ['Kein Vielfaches von 2.'] });
  });

  test('of a built-in rule keeps its wording under a new alias', () => {
    registerValidator('title', class extends StringValidator {});
    const [issue] = validateSync(formWith([['a', 'title', { min: 2 }]], { a: 'x' })).issues;
    const [parents] = validateSync(formWith([['a', 'string', { min: 2 }]], { a: 'x' })).issues;
    expect(issue).toEqual({ ...parents, code: 'title.tooShort' });
  });

  test('with checkAll gets the values of all records at once', async () => {
    const calls: unknown[] = [];
    class Distinct extends Validator {
      check() {}
      override async checkAll(rules) {
        const values = rules.map(({ value }) => value);
        calls.push(values);
        return values.map((value, index) => values.indexOf(value) === index);
      }
    }
    const Form = classWith([['a', Distinct]]);
    const result = await validateMultiple([1, '', 2, 1].map((a) => Object.assign(new Form(), { a })));
    expect([codesOf(result), calls]).toEqual([{ '3.a': ['custom'] }, [[1, 2, 1]]]);
  });

  test('sees the entity manager of the call, and is told when there is none', async () => {
    const { manager } = new DataSource({ type: 'better-sqlite3', database: ':memory:' });
    const form = formWith([['a', (_, rule) => rule.manager === manager]], { a: 1 });
    expect((await validate(form, { manager })).valid).toBe(true);
    await expect(validate(form)).rejects.toThrow(RuleConfigError);
  });

  test.each([
    ['email', MultipleValidator],
    ['custom', MultipleValidator],
    ['a.b', MultipleValidator],
    ['plain', () => true],
  ])('cannot be registered as %s', (alias, validator: any) => {
    expect(() => registerValidator(alias, validator)).toThrow(RuleConfigError);
  });
});

describe('a lone value', () => {
  test('gets a result like a model, under a label of choice', async () => {
    expect(await new EmailValidator().validate('ada@example.com')).toEqual({ valid: true, errors: {}, issues: [] });
    expect(new MultipleValidator({ of: 2 }).validateSync(1).errors).toEqual({ value: ['Value is no multiple of 2.'] });
    expect(new EmailValidator({ message: '{attribute}!' }).validateSync('x', { label: 'Sender' }).errors).toEqual({
      value: ['Sender!'],
    });
  });

  test.each([undefined, null, '', [], Symbol('s'), 1n, Object.create(null)].map((value) => [value]))(
    'is checked even if it is %p',
    (value) => {
      expect(codesOf(new EmailValidator().validateSync(value))).toEqual({ value: ['email'] });
    },
  );
});
