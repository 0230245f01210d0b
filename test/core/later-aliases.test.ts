import { configureMessages, ListValidator, registerValidator, Rule, validateSync, Validator } from 'typeorm-rules';
import { de } from 'typeorm-rules/locales';
import { classWith, formWith } from '../support/models';

// A program may have used these names before they were ours.
const LATER = 'absent column constraint filled immutable list normalize object schema transition version'.split(' ');

const messageOf = (rule, locale?) =>
  validateSync(formWith([['a', ...rule]], { a: 'x' }), { locale }).issues[0]?.message;

function withCatalogues(messages, action) {
  const undo = configureMessages({ messages });
  try {
    return action();
  } finally {
    undo();
  }
}

describe.each([...LATER, 'uuid'])('a method called %s', (name) => {
  const Base = class {
    [name](value) {
      return `the method saw ${value}`;
    }
  };
  const errorsOf = (rules, a) => validateSync(Object.assign(new (classWith(rules, {}, Base))(), { a })).errors;

  test('is what a rule list means, and what each does', () => {
    expect(errorsOf([['a', name]], 'x')).toEqual({ a: ['the method saw x'] });
    expect(errorsOf([['a', 'each', { rule: [name] }]], ['x'])).toEqual({ 'a.0': ['the method saw x'] });
  });
});

test('the decorator means the built-in rule, even beside a method of its name', () => {
  class Post {
    @Rule.list() tags = 'x';
    list() {}
  }
  expect(validateSync(new Post()).errors).toEqual({ tags: ['Tags must be a list.'] });
});

test("a subclass of a built-in rule has that rule's wording", () => {
  class Tags extends ListValidator {}
  registerValidator('tags', Tags);
  const messages = [messageOf([class extends ListValidator {}]), messageOf(['tags'])];
  expect(messages).toEqual(['A must be a list.', 'A must be a list.']);
});

test("a message that is spelt like a later code is still the user's own text", () => {
  const rule = ['email', { message: 'version' }];
  expect(messageOf(rule)).toBe('version');
  expect(withCatalogues({ de: { ...de, version: 'Fassung' } }, () => messageOf(rule, 'de'))).toBe('Fassung');
});

describe.each(LATER)('a registered validator called %s', (alias) => {
  beforeAll(() => {
    class Own extends Validator<any> {
      check() {
        return this.options.failure ?? false;
      }
    }
    registerValidator(alias, Own);
  });

  test('takes the place of ours, and gets none of our wording', () => {
    expect(messageOf([alias])).toBe('A is invalid.');
    expect(messageOf([alias, { failure: { kind: 'tooFew' } }])).toBe('A is invalid.');
    expect(withCatalogues({ de }, () => messageOf([alias], 'de'))).toBe('A ist ungültig.');
  });

  test("keeps its own template, which the user's catalogue translates by its code", () => {
    const rule = [alias, { failure: { message: 'Mine.' } }];
    expect(withCatalogues({ de }, () => messageOf(rule, 'de'))).toBe('Mine.');
    expect(withCatalogues({ de: { ...de, [alias]: 'Meins.' } }, () => messageOf(rule, 'de'))).toBe('Meins.');
  });
});

test('a registered validator called uuid has its own template, or else the one that this code always had', () => {
  class Own extends Validator<any> {
    check() {
      return { message: this.options.template };
    }
  }
  registerValidator('uuid', Own);
  expect([messageOf(['uuid', { template: 'Mine.' }]), messageOf(['uuid'])]).toEqual(['Mine.', 'A must be a UUID.']);
});
