import { defineRules, Label, Rule, Rules, Scenarios, validate, validateSync, WithoutRules } from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { formWith, nextTurn, recorder } from '../support/models';

const always = { skipOnEmpty: false };

describe('order', () => {
  test('runs property rules parent first and top to bottom, then the lists as written', () => {
    const { log, note } = recorder();
    const byAttribute = (_, { attribute }) => void log.push(`list ${attribute}`);
    @Rules([['a', note('parent list'), always]])
    class Parent {
      @Rule.custom(note('b1'), always) @Rule.custom(note('b2'), always) b;
      @Rule.custom(note('a'), always) a;
    }
    @Rules([[['c', 'a'], byAttribute, always]])
    @Rules([['a', note('lower list'), always]])
    class Child extends Parent {
      @Rule.custom(note('c'), always) c;
    }
    defineRules(Child, [['b', note('defined'), always]]);
    validateSync(new Child());
    expect(log).toEqual(['b1', 'b2', 'a', 'c', 'parent list', 'list c', 'list a', 'lower list', 'defined']);
  });

  test('waits for an asynchronous rule before the next one', async () => {
    const slowly = async (value) => (await nextTurn(), `${value}b`);
    const form = formWith(
      [
        ['a', 'filter', { filter: slowly }],
        ['a', 'filter', { filter: (value) => `${value}c` }],
        ['a', 'filter', { filter: slowly }],
        ['a', 'string', { max: 3 }],
      ],
      { a: 'a' },
    );
    expect(codesOf(await validate(form))).toEqual({ a: ['string.tooLong'] });
    expect(form.a).toBe('abcb');
  });

  test("a property's compare, and what is below it, waits for a later neighbour's filters", () => {
    const { log, note } = recorder();
    class Form {
      @Rule.custom(note('above')) @Rule.compare() @Rule.custom(note('below')) password = 'secret';
      @Rule.trim() @Rule.custom(note('neighbour')) passwordRepeat = ' secret ';
    }
    expect(validateSync(new Form()).valid).toBe(true);
    expect(log).toEqual(['above', 'neighbour', 'below']);
  });

  test("a parent's compare waits for the properties of a subclass", () => {
    class Parent {
      @Rule.compare({ compareAttribute: 'b' }) a = 'x';
    }
    class Child extends Parent {
      @Rule.default({ value: 'x' }) b;
    }
    expect(validateSync(new Child()).valid).toBe(true);
  });

  test('a listed compare does not wait', () => {
    const rules = [
      ['a', 'compare', { compareAttribute: 'b' }],
      ['b', 'trim'],
    ];
    expect(codesOf(validateSync(formWith(rules, { a: 'x', b: ' x' })))).toEqual({ a: ['compare'] });
  });
});

describe('inheritance', () => {
  @Scenarios({ short: ['name'] })
  class Person {
    @Label('Full name')
    @Rule.required({ name: 'hasName' })
    @Rule.string({ min: 3, name: 'length' })
    @Rule.match({ pattern: /^[A-Z]/ })
    name?: string;
  }
  const codes = (Class, name) => codesOf(validateSync(Object.assign(new Class(), { name })));

  test('a subclass adds rules and leaves its parent alone', () => {
    class Employee extends Person {
      @Rule.required() office;
    }
    expect(codes(Employee, '')).toEqual({ name: ['required'], office: ['required'] });
    expect(codes(Person, '')).toEqual({ name: ['required'] });
    expect(validateSync(new Employee(), { scenario: 'short' }).errors).toEqual({
      name: ['Full name cannot be blank.'],
    });
  });

  test('a class without rules of its own has those of its parents', () => {
    expect(codes(class extends class extends Person {} {}, '')).toEqual({ name: ['required'] });
  });

  test('a named rule is replaced in its place', () => {
    class Royal extends Person {
      @Rule.string({ min: 10, name: 'length' }) override name?: string = undefined;
    }
    expect(codes(Royal, 'henry')).toEqual({ name: ['string.tooShort'] });
    expect(codes(Person, 'henry')).toEqual({ name: ['match'] });
  });

  test('a named rule is removed by decorator or by defineRules, for further subclasses too', () => {
    @WithoutRules('hasName')
    class Guest extends Person {}
    class Initial extends Guest {}
    defineRules(Initial, [], { without: ['length'] });
    expect([codes(Guest, ''), codes(Initial, ''), codes(Initial, 'A')]).toEqual([{}, {}, {}]);
    expect(codes(Guest, 'A')).toEqual({ name: ['string.tooShort'] });
  });

  test('a subclass overrides a label, a scenario and a method that is a rule', () => {
    class Parent extends Person {
      @Rule.custom('check') code = 'x';
      check() {
        return true;
      }
    }
    class Child extends Parent {
      override check() {
        return false;
      }
    }
    defineRules(Child, [], { labels: { code: 'PIN' }, scenarios: { short: ['code'] } });
    expect(validateSync(new Child(), { scenario: 'short' }).errors).toEqual({ code: ['PIN is invalid.'] });
  });

  test('rules that a parent gets later reach a subclass that was already used', () => {
    class Parent {
      a;
    }
    class Child extends Parent {}
    expect(validateSync(new Child()).valid).toBe(true);
    defineRules(Parent, [['a', 'required']]);
    expect(validateSync(new Child()).valid).toBe(false);
  });
});
