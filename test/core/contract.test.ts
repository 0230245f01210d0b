import { safeAttributes, validate } from 'typeorm-rules';
import { stateOf } from '../../src/core/record/state';
import { knownAliases } from '../../src/core/rule/aliases';
import { describeDatabases } from '../support/databases';
import { formWith } from '../support/models';
import { CHANGES, CHECKS, FILTERS, LATE, MARKS, STORED_VALUE, Tag } from '../validators/minimal-rules';

const RUN_ON_EMPTY = [
  'required',
  'captcha',
  'default',
  'trim',
  'filter',
  'normalize',
  'filled',
  'transition',
  'immutable',
];

function formFor(alias, ...given: Parameters<typeof formWith>) {
  const form = formWith(...given);
  if (alias in CHANGES) stateOf(form).stored = { a: STORED_VALUE };
  return form;
}

test('the contract covers every registered alias', () => {
  expect([...Object.keys({ ...CHECKS, ...FILTERS, ...LATE }), ...MARKS].sort()).toEqual(knownAliases().sort());
});

describeDatabases(
  'the options of every rule',
  (database) => {
    let manager;
    beforeEach(async () => {
      ({ manager } = await database.open([Tag]));
      await manager.insert(Tag, { name: 'taken' });
    });

    describe.each(Object.entries({ ...CHECKS, ...FILTERS }))('%s', (alias, [value, needed]) => {
      async function outcome(options, call = {}, before: unknown[] = []) {
        const rule = ['a', alias === 'custom' ? () => false : alias, { ...needed, ...options }];
        const form = formFor(alias, [...before, rule], { a: value, b: 1 }, { scenarios: { one: ['a'], two: ['a'] } });
        const { issues } = await validate(form, { manager, ...call });
        return { form, issues: issues.slice(before.length) };
      }

      async function acts(...given: Parameters<typeof outcome>) {
        const { form, issues } = await outcome(...given);
        return alias in FILTERS ? form.a !== value : issues.length === 1;
      }

      test('when', async () => {
        const when = jest.fn().mockReturnValueOnce(true).mockReturnValueOnce(false);
        expect([await acts({ when }, { context: 'call' }), await acts({ when })]).toEqual([true, false]);
        expect(when).toHaveBeenNthCalledWith(1, expect.objectContaining({ b: 1 }), 'a', 'call');
        expect([await acts({ when: { b: [1, 2] } }), await acts({ when: { b: 2 } })]).toEqual([true, false]);
      });

      test.each([
        ['on', [true, false, false]],
        ['except', [false, true, true]],
      ])('%s', async (option, expected) => {
        const actsIn = (scenario) => acts({ [option]: 'one' }, { scenario });
        expect([await actsIn('one'), await actsIn('two'), await actsIn(undefined)]).toEqual(expected);
      });

      test('skipOnEmpty', async () => {
        const actsWith = (skipOnEmpty) => acts({ isEmpty: (given) => given === value, skipOnEmpty });
        expect([await actsWith(true), await actsWith(false)]).toEqual([false, alias !== 'absent']);
        expect(await actsWith(undefined)).toBe(RUN_ON_EMPTY.includes(alias));
      });

      test('skipOnError', async () => {
        const actsAfter = (failing, skipOnError) =>
          acts({ skipOnError }, {}, [[failing, () => false, { skipOnEmpty: false }]]);
        expect([await actsAfter('a', undefined), await actsAfter('a', false)]).toEqual([false, true]);
        expect(await actsAfter('b', undefined)).toBe(true);
      });

      test('message', async () => {
        const { issues } = await outcome({
          [alias === 'filled' ? 'tooFew' : 'message']: '{attribute}|{value}|{extra}',
          params: { extra: 7 },
        });
        const code = { double: 'number', filled: 'filled.tooFew' }[alias] ?? alias;
        expect(issues).toMatchObject(alias in FILTERS ? [] : [{ path: ['a'], code, message: `A|${value}|7` }]);
      });

      test('no two issues share a path or parameters', async () => {
        const form = formFor(alias, [['a', alias === 'custom' ? () => false : alias, needed]]);
        const parts: unknown[] = [];
        for (let time = 0; time < 3; time += 1) {
          const { issues } = await validate(Object.assign(form, { a: value }), { manager });
          parts.push(...issues.flatMap(({ path, params }) => [path, params]));
        }
        expect(new Set(parts).size).toBe(alias in FILTERS ? 0 : 6);
      });
    });
  },
  ['sqlite'],
);

describe.each(MARKS)('%s', (alias) => {
  test.each([
    ['on', [true, false]],
    ['except', [false, true]],
  ])('%s', (option, expected) => {
    const form = formWith([...(alias === 'unsafe' ? [['a', 'safe']] : []), ['a', alias, { [option]: 'one' }]]);
    const marksIn = (scenario) => safeAttributes(form, { scenario }).includes('a') === (alias === 'safe');
    expect([marksIn('one'), marksIn(undefined)]).toEqual(expected);
  });

  test('takes the other options, which change neither its mark nor the verdict', async () => {
    const form = formWith([['a', alias, { when: () => false, skipOnEmpty: false, skipOnError: false, message: 'x' }]]);
    expect([safeAttributes(form), (await validate(form)).valid]).toEqual([alias === 'safe' ? ['a'] : [], true]);
  });
});
