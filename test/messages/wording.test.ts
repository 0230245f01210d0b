import fc from 'fast-check';
import { configureMessages, validate, validateSync } from 'typeorm-rules';
import { Cache } from '../../src/messages/cache';
import { generateLabel } from '../../src/messages/labels';
import { formWith, nextTurn } from '../support/models';

const undos: (() => void)[] = [];
const configure = (options) => undos.push(configureMessages(options));
afterEach(() => undos.splice(0).forEach((undo) => undo()));

const messageOf = (rule, firstName, locale?) =>
  validateSync(formWith([['firstName', ...rule]], { firstName }), { locale }).issues[0]!.message;
const blank = (locale?) => messageOf(['required'], '', locale);
const ENGLISH = 'First Name cannot be blank.';

test.each([
  ['firstName', 'First Name'],
  ['first_name', 'First Name'],
  ['homeURLPath', 'Home URL Path'],
  ['address.zipCode', 'Address Zip Code'],
  ['étéÉpoque', 'Été Époque'],
])('%s is labelled %s', (attribute, label) => expect(generateLabel(attribute)).toBe(label));

describe('a locale', () => {
  beforeEach(() => configure({ messages: { pt: { required: 'pt', email: 'pt' }, pt_br: { required: 'br' } } }));

  test('falls back from region to language to English, entry by entry', () => {
    expect([blank('pt-BR'), blank('pt-PT'), blank('sv'), blank()]).toEqual(['br', 'pt', ENGLISH, ENGLISH]);
    expect(messageOf(['email'], 'x', 'pt-BR')).toBe('pt');
    expect(messageOf(['boolean'], 'x', 'pt-BR')).toBe(messageOf(['boolean'], 'x'));
  });

  test.each([
    ['PT_br', 'br'],
    ['sv,pt-BR;q=0.9,en;q=0.8', 'br'],
    ['en;q=0.5, pt', 'pt'],
    ['en-GB,pt;q=0.9', ENGLISH],
    ['pt;q=0', ENGLISH],
    ...['', '*', '__proto__', 'x'.repeat(10_000), null, ['pt'], Symbol('s')].map((locale) => [locale, ENGLISH]),
  ])('may come straight from a header, case %#', (locale, expected) => expect(blank(locale)).toBe(expected));

  test('never makes wording throw', () => {
    const form = formWith([['a', 'required', { message: '{n, plural, other {#}} {n, date}', params: { n: 1 } }]]);
    fc.assert(
      fc.property(fc.string(), (locale) => !validateSync(form, { locale }).valid),
      { seed: 1 },
    );
  });

  test('defaults to the configured one, which also comes before English', () => {
    configure({ defaultLocale: 'pt' });
    expect([blank(), blank('sv'), blank('en')]).toEqual(['pt', 'pt', ENGLISH]);
  });

  test('belongs to one call among concurrent ones', async () => {
    const pause = ['a', async () => void (await nextTurn()), { skipOnEmpty: false }];
    const form = formWith([pause, ['firstName', 'required']]);
    const results = await Promise.all(['pt', undefined, 'pt-BR'].map((locale) => validate(form, { locale })));
    expect(results.map(({ issues }) => issues[0]!.message)).toEqual(['pt', ENGLISH, 'br']);
  });
});

test("an English fallback keeps English plural rules, and a rule's own message takes the call's", () => {
  expect(messageOf(['string', { min: 21 }], 'x', 'ru')).toContain('21 characters');
  expect(messageOf(['string', { min: 1000, tooShort: '{min, number}' }], 'x', 'de')).toBe('1.000');
  expect(messageOf(['string', { min: 1000, tooShort: '{min, number}' }], 'x', 'qqq')).toBe('1,000');
});

test('an override applies at once to a class that was already used, until it is taken back', () => {
  const form = formWith([['firstName', 'required']]);
  const message = () => validateSync(form).issues[0]!.message;
  expect(message()).toBe(ENGLISH);
  const undo = configureMessages({ messages: { en: { required: 'Fill in {attribute}.' } } });
  expect(message()).toBe('Fill in First Name.');
  undo();
  expect(message()).toBe(ENGLISH);
});

test('an override of a code covers its variants, unless it words them too', () => {
  configure({ messages: { de: { 'compare:equal': 'shipped' } } });
  configure({ messages: { de: { compare: 'any' }, en: { compare: 'any', 'compare:less': 'less' } } });
  expect(messageOf(['compare', { compareValue: 1 }], 2)).toBe('any');
  expect(messageOf(['compare', { compareValue: 1 }], 2, 'de')).toBe('any');
  expect(messageOf(['compare', { compareValue: 1, operator: '<' }], 2)).toBe('less');
});

