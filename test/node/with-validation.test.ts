import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { configureMessages, load, Rule, toStandardSchema, validate, validateSync, withValidation } from 'typeorm-rules';
import { de } from 'typeorm-rules/locales';
import { describeDatabases } from '../support/databases';
import { codesOf } from '../support/issues';
import { classWith, formWith, nextTurn } from '../support/models';

afterAll(configureMessages({ messages: { de } }));

/** The locale and context that a rule gets. */
function seen(options = {}) {
  let found;
  const note = (_value, { locale, context }) => void (found = { locale, context });
  validateSync(formWith([['a', note]], { a: 1 }), options);
  return found;
}

describe('withValidation()', () => {
  test('returns what the action returns, and leaves nothing behind', () => {
    expect(withValidation({ locale: 'de', context: 1 }, seen)).toEqual({ locale: 'de', context: 1 });
    expect(seen()).toEqual({});
  });

  test('lets an inner call add to the outer one, and an explicit option win', () => {
    withValidation({ locale: 'de', context: 1 }, () => {
      expect(withValidation({ context: 2, locale: undefined }, seen)).toEqual({ locale: 'de', context: 2 });
      expect(seen({ locale: 'en', context: null })).toEqual({ locale: 'en', context: null });
    });
  });

  test('keeps concurrent chains apart', async () => {
    const later = (context) => withValidation({ context }, () => nextTurn().then(() => seen().context));
    expect(await Promise.all([1, 2, 3].map(later))).toEqual([1, 2, 3]);
  });

  test('gives its language to load() and to schemas', () => {
    const Form = classWith([['a', 'required']]);
    const messages = (options) => [
      (toStandardSchema(Form, options)['~standard'].validate({}) as any).issues[0].message,
      (toStandardSchema(Form, { ...options, unknown: 'refuse' })['~standard'].validate({ b: 1 }) as any).issues[0]
        .message,
    ];
    const german = messages({ locale: 'de' });
    expect(withValidation({ locale: 'de' }, () => messages({}))).toEqual(german);
    expect(messages({})).not.toContain(german[1]);
    expect(() => withValidation({ locale: 'de' }, () => load(new Form(), { b: 1 }, { unknown: 'refuse' }))).toThrow(
      german[1],
    );
  });

  test('still lets validate() run under validate: false', () => {
    expect(withValidation({ validate: false }, () => validateSync(formWith([['a', 'required']])).valid)).toBe(false);
  });

  test.each([
    [[{ local: 'de' }, () => {}], /no option "local"/],
    [[{ validate: 'no' }, () => {}], /true or false/],
    [[() => {}], /options first/],
    [[{}], /takes a function/],
  ])('refuses the arguments %j', (parameters, reason) => {
    expect(() => (withValidation as any)(...parameters)).toThrow(reason);
  });
});

@Entity()
class Tag {
  @PrimaryGeneratedColumn() id: any;
  @Column('varchar') @Rule.string({ max: 3 }) @Rule.unique() name: any;
  @Rule.each({ rule: ['exist', { targetClass: () => Tag, targetAttribute: 'id' }] }) related: any;
}

const tag = (values) => Object.assign(new Tag(), values);

test('lookups: false skips unique and exist, and nothing else, without a database', async () => {
  expect((await validate(tag({ name: 'a', related: [1] }), { lookups: false })).valid).toBe(true);
  expect(codesOf(await validate(tag({ name: 'long', related: 1 }), { lookups: false }))).toEqual({
    name: ['string.tooLong'],
    related: ['each'],
  });
});

test('lookups: false lets a service be tested with a mocked repository', async () => {
  const tags = { save: jest.fn(async (model) => ((await validate(model)).valid ? model : undefined)) };
  const add = (name) => tags.save(tag({ name }));
  const added = await withValidation({ lookups: false }, () => Promise.all([add('a'), add('long')]));
  expect(added).toEqual([{ name: 'a' }, undefined]);
});

describeDatabases('with a database', (database) => {
  test("a default manager lets lookups see an open transaction's rows", async () => {
    const dataSource = await database.open([Tag]);
    await dataSource.transaction(async (manager) => {
      await manager.insert(Tag, { name: 'a' });
      const check = (options) => withValidation({ manager, ...options }, () => validate(tag({ name: 'a' })));
      expect([codesOf(await check({})), codesOf(await check({ lookups: false }))]).toEqual([{ name: ['unique'] }, {}]);
    });
  });
});
