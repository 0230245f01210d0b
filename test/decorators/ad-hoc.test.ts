import fc from 'fast-check';
import { DynamicModel, Rule, RuleConfigError, validate, validateData, Validator } from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { formWith } from '../support/models';

const HOSTILE = '{"errors":1,"validate":2,"addRule":3,"constructor":4,"hasErrors":5,"__proto__":{"name":"Ada"}}';
const anything = fc.anything({ withBigInt: true, withDate: true, withNullPrototype: true, withSparseArray: true });

describe('validateData', () => {
  test('resolves as validate does, and its filters write to the data', async () => {
    const data = { name: ' Ada ', age: 'old' };
    const result = await validateData(data, [
      ['name', 'trim'],
      ['age', 'integer'],
      ['page', 'default', { value: 1 }],
    ]);
    expect([result.valid, codesOf(result)]).toEqual([false, { age: ['integer'] }]);
    expect(data).toEqual({ name: 'Ada', age: 'old', page: 1 });
  });

  test('takes scenarios, labels and attributes', async () => {
    const options = { scenario: 'edit', scenarios: { edit: ['a', 'b'] }, attributes: ['b', 'c'], labels: { b: 'Bee' } };
    const { errors } = await validateData({}, [[['a', 'b', 'c'], 'required']], options);
    expect(errors).toEqual({ b: ['Bee cannot be blank.'] });
  });

  test('filters a copy of frozen data', async () => {
    const result = await validateData(Object.freeze({ a: ' x ' }), [
      ['a', 'trim'],
      ['a', 'string', { max: 1 }],
    ]);
    expect(result.valid).toBe(true);
  });

  test.each([[undefined], [null], ['text'], [1n], [Symbol('s')], [[]], [[{ a: 1 }]]])(
    'refuses %p whole',
    async (data) => {
      expect(codesOf(await validateData(data, [['a', 'string']]))).toEqual({ '*': ['nested'] });
    },
  );

  test('treats every key as data', async () => {
    const result = await validateData(JSON.parse(HOSTILE), [
      [['errors', 'validate', 'constructor'], 'integer', { max: 2 }],
      [['name', 'toString'], 'required'],
    ]);
    expect(Object.keys(result.errors)).toEqual(['constructor', 'name', 'toString']);
  });

  test('names a mistake in the rules whatever the data is', async () => {
    await expect(validateData(null, [['a', 'strng']])).rejects.toThrow('Data.a, rule "strng"');
  });
});

describe('DynamicModel', () => {
  test('takes rules at run time, also after a validation, and keeps them to itself', async () => {
    const model = new DynamicModel({ name: ' ', age: 5 }).addRule('age', 'integer');
    expect(await model.validate()).toBe(true);
    model.addRule(['name', 'nick'], 'required').defineAttribute('nick', 'A').setLabels({ name: 'Full name' });
    expect((await validate(model)).errors).toEqual({ name: ['Full name cannot be blank.'] });
    expect(await new DynamicModel().validate()).toBe(true);
    expect(JSON.stringify(model)).toBe('{"name":" ","age":5,"nick":"A"}');
  });

  test('loads the attributes that its rules make safe in its scenario', () => {
    const model = new DynamicModel(['term', 'role']).addRule('term', 'string').addRule('role', 'safe', { on: 'admin' });
    model.load({ term: 'x', role: 'r', other: 1 });
    expect(Object.entries(model)).toEqual([
      ['term', 'x'],
      ['role', undefined],
    ]);
    model.setScenario('admin').load({ role: 'r' });
    expect(model.role).toBe('r');
  });

  test('validateData gives a validated model and leaves the data alone', async () => {
    const data = { a: ' x ' };
    const model = await DynamicModel.validateData(data, [
      ['a', 'trim'],
      ['b', 'required'],
    ]);
    expect([model.a, data.a, Object.keys(model.errors)]).toEqual(['x', ' x ', ['b']]);
  });

  test("adds to a subclass's rules and can name its methods", async () => {
    class Search extends DynamicModel {
      @Rule.required() term: unknown;
      refuse() {
        return false;
      }
    }
    expect(codesOf(await validate(new Search({ page: 1 }).addRule('page', 'refuse')))).toEqual({
      term: ['required'],
      page: ['custom'],
    });
  });

  test('is not harmed by keys that name its members', async () => {
    const model = await DynamicModel.validateData(JSON.parse(HOSTILE), [['name', 'required']]);
    expect([Object.keys(model), model.hasErrors(), Object.keys(model.errors)]).toEqual([[], true, ['name']]);
    expect(() => model.addRule('!errors', 'safe')).toThrow(RuleConfigError);
    expect(() => model.addRule('validate.x', 'safe')).toThrow(RuleConfigError);
    expect(() => model.defineAttribute('__proto__', {})).toThrow(RuleConfigError);
  });
});

test('ad hoc rules do not make other classes compile again', async () => {
  let built = 0;
  class Counted extends Validator {
    readonly number = (built += 1);
    check() {}
  }
  const form = formWith([['a', Counted]]);
  await validate(form);
  await validateData({}, [['a', 'required']]);
  await new DynamicModel().addRule('a', 'required').setLabels({ a: 'Ay' }).validate();
  await validate(form);
  expect(built).toBe(1);
});

test('data of any shape gives issues and never an exception', async () => {
  const rules: any = [
    [['a', 'a.b'], 'trim'],
    [['a', 'a.b'], 'string', { message: '{value}' }],
    ['missing', 'required'],
  ];
  const refused = async (data) =>
    !(await validateData(data, rules)).valid && (await DynamicModel.validateData(data, rules)).hasErrors();
  await fc.assert(fc.asyncProperty(fc.oneof(anything, fc.record({ a: anything })), refused), { seed: 1 });
});
