import { validate } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import { itemWith } from './item';
import { dataIn, errorIn, inputIn, tagsIn } from './markup';

function fieldWith(rules: any[], value?: unknown, formOptions = {}, options = {}) {
  const item = Object.assign(itemWith(rules.map((rule) => ['a', ...rule])), { a: value });
  return new ActiveForm({ id: 'f', ...formOptions }).field(item, 'a', options);
}

const sent = (markup) =>
  tagsIn(markup, 'input').map(({ type, name, value, checked }) => [type, name, value, !!checked]);

describe('a field', () => {
  it('ties its label, hint and live error to the input', async () => {
    const item = Object.assign(itemWith([['firstName', 'string', { min: 3 }]]), { firstName: 'Al' });
    await validate(item);
    const markup = `${new ActiveForm({ id: 'f' }).field(item, 'firstName').hint('As in your passport.')}`;
    const [, hint, error] = tagsIn(markup, 'div');
    expect(tagsIn(markup, 'label')).toEqual([{ for: 'f-Item-firstName', class: 'form-label', text: 'First Name' }]);
    expect(inputIn(markup)).toMatchObject({
      type: 'text',
      id: 'f-Item-firstName',
      value: 'Al',
      class: 'form-control is-invalid',
      'aria-invalid': 'true',
      'aria-describedby': `${hint.id} ${error.id}`,
    });
    expect(hint.text).toBe('As in your passport.');
    expect(error).toMatchObject({ 'aria-live': 'polite', text: 'First Name needs at least 3 characters.' });
  });

  it('has an empty live region while it is valid', () => {
    expect([errorIn(fieldWith([])), inputIn(fieldWith([]))['aria-invalid']]).toEqual(['', undefined]);
  });

  it('takes another label, or names the input without one', () => {
    expect(tagsIn(fieldWith([]).label('Other', { class: 'x' }), 'label')).toMatchObject([
      { text: 'Other', class: 'form-label x' },
    ]);
    for (const bare of [fieldWith([]).label(false), fieldWith([]).template('{input}')]) {
      expect([tagsIn(bare, 'label'), inputIn(bare)['aria-label']]).toEqual([[], 'A']);
    }
  });

  it("follows the form's template and classes, unless it has its own", () => {
    const form = { template: '<p>{input}</p>{error}', classes: { input: 'in', field: 'row' } };
    const inherited = fieldWith([], '{error}', form).hint('Left out.');
    expect(String(inherited)).toMatch(/^<div class="row"[^>]*><p><input [^>]*><\/p><div [^>]*><\/div><\/div>$/);
    expect(inputIn(inherited)).toMatchObject({ class: 'in', value: '{error}', 'aria-describedby': 'f-Item-a--error' });
    const own = fieldWith([], '', form, { template: '<b>{input}</b>', classes: { input: 'mine' } });
    expect(String(own)).toMatch(/^<div class="row"[^>]*><b><input [^>]*class="mine"[^>]*><\/b><\/div>$/);
  });

  it("lets the caller's attributes win, and stays the target of the summary under another id", () => {
    const markup = fieldWith([['required']]).textInput({
      id: 'own',
      required: false,
      class: 'wide',
      spellcheck: false,
    });
    expect(inputIn(markup)).toMatchObject({ id: 'own', class: 'form-control wide', spellcheck: 'false' });
    expect(inputIn(markup).required).toBeUndefined();
    expect([tagsIn(markup, 'label')[0].for, tagsIn(markup, 'div')[0].id]).toEqual(['own', 'f-Item-a']);
  });

  it('never shows a password', () => {
    const field = () => fieldWith([['required'], ['string', { min: 8 }]], 'hunter2');
    expect(`${field().passwordInput()}${field().input('PASSWORD')}`).not.toContain('hunter2');
  });

  it.each([
    [0, 'number', [], '0'],
    [12n, 'text', [], '12'],
    [false, 'hidden', [], '0'],
    [null, 'text', [], undefined],
    [{ toString: 'x' }, 'text', [], undefined],
    [new Date(NaN), 'date', [], undefined],
    [new Date('2030-01-31T23:30Z'), 'date', [], '2030-01-31'],
    [new Date('2030-01-31T23:30Z'), 'text', [], '2030-01-31T23:30:00.000Z'],
    [new Date('2030-01-31T23:30:05Z'), 'time', [], '23:30:05'],
    [new Date('2030-01-31T23:30Z'), 'datetime-local', [['datetime', { timeZone: 'Asia/Kolkata' }]], '2030-02-01T05:00'],
    [new Date('2030-01-31T03:00Z'), 'date', [['date', { defaultTimeZone: 'America/Lima' }]], '2030-01-30'],
    [new Date('2030-01-31T00:00Z'), 'text', [['date', { format: 'dd.MM.yyyy' }]], '31.01.2030'],
  ])('writes %p into an input of type %s', (value, type, rules, expected) => {
    expect(inputIn(fieldWith(rules, value).input(type)).value).toBe(expected);
  });

  it('offers a prompt, groups and several choices in a drop-down list', () => {
    const choices = { 1: 'One', Even: new Map([[2, 'Two']]), Rest: ['x'] };
    const single = fieldWith([], 2).dropDownList(choices, { prompt: 'Pick' });
    expect(tagsIn(single, 'option').map(({ value, text, selected }) => [value, text, selected])).toEqual([
      ['', 'Pick', undefined],
      ['1', 'One', undefined],
      ['2', 'Two', true],
      ['x', 'x', undefined],
    ]);
    expect(tagsIn(single, 'optgroup').map(({ label }) => label)).toEqual(['Even', 'Rest']);
    const multiple = fieldWith([], [1, 'x']).dropDownList(choices, { multiple: true });
    expect(tagsIn(multiple, 'select')).toMatchObject([{ name: 'Item[a][]', multiple: true }]);
    expect(tagsIn(multiple, 'option').flatMap(({ value, selected }) => (selected ? value : []))).toEqual(['1', 'x']);
  });

  it('makes a named group of a list, with a label for each choice', () => {
    const markup = fieldWith([['boolean']], false).radioList([
      [true, 'Yes'],
      [false, 'No'],
    ]);
    const [group, caption] = tagsIn(markup, 'div');
    expect([group.role, group['aria-labelledby'], caption.text]).toEqual(['group', caption.id, 'A']);
    expect(sent(markup)).toEqual([
      ['hidden', 'Item[a]', '', false],
      ['radio', 'Item[a]', '1', false],
      ['radio', 'Item[a]', '0', true],
    ]);
    const ids = tagsIn(markup, 'input').flatMap(({ id }) => id ?? []);
    expect([tagsIn(markup, 'label').map((label) => label.for), new Set(ids).size]).toEqual([ids, 2]);
  });

  it("gives a checkbox the boolean rule's values, and disables its hidden input with it", () => {
    const markup = fieldWith([['boolean', { trueValue: 'y', falseValue: 'n' }]], 'y').checkbox({ disabled: true });
    expect(sent(markup)).toEqual([
      ['hidden', 'Item[a]', 'n', false],
      ['checkbox', 'Item[a]', 'y', true],
    ]);
    expect(tagsIn(markup, 'input').map(({ disabled }) => disabled)).toEqual([true, true]);
  });

  it('shows a captcha with its id, never an earlier answer, and is not checked over AJAX', () => {
    const rules = [['captcha', { provider: { verify: () => true } }]];
    const field = () => fieldWith(rules, { id: 'old', answer: 'typed' }, { enableAjaxValidation: true });
    const markup = field().captcha({ id: 'new', image: 'data:,', width: 2, height: 1 }, { alt: 'Letters' });
    expect(tagsIn(markup, 'img')).toMatchObject([{ src: 'data:,', alt: 'Letters' }]);
    expect(sent(markup)).toEqual([
      ['hidden', 'Item[a][id]', 'new', false],
      ['text', 'Item[a][answer]', undefined, false],
    ]);
    expect(dataIn(markup).ajax).toBeUndefined();
    expect(String(field().captcha((name) => `<x-widget name="${name}"></x-widget>`))).toContain(
      '<x-widget name="Item[a]">',
    );
  });
});

