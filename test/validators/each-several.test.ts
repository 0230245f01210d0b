import { EachValidator, validate } from 'typeorm-rules';
import { classWith, formWith } from '../support/models';
import { check, refusesOptions } from './support';

const rule: any = [['string'], ['filter', { filter: (text) => text.trim() }], ['email']];
const placesOf = (issues) => issues.map(({ path, code }) => `${path.slice(1).join('.')} ${code}`);

describe.each([
  ['each', 'each'],
  ['a subclass', class extends EachValidator {}],
])('%s with several rules', (_, each) => {
  test("runs them in turn, and an item's first error ends only its own", async () => {
    const { issues, model } = await check(each, { rule }, [1, ' a@example.com ', 'b']);
    expect([placesOf(issues), model.field]).toEqual([
      ['0 string', '2 email'],
      [1, 'a@example.com', 'b'],
    ]);
  });

  test('says once that the value is no list', async () => {
    expect(placesOf((await check(each, { rule }, 'a')).issues)).toEqual([' each']);
  });

  test('stops at the first error if asked to', async () => {
    expect(placesOf((await check(each, { rule, stopOnFirstError: true }, [1, 2, 'b'])).issues)).toEqual(['0 string']);
  });

  test('runs none of them after an earlier error', async () => {
    const form = formWith(
      [
        ['a', 'list', { distinct: true }],
        ['a', each, { rule }],
      ],
      { a: [1, 1] },
    );
    expect(placesOf((await validate(form)).issues)).toEqual(['1 list.duplicate']);
  });

  test('runs a rule with skipOnError: false on an item that has failed', async () => {
    const { issues } = await check(each, { rule: [['integer'], ['email', { skipOnError: false }]] }, ['x']);
    expect(placesOf(issues)).toEqual(['0 integer', '0 email']);
  });

  test('awaits an asynchronous rule before the next', async () => {
    const { issues } = await check(each, { rule: [[async (item) => item !== 'x'], ['email']] }, ['x', 'y']);
    expect(placesOf(issues)).toEqual(['0 custom', '1 email']);
  });

  test('reaches into a list of lists', async () => {
    const { issues } = await check(
      each,
      {
        rule: [
          ['list', { min: 1 }],
          ['each', { rule }],
        ],
      },
      [[], [1, 'b'], 5],
    );
    expect(placesOf(issues)).toEqual(['0 list.tooFew', '2 list', '1.0 string', '1.1 email']);
  });
});

test('a lone value goes through all of them', () => {
  expect(placesOf(new EachValidator({ rule }).validateSync([1, 'b']).issues)).toEqual(['0 string', '1 email']);
});

test('a subclass replaces all of them by their one name', async () => {
  const Parent = classWith([['a', 'each', { rule, name: 'addresses' }]]);
  const Child = classWith([['a', 'list', { name: 'addresses' }]], {}, Parent);
  expect((await validate(Object.assign(new Child(), { a: [1, 'b'] }))).issues).toEqual([]);
});

refusesOptions('each', [[{ rule: [['trim'], 'email'] }, /or a list of those/]]);
