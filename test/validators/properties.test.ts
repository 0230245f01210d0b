import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { validate, validateSync } from 'typeorm-rules';
import { classWith, formWith } from '../support/models';
import { RULES } from './samples';
import { check } from './support';

const SETTINGS = { seed: 20240229, numRuns: 300 };

const hostile = fc.constantFrom(
  Symbol('x'),
  () => 1,
  { toString: 1, valueOf: 1 },
  { size: 1, slice: 1, originalname: 'a', path: '\0' },
  new Date(NaN),
  new Date(8.64e15),
  1e300,
);
const nearMiss = fc.oneof(
  fc.emailAddress(),
  fc.webUrl(),
  fc.domain(),
  fc.ipV4(),
  fc.ipV6(),
  fc.date({ min: new Date(-7e13), max: new Date(3e14), noInvalidDate: true }).chain((date) => {
    const text = date.toISOString();
    return fc.constantFrom(date, text, text.slice(0, 10), text.slice(0, 16), text.slice(11, 16));
  }),
  fc.string({ unit: fc.constantFrom(...' a😀\ud83d\n.:/!@-01{}') }),
);
const everything = {
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withTypedArray: true,
  withSparseArray: true,
  withBoxedValues: true,
};
const anyValue = fc.oneof(
  hostile,
  nearMiss,
  fc.string({ unit: 'binary' }),
  fc.anything({ ...everything, maxDepth: 2 }),
);

test.each(RULES)('%s throws on no value, and its issues can be sent as JSON (%#)', async (alias, options) => {
  const Form = classWith([['field', alias, { ...options, skipOnEmpty: false, message: '{attribute}: {value}' }]]);
  await fc.assert(
    fc.asyncProperty(anyValue, anyValue, async (field, other) => {
      const { issues } = await validate(Object.assign(new Form(), { field, other }));
      expect(JSON.parse(JSON.stringify(issues))).toEqual(issues);
    }),
    SETTINGS,
  );
});

test('a damaged file gets a verdict', async () => {
  const folder = join(__dirname, 'fixtures');
  const files = fc.constantFrom(...readdirSync(folder).map((name) => readFileSync(join(folder, name))));
  const damage = fc.array(fc.tuple(fc.nat(700), fc.constantFrom(0, 1, 0x7f, 0xff)), { maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(files, damage, fc.option(fc.nat(2000)), async (original, changes, length) => {
      const bytes = Buffer.from(original.subarray(0, length ?? undefined));
      for (const [at, byte] of changes) bytes[at] = byte;
      expect((await check('image', {}, new File([bytes], 'a'))).code).toMatch(/^(valid|image\.notImage)$/);
    }),
    { ...SETTINGS, numRuns: 1000 },
  );
});

const rewrites = ([alias, options]) =>
  ['default', 'trim', 'normalize'].includes(alias) ||
  ['defaultScheme', 'normalize', 'timestampAttribute'].some((name) => name in options);

test.each(RULES.filter(rewrites))('%s changes nothing the second time (%#)', (alias, options) => {
  const Form = classWith([['field', alias, options]]);
  fc.assert(
    fc.property(fc.oneof(nearMiss, anyValue), (field) => {
      const model = Object.assign(new Form(), { field });
      const first = validateSync(model);
      const once = model.field;
      expect(validateSync(model)).toEqual(first);
      expect(model.field).toBe(once);
    }),
    { ...SETTINGS, numRuns: 1000 },
  );
});

describe.each(RULES.filter(([alias]) => !['default', 'trim', 'normalize'].includes(alias)))(
  '%s (%#)',
  (alias, options) => {
    // Fails every one of these rules.
    const bad = ['required', 'filled'].includes(alias) ? ' ' : Symbol('bad');
    const countWith = async (extra, value: unknown = bad) =>
      (await check(alias, { ...options, ...extra }, value, { kind: 'a' })).issues.length;

    test('obeys when', async () => {
      expect([await countWith({ when: { kind: 'a' } }), await countWith({ when: () => false })]).toEqual([1, 0]);
    });

    test('obeys skipOnEmpty and isEmpty', async () => {
      expect(await countWith({ skipOnEmpty: true }, null)).toBe(0);
      expect(await countWith({ skipOnEmpty: true, isEmpty: (value) => value === bad })).toBe(0);
    });

    test.each([
      [true, 1],
      [false, 2],
    ])('with skipOnError %p leaves %i issues after an earlier one', async (skipOnError, count) => {
      const model = formWith(
        [
          ['field', () => false],
          ['field', alias, { ...options, skipOnError }],
        ],
        { field: bad },
      );
      expect((await validate(model)).issues).toHaveLength(count);
    });
  },
);
