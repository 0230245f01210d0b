import { RuleConfigError, StringValidator } from 'typeorm-rules';

const rule = (tooShort) => new StringValidator({ min: 4, tooShort, params: { kind: 'a' } });
const messageOf = (validator, value = 'ann') => validator.validateSync(value).issues[0].message;

test.each([
  ["L'{attribute} est court.", "L'Value est court."],
  ["'{value}' is short.", "'ann' is short."],
  ["L'{attribute} '{value}' n'a pas {min} lettres.", "L'Value 'ann' n'a pas 4 lettres."],
  ["'{ min, number }'", "'4'"],
  ["'{min}''{value}'", "'4''ann'"],
  ["d'{min, plural, one {un} other {#}}", "d'4"],
  ["{kind, select, other {'{value}'}}", "'ann'"],
  ["{kind, select, other {d'{min}}}", "d'4"],
])('the apostrophes of %s are shown', (template, expected) => expect(messageOf(rule(template))).toBe(expected));

test.each([
  ["'{'", '{'],
  ["'{'{value}'}'", '{ann}'],
  ["'{'value'}'", '{value}'],
  ["'{unknown}' '{value}'", "{unknown} 'ann'"],
  ["L''{attribute} ''{value}''", "L'Value 'ann'"],
  ["{min, plural, other {'#'{value}}}", '#ann'],
])("%s keeps ICU's quoting", (template, expected) => expect(messageOf(rule(template))).toBe(expected));

test('a value in quotes is not taken from an earlier message', () => {
  const validator = rule("'{value}'");
  expect([messageOf(validator, 'a'), messageOf(validator, 'b')]).toEqual(["'a'", "'b'"]);
});

test('a mistake after such an apostrophe is reported with the text as it was written', () => {
  const use = () => rule("L'{attribute} {min").validateSync('long enough');
  expect(use).toThrow(RuleConfigError);
  expect(use).toThrow(`"L'{attribute} {min"`);
});
