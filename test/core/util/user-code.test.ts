import { mayReadArgument, mayReadArgumentOrThis } from '../../../src/core/util/user-code';
import { runInThisContext } from 'node:vm';

// Compiled from text, so that the test's own compiler cannot rewrite them.
const compile = (source) => runInThisContext(`(${source})`);

test.each([
  'value => value',
  'async value => value',
  'async => async',
  '() => true',
  '(value) => "this has arguments"',
  'async (\n  value,\n) => value',
  '({ from, to: [last] }) => from < last',
  'function (value) { return value; }',
  'async function named(value) { return value; }',
  '{ method(value) { return value; } }.method',
])('%j provably sees the value alone', (source) => {
  expect(mayReadArgumentOrThis(compile(source), 1)).toBe(false);
});

test.each([
  '(value, context) => context',
  '(value, { model }) => model',
  '({ from }, { model }) => model',
  '(...all) => all',
  '(value, ...rest) => rest',
  '(value, context = {}) => context',
  '(value = String(1), context) => context',
  '(value /* ) => */, context) => context',
  'function () { return arguments[1]; }',
  'function (value) { return eval("argum" + "ents"); }',
  '{ ["(a) =>"](value, context) {} }["(a) =>"]',
  '((value) => value).bind(null)',
  'new Proxy((value) => value, {})',
  'Object.assign((...all) => all, { toString: () => "value => value" })',
  'Array.of',
])('%j may see its second argument', (source) => {
  expect(mayReadArgument(compile(source), 1)).toBe(true);
});

test.each(['function (value) { return this.limit > value; }', '{ method() { return super.toString(); } }.method'])(
  '%j sees the model only where that is `this`',
  (source) => {
    expect([mayReadArgument(compile(source), 1), mayReadArgumentOrThis(compile(source), 1)]).toEqual([false, true]);
  },
);

test('a conversion such as Number sees the value alone', () => {
  expect(mayReadArgumentOrThis(Number, 1)).toBe(false);
});

test('a function without parameters sees no argument, and what is no function sees nothing', () => {
  expect([() => 1, Date.now, 'text', (model) => model].map((code) => mayReadArgument(code, 0))).toEqual([
    false,
    false,
    false,
    true,
  ]);
});
