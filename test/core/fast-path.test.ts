import fc from 'fast-check';
import { addValidationListener, validate } from 'typeorm-rules';
import { isSurelyFilled } from '../../src/core/util/values';
import { classWith } from '../support/models';

const validators: [unknown, object?][] = [
  ['required'],
  ['required', { strict: true }],
  ['required', { requiredValue: 1 }],
  ['string', { min: 2, max: 3 }],
  ['integer', { min: 1 }],
  ['boolean'],
  ['email', { message: '{value}?' }],
  ['url'],
  ['url', { defaultScheme: 'https' }],
  ['in', { range: [1, 'x'] }],
  ['in', { range: (model) => [model.b] }],
  ['compare', { compareAttribute: 'b' }],
  ['each', { rule: ['integer'] }],
  ['trim'],
  ['default', { value: 'x' }],
  ['filter', { filter: async (value) => (value === 1 ? '' : value) }],
  [(_, rule) => rule.addError('a', 'Reported from elsewhere.')],
];
const conditions = [{}, {}, { skipOnEmpty: false }, { skipOnEmpty: true }, { skipOnError: false }, { when: { b: 1 } }];
const rule = fc
  .tuple(
    fc.constantFrom('a', 'a', 'b', 'c.d'),
    fc.constantFrom(...validators),
    fc.constantFrom<object>(...conditions, { isEmpty: (value) => value === 'x' }),
  )
  .map(([attribute, [validator, options], condition]) => [attribute, validator, { ...options, ...condition }]);
const value = fc.constantFrom<unknown>(
  undefined,
  null,
  '',
  ' ',
  '\u00a0',
  ' x',
  'x',
  'a.bc',
  0,
  1,
  NaN,
  false,
  [],
  ['x'],
);
const data = fc.record({ a: value, b: value, c: fc.record({ d: value }) });

test('the shortcuts for a lone record and for simple steps change no issue and no value', async () => {
  const agree = async (rules, records) => {
    const Form = classWith(rules);
    // No shortcut applies to a rule with a condition.
    const Plain = classWith(rules.map(([name, rule, options]) => [name, rule, { when: () => true, ...options }]));
    for (const record of records) {
      const [alone, observed] = [1, 2].map(() => Object.assign(new Form(), record, { c: { ...record.c } }));
      addValidationListener(observed, 'afterValidate', () => {});
      const plain = Object.assign(new Plain(), record, { c: { ...record.c } });
      const expected = await validate(plain);
      expect([await validate(alone), await validate(observed)]).toEqual([expected, expected]);
      expect([{ ...alone }, { ...observed }]).toEqual([{ ...plain }, { ...plain }]);
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(rule), fc.array(data), agree), { seed: 1, numRuns: 500 });
});

test('no white space counts as solid', () => {
  const characters = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code));
  expect(characters.filter((character) => isSurelyFilled(character) && character.trim() === '')).toEqual([]);
});
