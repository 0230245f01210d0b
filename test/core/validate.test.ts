import { EntitySchema } from 'typeorm';
import { defineRules, Rule, validate, validateMultiple, validateSync, ValidationError, Validator } from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { classWith, formWith } from '../support/models';

test('a result has the verdict, the messages by path, and issues without the value', async () => {
  const form = formWith([['nickName', 'string', { min: 8 }]], { nickName: 'secret' });
  const result = await validate(form);
  const message = expect.stringMatching(/^Nick Name .*8/);
  expect(result).toEqual({
    valid: false,
    errors: { nickName: [message] },
    issues: [{ path: ['nickName'], code: 'string.tooShort', message, params: { min: 8 } }],
  });
  expect(JSON.stringify(result)).not.toContain('secret');
  expect(validateSync(form)).toEqual(result);
  expect(validateSync(formWith([]))).toEqual({ valid: true, errors: {}, issues: [] });
});

test('changing a result does not change the next one', () => {
  const form = formWith([['a', 'string', { min: 8 }]], { a: 'x' });
  const first: any = validateSync(form);
  const expected = structuredClone(first);
  first.issues[0].path.push('b');
  first.issues[0].params.min = 1;
  first.errors.a.push('more');
  expect(validateSync(form)).toEqual(expected);
});

test.each(['__proto__', 'constructor', 'toString', 'a b', '0'])('an attribute may be called %s', (name) => {
  const { errors } = validateSync(formWith([[name, 'required']]));
  expect(Object.keys(errors)).toEqual([name]);
  expect(Object.getPrototypeOf(errors)).toBe(Object.prototype);
});

test.each(['__proto__.polluted', 'constructor.prototype.polluted'])('a filter on %s reaches no prototype', (name) => {
  const form = formWith([[name, 'default', { value: 1 }]]);
  validateSync(form);
  expect([form.polluted, ({} as any).polluted]).toEqual([undefined, undefined]);
});

test('rules read getters and write through setters', () => {
  class Form {
    #name = ' Ada ';
    @Rule.trim() get name() {
      return this.#name;
    }
    set name(name) {
      this.#name = name;
    }
  }
  const form = new Form();
  validateSync(form);
  expect(form.name).toBe('Ada');
});

test("an exception from a user's rule reaches the caller as itself", async () => {
  const failure = new TypeError('mine');
  const fail = () => {
    throw failure;
  };
  for (const rule of [[fail], [async () => fail()], ['filter', { filter: fail }], ['string', { when: fail }]]) {
    await expect(validate(formWith([['a', ...rule]], { a: 1 }))).rejects.toBe(failure);
  }
});

describe('validateSync', () => {
  class Slow extends Validator {
    async check() {}
  }

  test.each([[async () => true], [Slow]])('refuses an asynchronous rule even for an empty value', (rule) => {
    expect(() => validateSync(formWith([['a', rule]]))).toThrow(/^Form\.a, rule "custom": it is asynchronous/);
  });

  test('refuses a promise from a plain function, and leaves no rejection unhandled', () => {
    expect(() => validateSync(formWith([['a', () => Promise.reject(new Error())]], { a: 1 }))).toThrow('asynchronous');
  });

  test('takes an asynchronous rule that is not active', () => {
    expect(validateSync(formWith([['a', Slow, { on: 'other' }]])).valid).toBe(true);
    expect(validateSync(formWith([['a', Slow]]), { attributes: ['b'] }).valid).toBe(true);
  });
});

describe('validateMultiple', () => {
  test('starts paths with the index, in the order of the records, whatever their classes', async () => {
    const [A, B] = [classWith([['a', 'required']]), classWith([['b', 'required']])];
    const { errors } = await validateMultiple([new A(), new B(), Object.assign(new A(), { a: 1 }), new A()]);
    expect(Object.keys(errors)).toEqual(['0.a', '1.b', '3.a']);
  });

  test('gives an issue for an entry, a hole or a list that is something else', async () => {
    const entries: any[] = [null, 'text'];
    entries[3] = formWith([]);
    expect(codesOf(await validateMultiple(entries))).toEqual({ 0: ['nested'], 1: ['nested'], 2: ['nested'] });
    expect(codesOf(await validateMultiple(null as any))).toEqual({ '*': ['nested'] });
    expect((await validateMultiple([])).valid).toBe(true);
  });
});

describe('a plain object with a target', () => {
  test('is validated by the rules of an EntitySchema', async () => {
    const target = new EntitySchema<{ title: string }>({ name: 'Note', columns: {} });
    defineRules(target, [['title', 'required']]);
    expect(codesOf(await validate({}, { target }))).toEqual({ title: ['required'] });
    expect(codesOf(await validate(null as any, { target }))).toEqual({ '*': ['nested'] });
  });

  test("has the class's methods and gets the filtered values, but not the class's initial values", async () => {
    class Note {
      @Rule.required() kind = 'memo';
      @Rule.filter({ filter: 'shout' }) title?: string;
      shout(title) {
        return title.toUpperCase();
      }
    }
    const data = { title: 'hi' };
    expect(codesOf(await validate(data, { target: Note }))).toEqual({ kind: ['required'] });
    expect(data).toEqual({ title: 'HI' });
  });
});

test('without a target, something that is no model is a mistake of the caller', async () => {
  await expect(validate(null as any)).rejects.toThrow('Expected a model, but got null.');
});

test("a ValidationError's message names the entity and the first few issues", async () => {
  const Form = classWith([['a', 'required']]);
  const { issues, errors } = await validateMultiple(Array.from({ length: 1000 }, () => new Form()));
  const error = new ValidationError('Form', issues);
  expect(error).toMatchObject({ name: 'ValidationError', errors, issues });
  expect(error.message).toMatch(/^Form is invalid\. 0\.a: A cannot be blank\. .{1,60} \(and 997 more\)$/);
});
