import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { Rule, setScenario, validateSync } from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { check, verdicts } from './support';

class Line {
  @Rule.trim() @Rule.required() sku: any;
  @Rule.required({ on: 'priced' }) price: any;
}

class Link {
  @Rule.required() name: any = 'a';
  @Rule.nested({ type: () => Link }) next: any;
}

const type = () => Line;
const chainOf = (length) =>
  Array.from({ length }).reduce((next) => Object.assign(new Link(), { next }), undefined) as Link;

describe('the shape', () =>
  verdicts(
    'nested',
    { type },
    { valid: [{ sku: 'a' }, [{ sku: 'a' }], null], nested: ['a', 1, new Date(0), [null], [[]], new Link()] },
  ));

test('reports below the attribute, by index in a list', async () => {
  expect(codesOf(await check('nested', {}, new Line()))).toEqual({ 'field.sku': ['required'] });
  expect(codesOf(await check('nested', { type }, [{ sku: 'a' }, {}, 5]))).toEqual({
    'field.1.sku': ['required'],
    'field.2': ['nested'],
  });
});

test('filters reach a plain object, which stays plain', async () => {
  expect((await check('nested', { type }, { sku: ' a ' })).model.field).toStrictEqual({ sku: 'a' });
});

test('a plain object needs a type', async () => {
  await expect(check('nested', {}, { sku: 'a' })).rejects.toThrow(/Give it "type"/);
});

test('a nested model keeps its own scenario', async () => {
  const line = Object.assign(new Line(), { sku: 'a' });
  setScenario(line, 'priced');
  expect(codesOf(await check('nested', {}, line))).toEqual({ 'field.price': ['required'] });
});

test('a cycle ends, and each model reports once', () => {
  const first: any = Object.assign(new Link(), { name: '' });
  first.next = { name: '', next: first };
  expect(codesOf(validateSync(first))).toEqual({ name: ['required'], 'next.name': ['required'] });
});

test('takes 32 levels and refuses more, however many there are', () => {
  expect(validateSync(chainOf(33)).valid).toBe(true);
  for (const length of [34, 100_000]) {
    expect(validateSync(chainOf(length)).issues).toMatchObject([{ code: 'nested.tooDeep', params: { maxDepth: 32 } }]);
  }
});

test('takes 10,000 items and refuses more without looking at them', async () => {
  const lines = Array.from({ length: 10_000 }, () => ({ sku: 'a' }));
  expect((await check('nested', { type }, lines)).code).toBe('valid');
  expect((await check('nested', { type }, new Array(999_999_999))).message).toBe('Field has more than 10,000 items.');
});

test('the limits can be changed', async () => {
  expect((await check('nested', { type, maxItems: 1 }, [{}, {}])).code).toBe('nested.tooMany');
  expect((await check('nested', { type, maxDepth: 0 }, {})).code).toBe('nested.tooDeep');
});

test('a key of a plain object reaches no prototype', async () => {
  const line = JSON.parse('{"__proto__": {"sku": "a"}, "constructor": {"prototype": {"sku": "a"}}}');
  expect(codesOf(await check('nested', { type }, line))).toEqual({ 'field.sku': ['required'] });
  expect(new Line().sku).toBeUndefined();
});

describe('on a relation', () => {
  @Entity()
  class Folder {
    @PrimaryGeneratedColumn() id: any;
    @Column('varchar') @Rule.required() name: any = 'a';
    @ManyToOne(() => Folder) @Rule.nested() parent: any;
    @OneToMany(() => Folder, (folder) => folder.parent) @Rule.nested() children: any;
    @OneToMany(() => Folder, (folder) => folder.parent) @Rule.each({ rule: ['nested'] }) links: any;
  }
  const codes = (data) => codesOf(validateSync(Object.assign(new Folder(), data)));

  test('the relation says whether it takes one model or a list', () => {
    expect(codes({ parent: [new Folder()], children: new Folder() })).toEqual({
      parent: ['nested'],
      children: ['nested'],
    });
  });

  test('inside each, an item is one model', () => {
    expect(codes({ links: [new Folder(), Object.assign(new Folder(), { name: '' })] })).toEqual({
      'links.1.name': ['required'],
    });
  });
});

describe('many', () => {
  const type = () => class Part {};
  verdicts('nested', { type, many: true }, { valid: [[{}], [], null], nested: [{}] });
  verdicts('nested', { type, many: false }, { valid: [{}, null], nested: [[{}], []] });
});
