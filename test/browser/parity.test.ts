import fc from 'fast-check';
import { configureMessages, load, validate } from 'typeorm-rules';
import { de, ru } from 'typeorm-rules/locales';
import { encodePng } from '../../src/captcha/png';
import { itemWith } from '../forms/item';
import { describeOnStage, type Stage } from './stage';

const TEXTS = [
  ...['', ' ', 'a', ' ab ', 'abc', 'ABC', 'abcdefgh', '😀😀😀', 'a\nb', 'a\n\nb', '\u00a0x\u00a0', '{value}', '<b>'],
  ...[
    '0',
    '1',
    '2',
    '-1',
    '+7',
    '007',
    '1.5',
    '1e3',
    '1,5',
    '1,000',
    '10',
    '11',
    '9007199254740993',
    'true',
    'on',
    'NaN',
  ],
  ...['ann@example.com', 'ann@example', 'Ann <ann@example.com>', 'ann@bücher.example', 'ann@example.com\n'],
  ...['https://example.com/a', 'example.com', 'ftp://example.com', 'http://bücher.example'],
  ...['192.0.2.1', '10.0.0.1/8', '10.0.0.1/33', '01.2.3.4', '::1', '2001:db8::/32'],
  ...['2024-02-29', '2023-02-29', '2031-01-01', '2019-12-31', '29.02.2024', '2024-03-31T02:30', '2024-06-01T10:00'],
  ...['09:30', '25:00', '18:00'],
  ...fc.sample(fc.string({ unit: 'grapheme', maxLength: 6 }), { seed: 6, numRuns: 15 }),
];

/** Lists of rules, each for a field of its own. */
const TEXT_RULES: any[][] = [
  [['required']],
  [['required', { strict: true }]],
  [['required', { requiredValue: 1 }]],
  [['trim'], ['required'], ['string', { min: 2, max: 3 }]],
  [
    ['trim', { chars: 'a' }],
    ['string', { length: 2 }],
  ],
  [['string', { max: 3, tooLong: '"{value}" is over {max, number}, {who}.', params: { who: 'friend' } }]],
  [
    ['default', { value: 'x' }],
    ['string', { min: 2 }],
  ],
  [['integer', { min: 0, max: 10 }]],
  [['integer', { max: 9007199254740992n }]],
  [['number', { min: 1.5, max: Infinity }]],
  [['boolean', { strict: true }]],
  [['boolean', { trueValue: 'a', falseValue: 'abc' }]],
  [['in', { range: [1, 2], strict: true }]],
  [['in', { range: ['a', 'abc'], not: true }]],
  [['match', { pattern: /^[a-c/]+$/giu }]],
  [['email']],
  [['email', { allowName: true, enableIDN: true }]],
  [
    ['url', { defaultScheme: 'https', enableIDN: true }],
    ['string', { max: 18 }],
  ],
  [['ip', { ipv6: false, ranges: ['private'] }]],
  [['ip', { subnet: true, ipv4: false }]],
  [['date', { min: '2020-01-01', max: new Date('2030-01-01T00:00Z') }]],
  [['date', { format: 'dd.MM.yyyy', timestampAttribute: 'stamp' }]],
  [['datetime', { timeZone: 'Europe/Berlin' }]],
  [['time', { max: '17:00' }]],
  ...['==', '===', '!=', '!==', '>', '>=', '<', '<='].map((operator) => [['compare', { compareValue: 2, operator }]]),
  [['compare', { compareAttribute: 'a3' }]],
  [
    ['date', { format: 'dd.MM.yyyy' }],
    ['compare', { type: 'date', operator: '>', compareValue: new Date('2030-01-01') }],
  ],
  [['compare', { type: 'date', operator: '<', compareAttribute: 'a21' }]],
  [['required', { when: { a7: [1, 2] }, requiredValue: 2 }]],
  [['number', { locale: 'de', max: 10 }]],
  [['integer', { locale: true, max: 10 }]],
  [['number', { scale: 0 }]],
  [['uuid']],
  [['absent']],
  [
    ['normalize', { case: 'lower' }],
    ['in', { range: ['abc'] }],
  ],
  [['string', { max: 4, unit: 'bytes' }]],
];

const picture = (width, height) => encodePng({ width, height, pixels: new Uint8Array(width * height) });
const upload = (name, content) => ({ name, mimeType: 'image/png', buffer: Buffer.from(content) });

const UPLOADS = [
  [],
  [upload('a.png', picture(20, 20))],
  ...[picture(5, 20), picture(20, 5), picture(99, 20), picture(20, 99)].map((png) => [upload('IMG.PNG', png)]),
  [upload('a.png', picture(20, 20).subarray(0, 40))],
  [upload('a.png', '<!doctype html><html><script></script></html>')],
  [upload('a.txt', 'hello, this is plain text')],
  [upload('a.txt', 'x')],
  [upload('a.txt', 'x'.repeat(3000))],
  [upload('a.png', picture(20, 20)), upload('b.png', picture(20, 20))],
  ['a', 'b', 'c'].map((name) => upload(`${name}.png`, picture(20, 20))),
];

