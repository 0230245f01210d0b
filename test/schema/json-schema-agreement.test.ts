import fc from 'fast-check';
import { load, validateSync } from 'typeorm-rules';
import { jsonSchemaOf } from '../../src/schema/json-schema';
import { classWith } from '../support/models';
import { compile, DIALECTS } from './ajv';

const SETTINGS = { seed: 7, numRuns: 120 };
const Line = classWith([
  ['sku', 'required'],
  ['sku', 'string', { max: 2 }],
  ['count', 'integer', { min: 1 }],
]);

const TEXTS = [
  ...[
    '',
    ' ',
    'a',
    'ab',
    ' ab ',
    'abcd',
    '😀😀',
    'a1',
    '12',
    'ann@example.com',
    ' ann@example.com',
    'ann@example',
    'Ann <a@b.c>',
  ],
  ...['https://example.com/é', 'HTTP://a.b', 'ftp://a.b', 'a.b', '192.0.2.1', '01.2.3.4', '::1', '10.0.0.0/8'],
  ...['2024-02-29', '2023-02-29', '10:00', '2024-02-29T10:00', '29.02.2024'],
];

// For each type of JSON value: its samples, the rules that JSON Schema can say in full, and some that it cannot.
const KINDS = {
  text: {
    values: TEXTS,
    exact: [
      ...[
        ['string', { min: 2 }],
        ['string', { max: 3 }],
        ['string', { length: 2 }],
        ['email'],
        ['url'],
        ['ip'],
        ['date'],
      ],
      ...[
        ['match', { pattern: /^[a-z]+$/ }],
        ['match', { pattern: /\d/, not: true }],
        ['ip', { ipv6: false }],
        ['time'],
        ['datetime'],
      ],
      ...[
        ['in', { range: ['a', 'ab'] }],
        ['in', { range: ['a'], not: true }],
        ['compare', { compareValue: 'ab' }],
      ],
      ...[['string', { min: 1, skipOnEmpty: false }]],
    ],
    loose: [
      ...[
        ['trim'],
        ['trim', { chars: 'a' }],
        ['default', { value: 'ab' }],
        ['default'],
        ['email', { allowName: true }],
      ],
      ...[
        ['filter', { filter: (text) => text?.slice(1) }],
        ['url', { defaultScheme: 'http' }],
        ['ip', { subnet: null, normalize: true }],
      ],
      ...[['date', { format: 'dd.MM.yyyy', timestampAttribute: 'a', timestampAttributeFormat: 'yyyy-MM-dd' }]],
      ...[
        ['string', { min: 9, when: { b: 1 } }],
        ['match', { pattern: /^AB$/i }],
        ['string', { min: 3, isEmpty: (text) => text === 'a' }],
      ],
    ],
  },
  number: {
    values: [-1, 0, 1, 2, 2.5, 3, 10],
    exact: [
      ...[
        ['integer', { min: 1 }],
        ['number', { max: '2.5' }],
        ['integer', { allowArray: true, max: 2 }],
        ['in', { range: [1, 2.5] }],
      ],
      ...['>', '<=', '!='].map((operator) => ['compare', { compareValue: 2, operator }]),
    ],
    loose: [['default', { value: 2 }], ['trim'], ['filter', { filter: (value) => (value ?? 0) + 1 }]],
  },
  boolean: {
    values: [true, false],
    exact: [['boolean'], ['required', { requiredValue: true }]],
    loose: [['default', { value: true }]],
  },
  list: {
    values: [[], ['a'], ['ab', ''], ['abc', null], [' a ']],
    exact: [
      ['in', { range: ['a', 'ab'], allowArray: true }],
      ['in', { range: ['a', 'ab'], allowArray: true, not: true }],
      ['each', { rule: ['string', { max: 2 }] }],
      ['each', { rule: ['required'] }],
      ['list', { min: 1 }],
      ['list', { max: 1, distinct: true }],
      ['each', { rule: ['in', { range: ['a'] }] }],
    ],
    loose: [
      ['each', { rule: ['trim'] }],
      ['each', { rule: ['default', { value: 'a' }] }],
      ['default', { value: ['a'] }],
    ],
  },
  model: {
    values: [{}, { sku: 'a' }, { sku: 'abc' }, { sku: 'a', count: 0 }, [{ sku: 'a', count: null }], [{ sku: 'a' }, {}]],
    exact: [['nested', { type: () => Line }]],
    loose: [['default']],
  },
};

const PRESENCE = [['required'], ['required', { strict: true }]];
const json = (value) => JSON.parse(JSON.stringify(value));

/** Loads and validates each sample, and hands over both verdicts. */
function eachVerdict(rules, values, dialect, compare) {
  const Form = classWith(rules.map((rule) => ['a', ...rule]));
  const [input, output] = (['input', 'output'] as const).map((io) =>
    compile(jsonSchemaOf(Form, { dialect, io }), dialect),
  );
  for (const data of [{}, { a: null }, ...values.map((a) => ({ a }))]) {
    const model = new Form();
    load(model, json(data));
    const { valid } = validateSync(model);
    compare({ data, valid, input: input(data), output: output(json(model)) });
  }
}

describe.each(DIALECTS)('%s', (dialect) => {
  describe.each(Object.entries(KINDS))('on %s values', (_kind, { values, exact, loose }) => {
    const rulesFrom = (pool) => fc.array(fc.constantFrom(...pool, ...PRESENCE), { minLength: 1, maxLength: 3 });

    test('Ajv agrees with the rules that JSON Schema can say', () => {
      const agree = ({ data, valid, input }) => expect({ data, valid: input }).toEqual({ data, valid });
      fc.assert(
        fc.property(rulesFrom(exact), (rules) => eachVerdict(rules, values, dialect, agree)),
        SETTINGS,
      );
    });

    test('Ajv refuses neither an input that passes nor the model that it gives', () => {
      // A format describes the text without the spaces that `trim` takes off.
      const isPadded = (text) => typeof text === 'string' && text !== text.trim();
      const admit = (rules) => (verdicts) => {
        const hasFormat = rules.some(([alias]) => ['email', 'ip', 'date'].includes(alias));
        const isExcused = hasFormat && rules.some(([alias]) => alias === 'trim') && isPadded(verdicts.data.a);
        if (verdicts.valid)
          expect(verdicts).toEqual({ ...verdicts, input: !isExcused || verdicts.input, output: true });
      };
      const pool = [...exact, ...loose, ...loose];
      fc.assert(
        fc.property(rulesFrom(pool), (rules) => eachVerdict(rules, values, dialect, admit(rules))),
        SETTINGS,
      );
    });
  });
});