describe('what a field says beside its label', () => {
  it("takes the label of the model's scenario", () => {
    const item = itemWith([['a', 'required']], { labels: { a: { default: 'Password', change: 'New password' } } });
    const labelIn = (options) => tagsIn(new ActiveForm().field(item, 'a', options), 'label')[0].text;
    expect([{}, { scenario: 'change' }].map(labelIn)).toEqual(['Password', 'New password']);
  });

  it('numbers the rows of each table from 1, unless the caller has named the input', () => {
    const line = itemWith([['sku', 'safe']]);
    const order = itemWith([[['lines', 'gifts'], 'nested', { type: () => line.constructor }]]);
    const form = new ActiveForm({ id: 'f' });
    const fields = ['lines[__row__]sku', 'lines[4]sku', 'lines[9]sku', 'gifts[0]sku'].map((name) =>
      form.field(order, name),
    );
    fields.push(form.field(line, '[0]sku').textInput({ 'aria-label': 'First' }), form.field(line, 'sku'));
    expect(fields.map((field) => inputIn(field)['aria-label'])).toEqual([
      'Sku, row 1',
      'Sku, row 1',
      'Sku, row 2',
      'Sku, row 1',
      'First',
      undefined,
    ]);
  });

  it.each([
    ['a refused form', new File(['x'], 'a.txt'), '', true],
    ['an accepted form', new File(['x'], 'a.txt'), 'Title', false],
    ['a refused file', new File(['x'], 'a.exe'), '', false],
    ['no file', undefined, '', false],
  ])('asks for the file again, or not, after %s', async (_, note, title, isAsked) => {
    const rules = [
      ['title', 'required'],
      ['note', 'file', { extensions: 'txt' }],
    ];
    const item = Object.assign(itemWith(rules), { note, title });
    await validate(item);
    expect(String(new ActiveForm().field(item, 'note').fileInput()).includes('choose it again')).toBe(isAsked);
  });

  it('keeps the apostrophes round a parameter that the page fills in', () => {
    const [rule] = dataIn(fieldWith([['file', { maxSize: 1, tooBig: "'{file}' is too big." }]]).fileInput()).rules;
    expect(rule.messages['file.tooBig']).toBe("'{file}' is too big.");
  });
});

