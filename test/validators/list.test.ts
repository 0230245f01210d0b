import fc from 'fast-check';
import { isDeepStrictEqual } from 'node:util';
import { load } from 'typeorm-rules';
import { formWith } from '../support/models';
import { check, refusesOptions, verdicts } from './support';

verdicts(
  'list',
  { min: 1, max: 2 },
  {
    valid: [[1], [1, 1], undefined, null],
    list: ['a', { length: 1 }, new Set([1])],
    'list.tooFew': [[]],
    'list.tooMany': [[1, 2, 3]],
  },
);

test('skipOnEmpty: true lets an empty list through', async () => {
  expect((await check('list', { min: 1, skipOnEmpty: true }, [])).code).toBe('valid');
});

test('load() makes a list of the one value that a form sends', () => {
  const form = formWith([['tags', 'list']]);
  load(form, new URLSearchParams('tags=a'));
  expect(form.tags).toEqual(['a']);
});

describe('distinct', () => {
  const duplicatesOf = async (items) =>
    (await check('list', { distinct: true }, items)).issues.map(({ path }) => path[1]);

  test('reports each later item', async () => {
    const { issues } = await check('list', { distinct: true }, ['a', 'b', 'a', 'a']);
    expect(issues.map(({ path, code }) => [path, code])).toEqual([
      [['field', 2], 'list.duplicate'],
      [['field', 3], 'list.duplicate'],
    ]);
  });

  test('compares data, whatever the order of keys', async () => {
    expect(await duplicatesOf([{ a: 1, b: [2] }, { b: [2], a: 1 }, new Date(1), new Date(1)])).toEqual([1, 3]);
    expect(await duplicatesOf([Buffer.from('a'), Buffer.from('b'), Buffer.from('a')])).toEqual([2]);
    expect(await duplicatesOf([1, '1', 1n, [1], { 0: 1 }, 'a', 'A', new Map(), new Map([[1, 1]])])).toEqual([]);
  });

  test('agrees with comparing every pair', async () => {
    const { item } = fc.letrec((tie) => ({
      item: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom(1, '1', null, '1,1'),
        fc.array(tie('item'), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom('a', 'b'), tie('item'), { noNullPrototype: true }),
      ),
    }));
    await fc.assert(
      fc.asyncProperty(fc.array(item), async (items) => {
        const repeats = (at) => items.slice(0, at).some((earlier) => isDeepStrictEqual(earlier, items[at]));
        expect(await duplicatesOf(items)).toEqual([...items.keys()].filter(repeats));
      }),
      { seed: 20240229, numRuns: 300 },
    );
  });

  test('reads each of 10,000 items once', async () => {
    let reads = 0;
    const items = Array.from({ length: 10_000 }, (_, index) => ({
      get id() {
        reads += 1;
        return index % 9_999;
      },
    }));
    expect([await duplicatesOf(items), reads]).toEqual([[9_999], 10_000]);
  });

  test('ends on a cycle, and on nesting deeper than the stack', async () => {
    const cycle: unknown[] = [];
    cycle.push(cycle);
    const deep = JSON.parse('['.repeat(20_000) + ']'.repeat(20_000));
    expect(await duplicatesOf([cycle, deep, cycle, deep])).toEqual([2, 3]);
  });
});

refusesOptions('list', [[{ min: 2, max: 1 }, /minimum is above/]]);
