import {
  activeAttributes,
  getScenario,
  Rule,
  RuleConfigError,
  safeAttributes,
  Scenarios,
  setScenario,
  validateSync,
} from 'typeorm-rules';
import { stateOf } from '../../src/core/record/state';
import { formWith } from '../support/models';

class Account {
  @Rule.required() always;
  @Rule.required({ on: 'default' }) byDefault;
  @Rule.required({ on: 'insert' }) whenNew;
  @Rule.required({ on: 'update' }) whenStored;
  @Rule.required({ on: ['register', 'invite'] }) password;
  @Rule.required({ except: ['invite', 'insert'] }) terms;
}

const failing = (model, options?) => Object.keys(validateSync(model, options).errors);

test('a new record is in default and insert', () => {
  expect(getScenario(new Account())).toBe('default');
  expect(failing(new Account())).toEqual(['always', 'byDefault', 'whenNew']);
});

test('a stored record is in default and update', () => {
  const account = new Account();
  stateOf(account).stored = {};
  expect(failing(account)).toEqual(['always', 'byDefault', 'whenStored', 'terms']);
});

test('setting a scenario replaces those, for that record alone, until it is unset', () => {
  const account = new Account();
  setScenario(account, 'register');
  expect([getScenario(account), getScenario(new Account())]).toEqual(['register', 'default']);
  expect(failing(account)).toEqual(['always', 'password', 'terms']);
  setScenario(account, undefined);
  expect(failing(account)).toEqual(['always', 'byDefault', 'whenNew']);
});

test("a call's scenario wins and is not kept", () => {
  const account = new Account();
  setScenario(account, 'register');
  expect(failing(account, { scenario: 'invite' })).toEqual(['always', 'password']);
  expect(getScenario(account)).toBe('register');
});

test.each(['regster', '', '__proto__', 'constructor', Symbol('s'), 7])('the unknown scenario %p is refused', (name) => {
  const options: any = { scenario: name };
  expect(() => validateSync(new Account(), options)).toThrow(/^Account: unknown scenario .* register, invite/);
  expect(() => safeAttributes(new Account(), options)).toThrow(RuleConfigError);
});

test("a scenario's list alone decides what is active and what is safe", () => {
  @Scenarios({ edit: ['title', '!owner', 'unruled', 'secret'], nothing: [] })
  class Post {
    @Rule.required() title;
    @Rule.required() body;
    @Rule.required() owner;
    @Rule.unsafe() secret;
  }
  const scenario = 'edit';
  expect(activeAttributes(new Post(), { scenario })).toEqual(['title', 'owner', 'unruled', 'secret']);
  expect(safeAttributes(new Post(), { scenario })).toEqual(['title', 'unruled', 'secret']);
  expect(failing(new Post(), { scenario })).toEqual(['title', 'owner']);
  expect(failing(new Post(), { scenario: 'nothing' })).toEqual([]);
  expect(safeAttributes(new Post())).toEqual(['title', 'body', 'owner']);
});

test('without a list, one applying rule that marks an attribute makes it unsafe', () => {
  const form = formWith([
    [['a', 'b', 'c'], 'string'],
    ['!a', 'required'],
    ['b', 'unsafe', { except: 'admin' }],
    ['d', 'safe', { on: 'admin' }],
  ]);
  expect([activeAttributes(form), safeAttributes(form)]).toEqual([['a', 'b', 'c'], ['c']]);
  expect(safeAttributes(form, { scenario: 'admin' })).toEqual(['b', 'c', 'd']);
  expect(failing(form)).toEqual(['a']);
});

test('changing a returned list changes nothing', () => {
  safeAttributes(new Account()).push('role');
  activeAttributes(new Account()).push('role');
  expect([...safeAttributes(new Account()), ...activeAttributes(new Account())]).not.toContain('role');
});

test('the attributes option narrows the active attributes and never adds to them', () => {
  expect(failing(new Account(), { attributes: ['whenNew', 'password', 'unknown'] })).toEqual(['whenNew']);
  expect(failing(new Account(), { attributes: [] })).toEqual([]);
  const form = formWith([[['address.city', 'addressee'], 'required']]);
  expect(failing(form, { attributes: ['address'] })).toEqual(['address.city']);
});
