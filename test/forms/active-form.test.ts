import { configureMessages, ImageCaptcha, Label, Model, Rule, validate, validateMultiple } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import { itemWith } from './item';
import { aliasesIn, errorIn, inputIn, tagsIn } from './markup';

class Line {
  @Label('Article')
  @Rule.required()
  sku?: string;
}

class Order extends Model {
  @Rule.required()
  buyer?: string;

  @Rule.each({ rule: ['integer'] })
  sizes?: unknown[];

  @Rule.string()
  @Rule.unsafe()
  token?: unknown;

  @Rule.nested({ type: () => Line })
  lines: Line[] = [];
}

const line = (sku?) => Object.assign(new Line(), { sku });
const newForm = (options = {}) => new ActiveForm({ id: 'f', ...options });
const linksIn = (summary) => tagsIn(summary, 'a').map(({ href, text }) => [href, text]);

describe('ActiveForm', () => {
  it('opens with its action, its attributes and the CSRF token', () => {
    const form = newForm({ action: '/a?b&c', csrf: { name: '_csrf', value: 't' }, attributes: { class: 'card' } });
    expect(tagsIn(form.begin(), 'form')).toMatchObject([{ id: 'f', action: '/a?b&c', method: 'post', class: 'card' }]);
    expect(inputIn(form.begin())).toMatchObject({ type: 'hidden', name: '_csrf', value: 't' });
    expect(form.end()).toBe('</form>');
  });

  it('keeps the token out of a query', () => {
    expect(newForm({ method: 'get', csrf: { name: '_csrf', value: 'secret' } }).begin()).not.toContain('secret');
  });

  it('becomes multipart for a file input, and warns once where that comes too late', () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    const early = newForm();
    early.field(line(), 'sku').fileInput();
    expect(tagsIn(early.begin(), 'form')[0].enctype).toBe('multipart/form-data');
    const addLate = (form) => form.begin() + form.field(line(), 'sku').fileInput();
    addLate(newForm({ attributes: { enctype: 'multipart/form-data' } }));
    expect(warn).not.toHaveBeenCalled();
    expect(addLate(newForm()) + addLate(newForm())).toContain('type="file"');
    expect(warn.mock.calls).toEqual([[expect.stringContaining('multipart: true')]]);
    warn.mockRestore();
    expect(() => newForm({ method: 'get' }).field(line(), 'sku').fileInput()).toThrow('"post"');
  });

  it.each<[string, () => unknown]>([
    ['"id"', () => new ActiveForm({ id: 'two words' })],
    ['no option "validateOnblur"', () => newForm({ validateOnblur: true })],
    ['"method"', () => newForm({ method: 'put' })],
    ['"csrf"', () => newForm({ csrf: { name: '_csrf', value: undefined } })],
    ['no option "hint"', () => newForm().field(line(), 'sku', { hint: 'x' } as any)],
    ['names no attribute', () => newForm().field(line(), '[0]' as any)],
    ['Expected a model', () => newForm().field(undefined as any, 'sku')],
    ['Expected a model', () => newForm().errorSummary([undefined] as any)],
    ['checkbox()', () => newForm().field(line(), 'sku').input('checkbox')],
    ['named after its attribute', () => newForm().field(line(), 'sku').textInput({ name: 'x' })],
    [
      'captcha.issue()',
      () =>
        newForm()
          .field(line(), 'sku')
          .captcha(Promise.resolve() as any),
    ],
    [
      'groups',
      () =>
        String(
          newForm()
            .field(line(), 'sku')
            .radioList({ a: ['b'] }),
        ),
    ],
  ])('names a mistake: %s', (words, mistake) => {
    expect(mistake).toThrow(words);
  });

  it.each([
    ['buyer', {}, 'Order[buyer]', 'f-Order-buyer'],
    ['[3]buyer', {}, 'Order[3][buyer]', 'f-Order-3-buyer'],
    ['lines[1]sku', {}, 'Order[lines][1][sku]', 'f-Order-lines-1-sku'],
    ['lines.1.sku', {}, 'Order[lines][1][sku]', 'f-Order-lines-1-sku'],
    ['buyer', { formName: 'cart' }, 'cart[buyer]', 'f-cart-buyer'],
    ['lines[1][sku]', { formName: '' }, 'lines[1][sku]', 'f-lines-1-sku'],
  ])('names the field %s with %j', (attribute, options, name, id) => {
    expect(inputIn(newForm().field(new Order(), attribute as any, options))).toMatchObject({ name, id });
  });

  it("gives a child row its own class's label, rules, value and error, and a blank row the first two", async () => {
    const order = Object.assign(new Order(), { lines: [line('A'), line('')] });
    await order.validate();
    const [first, second, blank] = ['0', '1', '__i__'].map((key) => newForm().field(order, `lines[${key}]sku`));
    expect([inputIn(first).value, errorIn(first)]).toEqual(['A', '']);
    expect(errorIn(second)).toBe('Article cannot be blank.');
    expect([tagsIn(blank, 'label')[0].text, aliasesIn(blank)]).toEqual(['Article', ['required']]);
  });

  it("translates labels into the form's locale", () => {
    const undo = configureMessages({ labels: { de: { Article: 'Artikel' } } });
    const markup = String(newForm({ locale: 'de-AT' }).field(line(), 'sku'));
    undo();
    expect(tagsIn(markup, 'label')[0].text).toBe('Artikel');
  });
});