test("a rule's own message wins over an override, and is translated by its text", () => {
  configure({ messages: { en: { required: 'override' }, de: { 'Who, {attribute}?': 'Wer, {attribute}?' } } });
  const rule = ['required', { message: 'Who, {attribute}?' }];
  expect([messageOf(rule, ''), messageOf(rule, '', 'de')]).toEqual(['Who, First Name?', 'Wer, First Name?']);
  expect(messageOf(['required', { message: 'email' }], '')).toBe('email');
});

test('labels are translated with the same fallback, also inside a message, and are never templates', () => {
  configure({ labels: { de: { 'First Name': '{Vorname}', Other: 'Anderes' } } });
  expect(blank('de-AT')).toBe('{Vorname} cannot be blank.');
  expect(messageOf(['compare', { compareAttribute: 'other' }], 'x', 'de')).toContain('Anderes');
});

test('typed text is never read as a template', () => {
  const typed = "{attribute} '{' {x, plural";
  expect(messageOf(['email', { message: '{value}' }], typed)).toBe(typed);
  expect(messageOf([(value) => value], typed)).toBe(typed);
});

test('one rule words each of its failures afresh', () => {
  const echo = (value) => ({ message: '{n}', params: { n: value } });
  const form = formWith([
    ['a', 'email', { message: '{n, select, other {{value}}}' }],
    ['b', echo],
    ['c', (value) => ({ message: '{n}', privateParams: { n: value } })],
    ['d', (value) => ({ message: value })],
    ['e', (value) => echo(list.fill(value))],
  ]);
  const list = [''];
  for (const text of ['x', 'y', 'x']) {
    const { issues } = validateSync(Object.assign(form, { a: text, b: text, c: text, d: text, e: text }));
    expect(issues.map(({ message }) => message)).toEqual(Array(5).fill(text));
  }
});

describe("the application's own i18n library", () => {
  test('is asked first, every time, and its answer is final', () => {
    const translate = jest.fn().mockReturnValueOnce('{one}').mockReturnValueOnce('two');
    configure({ translate });
    const form = formWith([['firstName', 'string', { min: 2 }]], { firstName: 'x' });
    const messages = [1, 2, 3].map(() => validateSync(form, { locale: 'de_de' }).issues[0]!.message);
    expect(messages).toEqual(['{one}', 'two', expect.stringContaining('First Name')]);
    const values = { attribute: 'First Name', value: 'x', min: 2 };
    expect(translate).toHaveBeenCalledWith({ code: 'string.tooShort', values, locale: 'de-DE' });
  });

  test("gets a rule's own message as a key, in its own syntax", () => {
    configure({ translate: ({ template }) => template?.replace('{{name}}', 'it') });
    expect(messageOf(['required', { message: 'Say {{name}}' }], '')).toBe('Say it');
  });

  test('translates labels, every time', () => {
    let calls = 0;
    configure({ translateLabel: (label, locale) => `${label}/${locale}/${(calls += 1)}` });
    const form = formWith([['a', 'required', { message: '{attribute}' }]]);
    expect([1, 2].map(() => validateSync(form).errors.a)).toEqual([['A/en/1'], ['A/en/2']]);
  });
});

test('a malformed override is a mistake that names the rule which met it', () => {
  configure({ messages: { en: { required: '{attribute' } } });
  expect(() => blank()).toThrow(/^Form\.firstName, rule "required": the message "\{attribute"/);
});

test.each([
  [{ locale: 'de' }, 'no option "locale"'],
  [{ defaultLocale: 'no such' }, 'not a locale'],
  [{ messages: { required: 'Text' } }, 'catalogues go by locale'],
  [{ messages: { de: { string: { tooShort: 'x' } } } }, '"string" of "de" is not text'],
  [{ translate: 't' }, 'takes a function'],
])('the configuration %j is refused', (options, reason) => expect(() => configure(options)).toThrow(reason));

test('a cache forgets old keys rather than grow', () => {
  const create = jest.fn((key) => key);
  const cache = new Cache(create);
  for (const key of ['a', 'a', ...Array(1000).keys(), 'a']) cache.get(String(key));
  expect(create.mock.calls.filter(([key]) => key === 'a')).toHaveLength(2);
});

test('the ICU library loads only when a template needs it', () => {
  jest.isolateModules(() => {
    const loaded = jest.fn(() => jest.requireActual('@formatjs/icu-messageformat-parser'));
    jest.doMock('@formatjs/icu-messageformat-parser', loaded);
    const { RequiredValidator, StringValidator } = jest.requireActual('typeorm-rules');
    new RequiredValidator().validateSync('');
    expect(loaded).not.toHaveBeenCalled();
    new StringValidator({ min: 2 }).validateSync('x');
    expect(loaded).toHaveBeenCalled();
  });
});
