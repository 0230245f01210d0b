import { instanceToPlain, plainToInstance } from 'class-transformer';
import { issuesOf, Model, Rule, validate, validateSync } from 'typeorm-rules';
import { formWith, modelWith, nextTurn } from '../support/models';

class Contact extends Model {
  @Rule.required() name?: string;
  @Rule.email() @Rule.string({ max: 3, skipOnError: false }) email?: string;
  @Rule.safe({ on: 'admin' }) role?: string;
}

const contact = (data) => Object.assign(new Contact(), data);

test('validate() answers with a boolean and leaves the errors, until the next validation replaces them', async () => {
  const model = contact({ email: 'nonsense' });
  expect([model.errors, model.hasErrors()]).toEqual([{}, false]);
  expect(await model.validate()).toBe(false);
  expect(model.errors.email).toHaveLength(2);
  expect(model.firstErrors).toEqual({ name: 'Name cannot be blank.', email: model.errors.email[0] });
  Object.assign(model, { name: 'Ada', email: '' });
  expect(await model.validate()).toBe(true);
  expect([model.errors, model.firstErrors, model.hasErrors()]).toEqual([{}, {}, false]);
});

test('load() follows the scenario', () => {
  const model = new Contact();
  expect(model.load({ role: 'admin' })).toBe(false);
  expect(model.setScenario('admin').load({ role: 'admin' })).toBe(true);
  expect([model.role, model.getScenario()]).toEqual(['admin', 'admin']);
});

test('hasErrors() and clearErrors() cover what lies below an attribute', () => {
  const model = new Contact();
  for (const attribute of ['lines.2.sku', 'linesTotal', '*']) model.addError(attribute, 'No {way}.');
  expect(issuesOf(model)[0]).toEqual({ path: ['lines', 2, 'sku'], code: 'custom', message: 'No {way}.', params: {} });
  const asked = ['lines', 'lines.2', 'lines.2.sku', '*', 'line', 'lines.20'];
  expect(asked.map((attribute) => model.hasErrors(attribute))).toEqual([true, true, true, true, false, false]);
  model.clearErrors('lines');
  expect(Object.keys(model.errors)).toEqual(['linesTotal', '*']);
  model.clearErrors();
  expect(model.hasErrors()).toBe(false);
});

test('a result and the model do not share their errors', () => {
  const model = new Contact();
  const result = validateSync(model);
  model.errors.name!.length = 0;
  expect(model.errors.name).toHaveLength(1);
  model.clearErrors();
  expect(result.issues).toHaveLength(1);
});

test('issuesOf() gives the latest issues of any model', () => {
  const form = formWith([['a', 'required']]);
  validateSync(form);
  expect(issuesOf(form)).toMatchObject([{ code: 'required' }]);
  validateSync(Object.assign(form, { a: 1 }));
  expect(issuesOf(form)).toEqual([]);
});

describe('validation state', () => {
  test('shows in no serializer and in no list of keys', async () => {
    const model = contact({ email: 'x' }).setScenario('admin');
    const keys = Reflect.ownKeys(model);
    await model.validate();
    expect(Reflect.ownKeys(model)).toEqual(keys);
    expect(JSON.stringify(model)).toBe('{"email":"x"}');
    expect(instanceToPlain(model)).toEqual({ email: 'x' });
    expect(contact(model).getScenario()).toBe('default');
  });

  test.each([
    ['Object.assign', contact],
    ['plainToInstance', (body) => plainToInstance(Contact, body)],
  ])('cannot be set by %s', async (_, create) => {
    const model: any = create({ scenario: 'admin', errors: { a: ['x'] }, firstErrors: { a: 'x' }, constructor: {} });
    expect([model.getScenario(), model.errors, model.firstErrors]).toEqual(['default', {}, {}]);
    expect(await model.validate()).toBe(false);
  });
});

describe('a frozen model', () => {
  test('has a scenario and errors', async () => {
    const model = Object.freeze(new Contact());
    expect(await model.setScenario('admin').validate()).toBe(false);
    expect([model.getScenario(), model.hasErrors('name')]).toEqual(['admin', true]);
  });

  test('passes a filter that changes nothing, and names one that would', () => {
    const frozen = (a) => Object.freeze(formWith([['a', 'trim']], { a }));
    expect(validateSync(frozen('x')).valid).toBe(true);
    expect(() => validateSync(frozen(' x'))).toThrow('Form.a, rule "trim": "a" is read-only');
  });

  test('lets a filter write inside an embedded object that is not frozen', () => {
    const form = Object.freeze(formWith([['address.city', 'trim']], { address: { city: ' Oslo' } }));
    validateSync(form);
    expect(form.address.city).toBe('Oslo');
  });
});

describe('concurrent validations of one model', () => {
  test('keep their own scenario, locale and context', async () => {
    const echo = async (_, rule) => (await nextTurn(), `${rule.scenario} ${rule.locale} ${rule.context}`);
    const model = modelWith([['a', echo, { on: ['one', 'two'] }]], { a: 1 });
    const results = await Promise.all([
      validate(model, { scenario: 'one', locale: 'de', context: 1 }),
      validate(model, { scenario: 'two', locale: 'fr', context: 2 }),
    ]);
    expect(results.map(({ errors }) => errors)).toEqual([{ a: ['one de 1'] }, { a: ['two fr 2'] }]);
  });

  class Form extends Model {
    @Rule.custom('refuse', { on: 'strict' })
    @Rule.custom('refuseLater', { on: 'late' })
    @Rule.custom(async () => void (await nextTurn()), { skipOnError: false })
    a = 1;
    refuse() {
      this.addError('a', 'No.');
    }
    async refuseLater() {
      await nextTurn();
      this.refuse();
    }
  }

  test("a method's addError() reaches the validation that called it", async () => {
    const form = new Form();
    const results = await Promise.all([validate(form), validate(form, { scenario: 'strict' }), validate(form)]);
    expect(results.map(({ valid }) => valid)).toEqual([true, false, true]);
  });

  test('an error added after an await is not doubled', async () => {
    const form = new Form().setScenario('late');
    const results = await Promise.all([validate(form), validate(form)]);
    expect(results.map(({ errors }) => errors)).toEqual([{ a: ['No.'] }, { a: ['No.'] }]);
  });
});

test('a validation that threw leaves nothing open', async () => {
  const model = modelWith([['a', () => Promise.reject(new Error('down'))]], { a: 1 });
  await expect(model.validate()).rejects.toThrow('down');
  model.addError('a', 'Later.');
  expect(model.errors).toEqual({ a: ['Later.'] });
});