describe('errorSummary', () => {
  it('is a hidden, empty alert while there is no error', () => {
    const summary = newForm().errorSummary(new Order());
    expect(tagsIn(summary, 'div')).toMatchObject([{ role: 'alert', hidden: true }]);
    expect(tagsIn(summary, 'li')).toEqual([]);
  });

  it('links the first error of each field, and lists the rest as text', async () => {
    const order = Object.assign(new Order(), { sizes: ['a', 'b'], token: 1, lines: [line('A'), line()] });
    await order.validate();
    order.addError('*', 'Closed today.');
    const summary = newForm().errorSummary(order, { header: 'Please fix:' });
    expect(linksIn(summary)).toEqual([
      ['#f-Order-buyer', 'Buyer cannot be blank.'],
      ['#f-Order-sizes', 'Sizes must be a whole number.'],
      ['#f-Order-lines-1-sku', 'Article cannot be blank.'],
    ]);
    expect(tagsIn(summary, 'li').flatMap(({ text }) => text || [])).toEqual(['Token must be text.', 'Closed today.']);
    expect([tagsIn(summary, 'div')[0].hidden, tagsIn(summary, 'p')[0].text]).toEqual([undefined, 'Please fix:']);
  });

  it('takes rows, rows by key, and different models', async () => {
    const [order, lines] = [new Order(), [line('A'), line()]];
    await validateMultiple([order, ...lines]);
    const hrefs = (models) => linksIn(newForm().errorSummary(models)).map(([href]) => href);
    expect(hrefs(lines)).toEqual(['#f-Line-1-sku']);
    expect(hrefs([lines[1]])).toEqual(['#f-Line-0-sku']);
    expect(hrefs(new Map([[7, lines[1]]]))).toEqual(['#f-Line-7-sku']);
    expect(hrefs([order, lines[1]])).toEqual(['#f-Order-buyer', '#f-Line-sku']);
    expect(hrefs([order, lines])).toEqual(['#f-Order-buyer', '#f-Line-1-sku']);
  });
});

describe('ActiveForm.validate', () => {
  it('answers by the names of the inputs', async () => {
    const order = Object.assign(new Order(), { sizes: [1, 'b'], lines: [line()] });
    expect(await ActiveForm.validate(order)).toEqual({
      'Order[buyer]': ['Buyer cannot be blank.'],
      'Order[sizes][1]': ['Sizes must be a whole number.'],
      'Order[lines][0][sku]': ['Article cannot be blank.'],
    });
    expect(await ActiveForm.validate(order, ['buyer'], { formName: '' })).toEqual({
      buyer: ['Buyer cannot be blank.'],
    });
    expect(await ActiveForm.validate(line('A'))).toEqual({});
  });

  it('answers for rows, for different models, and under both names for a list of one', async () => {
    const names = async (models) => Object.keys(await ActiveForm.validate(models));
    expect(await names([line('A'), line()])).toEqual(['Line[1][sku]']);
    expect(await names([new Order(), new Map([['x', line()]])])).toEqual(['Order[buyer]', 'Line[x][sku]']);
    expect(await names([line()])).toEqual(['Line[0][sku]', 'Line[sku]']);
  });

  it('neither uses up a captcha nor tells whether its answer is right, at any depth', async () => {
    const values = new Map();
    const take = jest.fn((id) => values.get(id));
    const provider = new ImageCaptcha({ store: { set: (id, value) => values.set(id, value), take } });
    const child = Object.assign(itemWith([['code', 'captcha', { provider }]]), {
      code: { id: (await provider.issue()).id, answer: 'wrong' },
    });
    const parent = Object.assign(itemWith([['child', 'nested']]), { child });
    expect([await ActiveForm.validate(child), await ActiveForm.validate(parent)]).toEqual([{}, {}]);
    expect(take).not.toHaveBeenCalled();
    expect((await validate(parent)).valid).toBe(false);
  });

  it('tells a check from a submission', () => {
    const bodies = [{ ajax: 'f' }, new URLSearchParams('ajax=f'), {}, new FormData(), undefined];
    expect(bodies.map((body) => ActiveForm.isAjaxCheck(body))).toEqual([true, true, false, false, false]);
  });
});

describe('a form without an id', () => {
  it('makes one up, so that two forms of one model do not share their ids', () => {
    const item = itemWith([['title', 'required']]);
    const ids = [new ActiveForm(), new ActiveForm({ action: '/save' })].map((form) => {
      const markup = form.begin() + form.field(item, 'title');
      const [[{ id }], [label], [input]] = ['form', 'label', 'input'].map((name) => tagsIn(markup, name));
      expect([label.for, input.id]).toEqual([`${id}-Item-title`, `${id}-Item-title`]);
      return id;
    });
    expect(ids[0]).not.toBe(ids[1]);
  });
});
