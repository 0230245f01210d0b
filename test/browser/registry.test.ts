import { registerValidator, Validator } from 'typeorm-rules';
import { itemWith } from '../forms/item';
import { eventually } from './chromium';
import { describeOnStage } from './stage';

class MultipleValidator extends Validator<{ of: number }> {
  check(value) {
    return value % this.options.of === 0;
  }
}
registerValidator('multiple', MultipleValidator);

const named = (name, options = {}) => [() => true, { name, enableClientValidation: true, ...options }];

describeOnStage("a page's own validators and conditions", (current) => {
  const show = (rules, script, names = ['a']) => {
    const item = itemWith(rules);
    return current().show((form) => names.map((name) => form.field(item, name)).join(''), {}, script);
  };

  it('run under the name of the rule, with its params and message', async () => {
    await show(
      [['a', ...named('word', { params: { word: 'yes' }, message: 'Say {word} in {attribute}, not {value}.' })]],
      "rules.registerValidator('word', (value, { params }) => value === params.word)",
    );
    await current().enter('a', '{word}');
    await current().expectError('a', 'Say yes in A, not {word}.');
    expect((await current().call('validate')).issues[0].code).toBe('custom');
  });

  it('may be a Validator subclass under its alias', async () => {
    await show(
      [['a', 'multiple', { of: 3, enableClientValidation: true }]],
      `rules.registerValidator('multiple', class extends rules.Validator {
        check(value) {
          return value % this.options.of === 0 || { message: '{attribute} is no multiple of {of}.', params: { of: 3 } };
        }
      })`,
    );
    await current().enter('a', '4');
    expect((await current().call('validate')).issues).toEqual([
      { name: 'Item[a]', code: 'multiple', message: 'A is no multiple of 3.', params: { of: 3 } },
    ]);
  });

  it('run once for all the attributes of a batch rule', async () => {
    const page = await show(
      [[['a', 'b'], ...named('differ', { batch: true })]],
      "window.calls = 0; rules.registerValidator('differ', ({ a, b }) => ++calls && a !== b)",
      ['a', 'b'],
    );
    await page.evaluate("document.querySelectorAll('input').forEach((input) => (input.value = 'x'))");
    expect((await current().call('validate')).errors).toEqual({
      'Item[a]': ['A is invalid.'],
      'Item[b]': ['B is invalid.'],
    });
    expect(await page.evaluate('calls')).toBe(1);
  });

  it('hold a submission back until they have answered about the latest value', async () => {
    const stage = current();
    const page = await show(
      [['a', ...named('slow')]],
      `window.open = []; document.querySelector('input').value = 'first';
      rules.registerValidator('slow', (value) => new Promise((resolve) => open.push({ value, resolve })))`,
    );
    await stage.clickSave();
    await stage.clickSave();
    await page.waitForSelector('form[aria-busy]');
    await stage.enter('a', 'second');
    await page.evaluate('open[0].resolve(true)');
    await eventually(async () =>
      expect(await page.evaluate('open.map(({ value }) => value)')).toEqual(['first', 'second']),
    );
    expect(stage.submissions).toEqual([]);
    await page.evaluate('open[1].resolve(true)');
    await eventually(() => expect(stage.submissions).toEqual([{ Item: { a: 'second' }, intent: 'save' }]));
  });

  it('stand in for a function `when`', async () => {
    const stage = current();
    await show(
      [
        ['a', 'integer'],
        ['b', 'required', { when: () => true, whenClient: 'many' }],
      ],
      "rules.registerCondition('many', (model) => model.a > 1 && typeof model.a === 'number')",
      ['a', 'b'],
    );
    expect((await stage.call('validate')).valid).toBe(true);
    await stage.enter('a', '2');
    expect((await stage.call('validate')).errors).toEqual({ 'Item[b]': ['B cannot be blank.'] });
  });

  it('leave the verdict to the server, and say so, when they are missing or throw', async () => {
    const stage = current();
    const page = await show(
      [
        ['a', ...named('missing')],
        ['a', ...named('broken')],
        ['a', 'string', { min: 5, when: () => true, whenClient: 'absent' }],
      ],
      `window.reports = new Set(); document.addEventListener('rules:error', ({ detail }) => reports.add(detail.error.message));
      rules.registerValidator('broken', () => { throw new Error('Broken.'); })`,
    );
    await stage.enter('a', 'x');
    await stage.save();
    expect(await page.evaluate('[...reports].sort()')).toEqual([
      'Broken.',
      'The page has registered no condition "absent".',
      'The page has registered no validator "missing".',
    ]);
  });
});
