import fc from 'fast-check';
import { load, loadMultiple, Rule, ValidationError } from 'typeorm-rules';
import { codesOf } from '../../support/issues';

class Node {
  @Rule.string() name;
  @Rule.safe() data;
  @Rule.boolean() flag;
  @Rule.each({ rule: ['integer'] }) items;
  @Rule.nested({ type: () => Node }) children;
}

function refusalOf(data, options?) {
  const node = new Node();
  try {
    load(node, data, options);
  } catch (error) {
    expect(error).toBeInstanceOf(ValidationError);
    expect(JSON.stringify(node)).toBe('{}');
    return error as ValidationError;
  }
  return undefined;
}

const wrap = (levels, around) => Array.from({ length: levels }).reduce(around, 1);
const deepData = (levels) => ({ name: 'a', data: wrap(levels, (a) => ({ a })) });
const deepModels = (levels) => wrap(levels + 1, (child) => (child === 1 ? {} : { name: 'a', children: [child] }));

describe('the limits of load()', () => {
  it('take 32 levels and refuse 33, assigning nothing', () => {
    expect([refusalOf(deepData(32)), refusalOf(deepModels(32))]).toEqual([undefined, undefined]);
    expect(refusalOf(deepData(33))?.issues).toEqual([
      {
        path: ['data'],
        code: 'load.tooDeep',
        message: 'Data is nested more than 32 levels deep.',
        params: { maxDepth: 32 },
      },
    ]);
    expect(refusalOf(deepModels(33))?.issues[0].code).toBe('load.tooDeep');
  });

  it('take 10,000 items and refuse more, in any spelling', () => {
    const list = (length) => Array.from({ length }, () => '1');
    expect(refusalOf({ items: list(10_000) })).toBeUndefined();
    const tooMany = list(10_001);
    for (const data of [
      { items: tooMany },
      { items: { ...tooMany } },
      new URLSearchParams(tooMany.map((item) => ['items[]', item])),
    ]) {
      expect(codesOf(refusalOf(data)!)).toEqual({ items: ['load.tooMany'] });
    }
  });

  it('can be changed', () => {
    expect(refusalOf(deepData(40), { maxDepth: 40 })).toBeUndefined();
    expect(codesOf(refusalOf({ children: [{ children: [{}, {}] }] }, { maxItems: 1 })!)).toEqual({
      'children.0.children': ['load.tooMany'],
    });
    expect(() => loadMultiple([new Node()], [{}, {}], { maxItems: 1 })).toThrow(ValidationError);
  });

  it('refuse input that is deeper than the call stack', () => {
    for (const data of [deepData(100_000), { [`data${'[a]'.repeat(100_000)}`]: 1 }]) {
      expect(codesOf(refusalOf(data)!)).toEqual({ data: ['load.tooDeep'] });
    }
  });

  it('end cycles', () => {
    const cycle: any = {};
    cycle.children = [cycle];
    expect(refusalOf(cycle)?.issues[0].code).toBe('load.tooDeep');
    expect(refusalOf({ data: cycle })?.issues[0].code).toBe('load.tooDeep');
  });

  it('make a list of one from a huge index', () => {
    const sparse = Object.assign([], { 999_999_999: '1' });
    for (const data of [{ 'items[999999999]': '1' }, { items: { 999_999_999: '1' } }, { items: sparse }]) {
      const node = new Node();
      load(node, data);
      expect(node.items).toEqual([1]);
    }
  });
});

describe('prototype keys', () => {
  it.each([
    JSON.parse('{"__proto__":{"bad":1},"Node":{"__proto__":{"name":"a"}},"data":{"__proto__":{"bad":1}}}'),
    { data: { constructor: { prototype: { bad: 1 } } } },
    new URLSearchParams('__proto__[bad]=1&constructor[prototype][bad]=1&data[__proto__][bad]=1'),
  ])('are dropped (%#)', (data) => {
    const node: any = new Node();
    load(node, data);
    expect(JSON.stringify(node)).toBe('{"data":{}}');
    expect([node.constructor, node.bad, node.data.bad, ({} as any).bad]).toEqual([
      Node,
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('do not include a mere word', () => {
    const node = new Node();
    load(node, { data: { constructor: 'Lotus', prototype: true } });
    expect(node.data).toEqual({ constructor: 'Lotus', prototype: true });
  });
});

it('takes any input without an error or a trace on a prototype', () => {
  const key = fc.constantFrom(
    'Node',
    'name',
    'data',
    'flag',
    'items',
    'children',
    '__proto__',
    'constructor',
    'prototype',
    'length',
    '0',
    '9',
    '',
  );
  const name = fc
    .tuple(key, fc.array(key, { maxLength: 4 }))
    .map(([head, rest]) => head + rest.map((part) => `[${part}]`).join(''));
  const value = fc.anything({
    key,
    withBigInt: true,
    withDate: true,
    withNullPrototype: true,
    withSparseArray: true,
    maxDepth: 3,
  });
  const data = fc.oneof(
    fc.dictionary(name, value),
    fc.array(fc.tuple(name, fc.string())).map((entries) => new URLSearchParams(entries)),
  );
  const prototypeKeys = () => [Object, Array, Node].map(({ prototype }) => Reflect.ownKeys(prototype));
  const before = prototypeKeys();
  fc.assert(
    fc.property(data, (input) => {
      const nodes = [new Node()];
      load(nodes[0], input);
      loadMultiple(nodes, input, { create: () => new Node() });
      return nodes.every((node) => Object.getPrototypeOf(node) === Node.prototype);
    }),
    { seed: 4, numRuns: 1000 },
  );
  expect(prototypeKeys()).toEqual(before);
});