const FILE_RULES: any[][] = [
  [['file', { extensions: 'png, txt', minSize: 2, maxSize: 2048, maxFiles: 2, tooBig: '{file} is too big.' }]],
  [['file', { mimeTypes: 'image/*', minFiles: 2, maxFiles: 3, skipOnEmpty: false }]],
  [['image', { minWidth: 10, maxWidth: 50, minHeight: 10, maxHeight: 50, maxFiles: 0 }]],
];

const CHOICE_RULES: any[][] = [
  [['required']],
  [['each', { rule: ['integer', { min: 2 }] }]],
  [['each', { rule: ['in', { range: [1, 2], strict: true }], allowMessageFromRule: false }]],
  [['in', { range: ['1', 'x'], allowArray: true }]],
  [['list', { min: 1, max: 2 }]],
];

const rulesOf = (lists) => lists.flatMap((list, index) => list.map((rule) => [`a${index}`, ...rule]));

/** Shows a field per list of rules. The function that it gives submits the form as it is, and compares the verdicts. */
async function setUp(stage: Stage, lists, render, locale?) {
  const model = itemWith(rulesOf(lists));
  const fields = (form) => lists.map((_, index) => render(form.field(model, `a${index}`))).join('');
  await stage.show(fields, { locale, multipart: true, validateOnSubmit: false });
  const seen = new Set<string>();
  const compare = async (input) => {
    const inBrowser = (await stage.call('validate')).issues;
    const posted = new model.constructor();
    const before = stage.submissions.length;
    await Promise.all([stage.page.waitForResponse('**/submit'), stage.page.evaluate('document.forms[0].submit()')]);
    load(posted, stage.submissions[before]);
    const { issues } = await validate(posted, { locale });
    const onServer = issues.map(({ path, ...issue }) => ({ name: `Item[${path[0]}]`, ...issue }));
    const sorted = (list) => list.toSorted((left, right) => left.name.localeCompare(right.name));
    expect({ input, issues: sorted(inBrowser) }).toEqual({ input, issues: sorted(onServer) });
    for (const { code } of issues) seen.add(code);
  };
  return { compare, seen };
}

async function compareTexts(stage: Stage, texts, locale?) {
  const { compare, seen } = await setUp(stage, TEXT_RULES, (field) => field.textarea(), locale);
  for (const text of texts) {
    await stage.page.evaluate(
      `document.querySelectorAll('textarea').forEach((area) => (area.value = ${JSON.stringify(text)}))`,
    );
    await compare(text);
  }
  return [...seen].sort();
}

describeOnStage('browser and server give the same codes, messages and parameters', (current) => {
  it('for text', async () => {
    expect(await compareTexts(current(), TEXTS)).toEqual(
      `absent boolean compare date date.tooBig date.tooSmall datetime email in integer integer.tooBig integer.tooSmall ip
      ip.hasSubnet ip.ipv4NotAllowed ip.ipv6NotAllowed ip.noSubnet ip.notInRange ip.wrongCidr match number
      number.tooBig number.tooPrecise number.tooSmall required string.notEqual string.tooLong string.tooShort time time.tooBig url uuid`.split(
        /\s+/,
      ),
    );
  });

  it.each(['de', 'ru'])("in the page's locale, %s", async (locale) => {
    const undo = configureMessages({ messages: { de, ru }, labels: { de: { A0: 'Titel' }, ru: { A0: 'Заголовок' } } });
    await compareTexts(current(), ['a', 'abcdefgh', '11', '2031-01-01', ''], locale).finally(undo);
    expect(await current().errorOf('a0')).toMatch(locale === 'de' ? /Titel/ : /Заголовок/);
  });

  it("through the application's own i18n hook", async () => {
    const undo = configureMessages({ translate: ({ code, values }) => `${code} ${values.attribute} ${values.max}` });
    await compareTexts(current(), ['11', 'abcdefgh']).finally(undo);
    expect(await current().errorOf('a3')).toBe('string.tooLong A3 3');
  });

  it('for lists', async () => {
    const stage = current();
    const { compare, seen } = await setUp(stage, CHOICE_RULES, (field) => field.checkboxList([1, 2, 'x']));
    for (const ticked of [[], ['1'], ['2'], ['1', '2'], ['1', '2', 'x']]) {
      for (const box of await stage.page.getByRole('checkbox').all()) {
        await box.setChecked(ticked.includes((await box.getAttribute('value'))!));
      }
      await compare(ticked);
    }
    expect([...seen].sort()).toEqual([
      'each',
      'in',
      'integer',
      'integer.tooSmall',
      'list.tooFew',
      'list.tooMany',
      'required',
    ]);
  });

  it('for files', async () => {
    const stage = current();
    const { compare, seen } = await setUp(stage, FILE_RULES, (field) => field.fileInput());
    for (const files of UPLOADS) {
      for (const index of FILE_RULES.keys()) await stage.input(`a${index}`).setInputFiles(files);
      await compare(files.map(({ name, buffer }) => [name, buffer.length]));
    }
    expect([...seen].sort()).toEqual(
      `file.tooBig file.tooFew file.tooMany file.tooSmall file.uploadRequired file.wrongExtension image.notImage
      image.overHeight image.overWidth image.underHeight image.underWidth`.split(/\s+/),
    );
  });
});
