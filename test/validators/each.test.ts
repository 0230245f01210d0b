import { validateSync } from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { formWith } from '../support/models';
import { check, refusesOptions, verdicts } from './support';

describe('the value', () =>
  verdicts('each', { rule: ['integer'] }, { valid: [[1, '', null], []], each: ['1', 1, { 0: 1 }] }));

test('reports every bad item at its index, with the code of the inner rule', async () => {
  const { issues } = await check('each', { rule: ['integer', { min: 1 }] }, [0, 1, 'x']);
  expect(issues).toMatchObject([
    { path: ['field', 0], code: 'integer.tooSmall', params: { min: 1 } },
    { path: ['field', 2], code: 'integer' },
  ]);
});

test('stopOnFirstError reports one item', async () => {
  expect(codesOf(await check('each', { rule: ['integer'], stopOnFirstError: true }, [1, 'x', 'y']))).toEqual({
    'field.1': ['integer'],
  });
});

test('without allowMessageFromRule the code and message are its own', async () => {
  const options = { rule: ['integer'], allowMessageFromRule: false, message: '{value} is bad.' };
  expect((await check('each', options, ['x'])).issues).toMatchObject([
    { path: ['field', 0], code: 'each', message: 'x is bad.' },
  ]);
});

test('filters write back, also inside an inner list, and leave the given list alone', async () => {
  const given = Object.freeze([Object.freeze([' a', 'b ']), [' c ']]);
  expect((await check('each', { rule: ['each', { rule: ['trim'] }] }, given)).model.field).toEqual([['a', 'b'], ['c']]);
});

test('the inner rule decides about empty items and has its own condition', async () => {
  expect(codesOf(await check('each', { rule: ['required'] }, ['a', '']))).toEqual({ 'field.1': ['required'] });
  const rule = ['integer', { when: { checked: true } }];
  expect((await check('each', { rule }, ['x'], { checked: false })).code).toBe('valid');
  expect((await check('each', { rule }, ['x'], { checked: true })).code).toBe('integer');
});

test('takes an asynchronous function, which validateSync() refuses', async () => {
  const rule = [async (value) => value === 1];
  expect(codesOf(await check('each', { rule }, [1, 2]))).toEqual({ 'field.1': ['custom'] });
  expect(() => validateSync(formWith([['a', 'each', { rule }]]))).toThrow(/asynchronous/);
});

test('a bad item keeps later rules off the attribute', () => {
  const model = formWith(
    [
      ['a', 'each', { rule: ['integer'] }],
      ['a', () => false],
    ],
    { a: ['x'] },
  );
  expect(codesOf(validateSync(model))).toEqual({ 'a.0': ['integer'] });
});

refusesOptions('each', [
  [{}, /"rule" is required/],
  [{ rule: ['integr'] }, /neither a known rule/],
  [{ rule: ['integer', { mix: 1 }] }, /unknown option "mix"/],
  [{ rule: ['integer', { on: 'admin' }] }, /"on" has no meaning/],
]);
