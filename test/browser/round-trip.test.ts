import { parse } from 'node:querystring';
import { load, Rule, validate } from 'typeorm-rules';
import { itemWith } from '../forms/item';
import { describeOnStage } from './stage';

class Line {
  @Rule.integer() amount?: number;
}

class Item {
  @Rule.string() notes?: string;
  @Rule.boolean() done?: boolean;
  @Rule.in({ range: [1, 2] }) size?: number | null;
  @Rule.each({ rule: ['integer'] }) ticks?: number[];
  @Rule.each({ rule: ['string'] }) picks?: string[];
  @Rule.in({ range: ['x', 'y'], allowArray: true }) some?: string[];
  @Rule.required() side?: string;
  @Rule.in({ range: ['yes'] }) consent?: string;
  @Rule.nested({ type: () => Line }) lines: Line[] = [];
}

const filled = () =>
  Object.assign(new Item(), {
    notes: '\r\n two\r\nlines',
    done: true,
    size: 2,
    side: 'left',
    consent: 'yes',
    ticks: [2],
    picks: ['x', 'y'],
    some: ['x'],
    lines: [1, 2].map((amount) => Object.assign(new Line(), { amount })),
  });

const render = (item) => (form) =>
  [
    form.field(item, 'notes').textarea(),
    form.field(item, 'done').checkbox(),
    form.field(item, 'size').radioList([1, 2]),
    form.field(item, 'side').radioList(['left', 'right']),
    form.field(item, 'consent').checkbox({ value: 'yes' }),
    form.field(item, 'ticks').checkboxList([1, 2]),
    form.field(item, 'picks').dropDownList(['x', 'y'], { multiple: true }),
    form.field(item, 'some').checkboxList(['x', 'y']),
    ...item.lines.map((_, index) => form.field(item, `lines[${index}]amount`).input('number')),
  ].join('');

describeOnStage('what a form shows and sends', (current) => {
  /** The submission as each kind of body parser gives it. */
  async function bodies() {
    const stage = current();
    const [request, parsed] = await Promise.all([stage.page.waitForRequest('**/submit'), stage.save()]);
    return [parsed, parse(request.postData()!), new URLSearchParams(request.postData()!)];
  }

  it('comes back through load() as it was', async () => {
    await current().show(render(filled()));
    for (const body of await bodies()) {
      const item = new Item();
      load(item, body);
      expect(item).toEqual(filled());
    }
  });

  it('reaches the model even from an unticked checkbox and emptied lists', async () => {
    const page = await current().show(render(filled()));
    await page.evaluate(
      `for (const choice of document.querySelectorAll(':checked')) choice.checked = choice.selected = false`,
    );
    for (const body of await bodies()) {
      const item = filled();
      load(item, body);
      expect(item).toMatchObject({ done: false, size: null, consent: '', ticks: [], picks: [], some: [] });
    }
  });

  it('stays text wherever it lands', async () => {
    const stage = current();
    const text = `"'><i id="x">&amp;</textarea></option></script><!-- $& {input}`;
    const names = ['input', 'area', 'select', 'radios', 'box'];
    const item = itemWith(
      [[names, 'in', { range: [text], not: true, message: '{attribute}{value}{extra}', params: { extra: text } }]],
      { labels: Object.fromEntries(names.map((name) => [name, text])) },
    );
    await validate(Object.assign(item, Object.fromEntries(names.map((name) => [name, text]))));
    const page = await stage.show(
      (form) =>
        form.errorSummary(item, { header: text }) +
        form.field(item, 'input').textInput({ title: text }).hint(text) +
        form.field(item, 'area').textarea().label(text) +
        form.field(item, 'select').dropDownList({ [text]: { [text]: text } }, { prompt: text }) +
        form.field(item, 'radios').radioList([text]) +
        form.field(item, 'box').checkbox({ value: text }),
      { csrf: { name: 'token', value: text }, validationUrl: text, classes: { label: text }, validateOnSubmit: false },
    );
    const expectText = async () => {
      expect(await page.locator('i').count()).toBe(0);
      expect(await page.locator('label, p, optgroup, .form-text').allTextContents()).toEqual(Array(8).fill(text));
      expect(await page.locator('li, [aria-live]').allTextContents()).toEqual(Array(10).fill(text.repeat(3)));
    };
    await expectText();
    await stage.call('reset');
    await stage.call('validate');
    await expectText();
    expect(await stage.save()).toMatchObject({ token: text, Item: { input: text, area: text, select: text } });
    await expect(() => stage.show((form) => form.field(item, 'input').textInput({ [text]: '' }))).rejects.toThrow(
      'HTML attribute',
    );
  });
});
