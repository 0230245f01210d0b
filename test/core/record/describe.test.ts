import {
  activeRules,
  configureMessages,
  EmailValidator,
  Label,
  labelOf,
  Rule,
  Rules,
  Scenarios,
  setScenario,
  validate,
  validateSync,
  WithoutRules,
} from 'typeorm-rules';
import { stateOf } from '../../../src/core/record/state';
import { classWith, formWith } from '../../support/models';

@Rules([[['name', 'password'], 'required']])
@Scenarios({ rename: ['name'] })
class Account {
  @Rule.string({ max: 80 })
  @Rule.trim({ on: 'rename' })
  name: any = 'Ann';

  @Label({ default: 'Secret', change: 'New secret', update: 'Stored secret' })
  password: any;
}

describe('labelOf()', () => {
  test('gives the declared or generated label of a model or a class, translated', () => {
    const undo = configureMessages({ labels: { de: { Secret: 'Geheimnis' } } });
    const labels = [
      labelOf(new Account(), 'password'),
      labelOf(Account, 'password', { locale: 'de' }),
      labelOf(Account, 'firstName'),
    ];
    undo();
    expect(labels).toEqual(['Secret', 'Geheimnis', 'First Name']);
  });

  test('follows the scenario, and so do messages', () => {
    const [changing, renaming, stored] = [new Account(), new Account(), new Account()];
    setScenario(changing, 'change');
    setScenario(renaming, 'rename');
    stateOf(stored).stored = {};
    expect([changing, renaming, stored].map((account) => labelOf(account, 'password'))).toEqual([
      'New secret',
      'Secret',
      'Stored secret',
    ]);
    expect(
      [new Account(), changing, stored, new Account()].map((account) => validateSync(account).errors.password),
    ).toEqual(['Secret', 'New secret', 'Stored secret', 'Secret'].map((label) => [`${label} cannot be blank.`]));
  });

  test('refuses a scenario label that is no text', () => {
    expect(() => classWith([], { labels: { a: { edit: 1 } } })).toThrow('a label must be text');
  });
});

describe('activeRules()', () => {
  test("lists an attribute's rules in order", () => {
    expect(activeRules(new Account(), 'name')).toEqual([
      { alias: 'string', attributes: ['name'], options: { max: 80 } },
      { alias: 'required', attributes: ['name', 'password'], options: {} },
    ]);
  });

  test('leaves out what the scenario does', () => {
    const listed = activeRules(Account, undefined, { scenario: 'rename' }).map(
      ({ alias, attributes }) => `${alias} ${attributes}`,
    );
    expect(listed).toEqual(['string name', 'trim name', 'required name']);
    expect(activeRules(Account, 'password', { scenario: 'rename' })).toEqual([]);
  });

  test('gives copies', () => {
    Object.assign(activeRules(Account, 'name')[0]!.options, { max: 1 });
    expect(activeRules(Account, 'name')[0]!.options).toEqual({ max: 80 });
  });
});

test("@WithoutRules('*') drops every inherited rule, and keeps the class's own", () => {
  @WithoutRules('*')
  class Guest extends Account {
    @Rule.email() email: any;
  }
  expect(activeRules(Guest).map(({ alias }) => alias)).toEqual(['email']);
  expect(activeRules(Account)).toHaveLength(2);
});

describe('a validator that is already built', () => {
  test('is a rule, with its options', async () => {
    const form = formWith([['a', new EmailValidator({ on: 'edit', message: 'No.' })]], { a: 'x' });
    expect([(await validate(form)).errors, (await validate(form, { scenario: 'edit' })).errors]).toEqual([
      {},
      { a: ['No.'] },
    ]);
  });

  test('takes no further options, which would be lost', async () => {
    await expect(validate(formWith([['a', new EmailValidator(), { on: 'edit' }]]))).rejects.toThrow(
      /rule "email".*in its constructor/,
    );
  });
});

test('a function in a rule has the model as `this`', () => {
  function addSuffix(this: any, value) {
    return value + this.suffix;
  }
  const form = formWith(
    [
      ['a', 'filter', { filter: addSuffix }],
      ['a', addSuffix],
    ],
    { a: 'x', suffix: '!' },
  );
  expect(validateSync(form).errors).toEqual({ a: ['x!!'] });
});