describe('HTML constraints', () => {
  it.each([
    [[['trim'], ['required']], true],
    [[['required'], ['default', { value: 'x' }]], true],
    [[['default', { value: 'x' }], ['required']], undefined],
    [[['filter', { filter: String }], ['required']], undefined],
    [[['required', { when: { b: 1 } }]], undefined],
    [[['required', { strict: true }]], undefined],
    [[['required', { on: 'other' }]], undefined],
    [[['required', { enableClientValidation: false }]], undefined],
  ])('derive required from %j as %s', (rules, expected) => {
    expect(inputIn(fieldWith(rules)).required).toBe(expected);
    expect(tagsIn(fieldWith(rules).dropDownList([]), 'select')[0].required).toBe(expected);
  });

  it('require a tick only where the rule asks for that value', () => {
    expect(inputIn(fieldWith([['required']]).checkbox()).required).toBeUndefined();
    expect(inputIn(fieldWith([['required']]).checkboxList(['x'])).required).toBeUndefined();
    expect(inputIn(fieldWith([['required', { requiredValue: true }]]).checkbox()).required).toBe(true);
  });

  it.each([
    [
      [
        ['string', { max: 80 }],
        ['string', { length: [1, 9] }],
      ],
      '9',
    ],
    [[['string', { length: 4 }]], '4'],
    [[['string', { max: 4, when: () => true }]], undefined],
    [
      [
        ['filter', { filter: String }],
        ['string', { max: 4 }],
      ],
      undefined,
    ],
  ])('derive maxlength from %j as %s', (rules, expected) => {
    expect(dataIn(fieldWith(rules)).maxlength?.toString()).toBe(expected);
    expect(inputIn(fieldWith(rules).textInput({ maxlength: true })).maxlength).toBe(expected);
    expect(tagsIn(fieldWith(rules).textarea({ maxlength: true }), 'textarea')[0].maxlength).toBe(expected);
  });

  it.each([
    [['file', { extensions: 'PNG, .pdf tar.gz' }], '.png,.pdf,.gz', 'Item[a]'],
    [['file', { mimeTypes: ['text/*'], maxFiles: 3 }], 'text/*', 'Item[a][]'],
    [['image'], 'image/*', 'Item[a]'],
  ])('derive accept and multiple from %j', (rule, accept, name) => {
    const input = inputIn(fieldWith([rule]).fileInput());
    expect([input.accept, input.name, input.multiple ?? false]).toEqual([accept, name, name.endsWith('[]')]);
  });

  it('ask for a file again after a failed post, but not for one that is stored', () => {
    const isRequired = (value) => inputIn(fieldWith([['required']], value).fileInput()).required;
    expect([undefined, new File(['x'], 'a.txt'), 'stored.txt'].map(isRequired)).toEqual([true, true, undefined]);
  });
});
