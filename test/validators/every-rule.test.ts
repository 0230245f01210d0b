import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InValidator, load, registerValidator, StringValidator, validate } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import { loadRule } from '../../src/browser/lazy-rules';
import { classNamed, createValidator, knownAliases } from '../../src/core/rule/aliases';
import { failuresOf } from '../../src/forms/failures';
import { en } from '../../src/messages/en';
import { itemWith } from '../forms/item';
import { aliasesIn } from '../forms/markup';
import { formWith } from '../support/models';
import { CHANGES, CHECKS, FILTERS, LATE, MARKS } from './minimal-rules';
import { RULES } from './samples';

const DOCS = join(__dirname, '../../docs');
const ruleTable = readFileSync(join(DOCS, 'rules.md'), 'utf8').split('\n');

/** They accept uploads, ask a database or a provider, compare with a row, run the user's code, or check nothing. */
const BEYOND_JSON_SCHEMA = [
  'file',
  'image',
  'unique',
  'exist',
  'constraint',
  'captcha',
  'custom',
  ...MARKS,
  ...Object.keys(CHANGES),
];

const VALUES = ['', 'x', 'x'.repeat(300), -1, 1e31, 2.5, [], [1, 1], {}, '1999-01-01', '23:00', '::1', '1.1.1.1/40'];

const codeOf = (alias, { kind }: any) => (kind ? `${alias}.${kind}` : alias);

describe.each(knownAliases())('%s', (alias) => {
  const ruleClass: any = classNamed(alias);
  const [badValue, needed = {}] = CHECKS[alias] ?? FILTERS[alias] ?? LATE[alias] ?? [];
  const samples = [needed, ...RULES.filter(([name]) => name === alias).map(([, options]) => options)];
  const create = (options) => createValidator(alias === 'custom' ? () => false : alias, options);

  test('has a message for each of its failures, and an option that replaces it', () => {
    const canFail = !(alias in FILTERS) && !MARKS.includes(alias);
    const failures = canFail ? samples.flatMap((options) => failuresOf(create(options))) : [];
    const keys = failures.map((failure) =>
      [codeOf(ruleClass.alias, failure), failure.variant].filter(Boolean).join(':'),
    );
    expect(keys.filter((key) => !(key in en))).toEqual([]);
    const codes = Object.keys(en).filter((key) => key.split(/[.:]/)[0] === ruleClass.alias);
    expect(codes.length > 0).toBe(canFail);
    const kinds = codes.flatMap((code) => code.split(':')[0]!.split('.').slice(1));
    expect(Object.keys(ruleClass.optionTypes)).toEqual(expect.arrayContaining(kinds));
  });

  test('has a row in the table of rules, which leads to a page about it', () => {
    const row = ruleTable.find((line) => line.startsWith('| [') && line.split('](')[0]!.includes(`\`${alias}\``));
    const page = join(DOCS, /\]\(([^#)]+)/.exec(row ?? '')?.[1] ?? 'no row');
    expect(existsSync(page) && readFileSync(page, 'utf8')).toEqual(expect.stringContaining(alias));
  });

  test('has a JSON Schema, unless JSON Schema cannot express it', () => {
    const { toJsonSchema, toObjectSchema } = create(needed);
    expect((toJsonSchema ?? toObjectSchema) === undefined).toBe(BEYOND_JSON_SCHEMA.includes(alias));
  });

  test('says whether it runs in the browser, and forms and pages follow it', async () => {
    expect(ruleClass.runsInBrowser).toEqual(create(needed).isLookup ? undefined : expect.any(Boolean));
    const item = itemWith([['a', alias === 'custom' ? () => false : alias, needed]]);
    const sent = aliasesIn(new ActiveForm({ id: 'f' }).field(item, 'a'));
    expect(sent).toEqual(ruleClass.runsInBrowser ? [ruleClass.alias] : []);
    expect(await loadRule(alias)).toBe(ruleClass);
  });

  if (!ruleClass.runsInBrowser) return;

  test('fails only in ways that it has declared, so that a page has their messages', async () => {
    for (const options of samples) {
      const declared = failuresOf(create(options)).map((failure) => codeOf(ruleClass.alias, failure));
      for (const field of [badValue, ...VALUES]) {
        const { issues } = await validate(formWith([['field', alias, options]], { field, other: '2000-01-01' }));
        // An item's issue comes from the rule of the items.
        const codes = issues.filter(({ code }) => alias !== 'each' || code === alias).map(({ code }) => code);
        expect(declared).toEqual(expect.arrayContaining(codes));
      }
    }
  });
});

describe("a user's subclass of a built-in rule", () => {
  function loaded(validator) {
    const form = formWith([['a', validator, { range: [1, 2] }]]);
    load(form, { a: '2' });
    return form.a;
  }

  test("is loaded like its parent while it has the parent's alias", () => {
    class Renamed extends InValidator {}
    registerValidator('renamed', Renamed);
    expect([loaded(class extends InValidator {}), loaded('renamed')]).toEqual([2, '2']);
  });

  test('may have a member of its own named traits', () => {
    class Named extends StringValidator {
      traits = 'mine' as never;
    }
    const form = formWith([['a', Named]]);
    expect([load(form, { a: 'x' }), form.a]).toEqual([true, 'x']);
  });
});
