import { configureMessages } from 'typeorm-rules';
import { de } from 'typeorm-rules/locales';
import { wordMessage } from '../../src/messages/wording';

const undos: (() => void)[] = [];
const configure = (messages) => undos.push(configureMessages({ messages }));
afterEach(() => undos.splice(0).forEach((undo) => undo()));

const values = { attribute: 'A', formatExample: '1234.5', requiredValue: 1 };
const word = (locale, request = {}) => wordMessage({ code: 'number', variant: 'spelling', values, locale, ...request });

test('a cause is worded in each locale', () => {
  configure({ de: { ...de, required: 'mine' } });
  expect([word('en'), word('de')]).toEqual([
    'A must be a number written like 1234.5.',
    'A muss eine Zahl in der Schreibweise 1234.5 sein.',
  ]);
});

test("a rule's own message wins over a cause", () => expect(word('en', { template: 'mine' })).toBe('mine'));

test.each([
  ['a catalogue of its own', [{ de: { number: 'mine' } }]],
  ['a later call', [{ de }, { de: { number: 'mine' } }]],
  ['a changed copy of a shipped catalogue', [{ de: { ...de, number: 'mine' } }]],
  ['a copy that words the cause too', [{ de: { ...de, number: 'general', 'number:spelling': 'mine' } }]],
])("the user's text in %s wins over a shipped cause", (_name, calls) => {
  calls.forEach(configure);
  expect(word('de')).toBe('mine');
});

test('a changed copy keeps the variants that say something else than their code', () => {
  configure({ de: { ...de, required: 'mine' } });
  expect(word('de', { code: 'required', variant: 'value' })).toBe('A muss 1 sein.');
});
