import { validate } from 'typeorm-rules';
import { itemWith } from '../forms/item';
import { eventually } from './chromium';
import { describeOnStage } from './stage';

const BLANK = 'Title cannot be blank.';
const titled = () => itemWith([['title', 'required']]);

describeOnStage('a form in the browser', (current) => {
  const showTitle = (options = {}, fieldOptions = {}, script = '') =>
    current().show((form) => form.field(titled(), 'title', fieldOptions), options, script);

  it('checks a field when it is left, and announces the error', async () => {
    const stage = current();
    await showTitle({ classes: { valid: 'is-valid', fieldInvalid: 'has-error' } });
    await stage.enter('title', '');
    await stage.expectError('title', BLANK);
    expect(await stage.page.locator('.has-error > input.is-invalid[aria-invalid=true]').count()).toBe(1);
    await stage.enter('title', 'x');
    await stage.expectError('title', '');
    expect(await stage.input('title').getAttribute('class')).toBe('form-control is-valid');
    expect(await stage.page.locator('.has-error, [aria-invalid]').count()).toBe(0);
    await stage.expectRounds(2);
  });

  it('lets a field overrule when the form checks', async () => {
    const stage = current();
    const item = itemWith([[['quiet', 'onBlur', 'onChange'], 'string', { min: 2, skipOnEmpty: false }]]);
    await stage.show(
      (form) =>
        form.field(item, 'quiet') +
        form.field(item, 'onBlur', { validateOnBlur: true }) +
        form.field(item, 'onChange', { validateOnChange: true }),
      { validateOnBlur: false, validateOnChange: false },
    );
    await stage.enter('quiet', 'x');
    await stage.enter('onChange', '');
    await stage.enter('onBlur', '');
    await stage.expectError('onBlur', 'On Blur needs at least 2 characters.');
    expect([await stage.errorOf('quiet'), await stage.errorOf('onChange')]).toEqual(['', '']);
    await stage.enter('onChange', 'x');
    await stage.expectError('onChange', 'On Change needs at least 2 characters.');
  });

  it('checks while the user types, once the delay has passed', async () => {
    const stage = current();
    const page = await showTitle({ validateOnType: true, validationDelay: 60_000 });
    await page.clock.install();
    await stage.input('title').pressSequentially('  ');
    await page.clock.runFor(40_000);
    await stage.input('title').press('Space');
    await page.clock.runFor(40_000);
    expect(await stage.errorOf('title')).toBe('');
    await page.clock.runFor(20_000);
    await stage.expectError('title', BLANK);
    await stage.expectRounds(1);
  });

  it('holds a failed submit back, focuses the first error and fills the summary', async () => {
    const stage = current();
    const item = itemWith([[['c', 'b', 'token'], 'required']]);
    const page = await stage.show(
      (form) =>
        form.errorSummary(item) +
        form.field(item, 'token').hiddenInput() +
        ['a', 'b', 'c'].map((name) => form.field(item, name)).join(''),
    );
    await stage.clickSave();
    await eventually(async () => expect(await page.evaluate('document.activeElement.id')).toBe('f-Item-b'));
    const links = page.getByRole('alert').getByRole('link');
    expect(await links.allTextContents()).toEqual(['Token', 'B', 'C'].map((label) => `${label} cannot be blank.`));
    await links.last().click();
    expect(await page.evaluate('document.activeElement.id')).toBe('f-Item-c');
    await stage.enter('c', 'x');
    await eventually(async () => expect(await links.count()).toBe(2));
    expect(stage.submissions).toEqual([]);
  });

  it.each([
    ['validateOnSubmit is off', { validateOnSubmit: false }, ''],
    ['the button says formnovalidate', {}, "document.querySelector('button').formNoValidate = true"],
    ['enableClientValidation is off', { enableClientValidation: false }, ''],
  ])('submits unchecked when %s', async (_, options, script) => {
    await showTitle(options, {}, script);
    expect(await current().save()).toEqual({ Item: { title: '' }, intent: 'save' });
  });

  it("submits once for a double click, with the button's name and value", async () => {
    const stage = current();
    const page = await showTitle({}, {}, "window.seen = 0; document.forms[0].addEventListener('submit', () => seen++)");
    await stage.input('title').fill('x');
    await page.getByRole('button').dblclick();
    await eventually(() => expect(stage.submissions).toHaveLength(1));
    await stage.clickSave();
    await stage.input('title').fill('y');
    await stage.save();
    expect(stage.submissions).toEqual(['x', 'y'].map((title) => ({ Item: { title }, intent: 'save' })));
    expect(await page.evaluate('seen')).toBe(2);
  });

  it('does not move the button away between press and release', async () => {
    const stage = current();
    const item = itemWith([['title', 'required', { message: 'Long. '.repeat(200) }]]);
    const page = await stage.show((form) => form.field(item, 'title'));
    await stage.enter('title', '');
    await stage.expectRounds(1);
    await stage.input('title').fill('x');
    await page.getByRole('button').click({ delay: 150 });
    await eventually(() => expect(stage.submissions).toHaveLength(1));
  });

  it('copes with inputs that are named like properties of the form', async () => {
    const stage = current();
    const names = ['id', 'action', 'method', 'submit', 'requestSubmit', 'reset'];
    const item = itemWith([[names, 'string']]);
    const fields = (form) => names.map((name) => form.field(item, name, { formName: '' })).join('');
    await stage.show(fields, { enableAjaxValidation: true });
    expect(Object.keys(await stage.save())).toEqual([...names, 'intent']);
    expect(stage.checks.map(({ body }) => body.ajax)).toEqual(['f']);
  });

  it('keeps an error that came with the page until the value changes', async () => {
    const stage = current();
    const item = Object.assign(itemWith([['title', (value) => value !== 'taken' || 'Taken.']]), { title: 'taken' });
    await validate(item);
    await stage.show((form) => form.field(item, 'title') + form.field(item, 'other'));
    await stage.enter('title', 'taken');
    await stage.enter('other', 'x');
    await stage.expectRounds(1);
    expect(await stage.errorOf('title')).toBe('Taken.');
    await stage.enter('title', 'free');
    await stage.expectError('title', '');
  });

  it('compares with a field only once the user has reached it, and again when it changes', async () => {
    const stage = current();
    const item = itemWith([
      ['password', 'compare'],
      ['passwordRepeat', 'safe'],
    ]);
    await stage.show((form) => form.field(item, 'password') + form.field(item, 'passwordRepeat'));
    await stage.enter('password', 'secret');
    await stage.expectRounds(1);
    expect(await stage.errorOf('password')).toBe('');
    await stage.enter('passwordRepeat', 'secre');
    await stage.expectError('password', 'Password must match Password Repeat.');
    await stage.enter('passwordRepeat', 'secret');
    await stage.expectError('password', '');
  });

  it('leaves a rule to the server when a field that it reads is not in the page', async () => {
    const item = itemWith([
      ['country', 'safe'],
      ['state', 'required', { when: { country: null } }],
      ['zip', 'default', { value: '00000', when: { country: 'USA' } }],
      ['zip', 'required'],
    ]);
    await current().show((form) => form.field(item, 'state') + form.field(item, 'zip'));
    expect((await current().call('validate')).valid).toBe(true);
  });

  it('skips a disabled input, clears its error and sends nothing for it', async () => {
    const stage = current();
    const item = itemWith([
      ['title', 'required'],
      ['terms', 'required', { requiredValue: true }],
    ]);
    const page = await stage.show(
      (form) =>
        `${form.errorSummary(item)}<fieldset>${form.field(item, 'title')}${form.field(item, 'terms').checkbox()}</fieldset>`,
    );
    await stage.clickSave();
    await stage.expectError('title', BLANK);
    await page.evaluate("document.querySelector('#f-Item-terms').disabled = true");
    await stage.expectError('terms', '');
    await stage.enter('title', 'x');
    expect(await stage.save()).toEqual({ Item: { title: 'x' }, intent: 'save' });
    await stage.enter('title', '');
    await stage.expectError('title', BLANK);
    await page.evaluate("document.querySelector('fieldset').disabled = true");
    await stage.expectError('title', '');
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  it('picks up rows that are added and removed, and judges each by its own values', async () => {
    const stage = current();
    const item = itemWith([
      ['kind', 'safe'],
      ['title', 'required', { when: { kind: 'named' } }],
    ]);
    const row = (form, index) =>
      `<p></p><section>${form.field(item, `[${index}]kind`)}${form.field(item, `[${index}]title`)}</section>`;
    const page = await stage.show(
      (form) => `${form.errorSummary(item)}${row(form, 0)}<template>${row(form, '__i__')}</template>`,
    );
    await page.evaluate(`{
      const template = document.querySelector('template');
      template.insertAdjacentHTML('beforebegin', template.innerHTML.replaceAll('__i__', '1'));
    }`);
    await stage.enter('1-kind', 'named');
    await stage.enter('1-title', '');
    await stage.expectError('1-title', BLANK);
    expect((await stage.call('validate')).errors).toEqual({ 'Item[1][title]': [BLANK] });
    expect(await page.getByRole('alert').count()).toBe(1);
    await page.evaluate("document.querySelectorAll('section')[1].remove()");
    await eventually(async () => expect(await page.getByRole('alert').count()).toBe(0));
    expect((await stage.save()).Item).toEqual([{ kind: '', title: '' }]);
  });

  it('does not let a half-typed date be sent as a blank', async () => {
    const stage = current();
    const page = await stage.show((form) => form.field(itemWith([['due', 'date']]), 'due').input('date'));
    await stage.input('due').pressSequentially('12');
    await stage.clickSave();
    await page.waitForSelector('.is-invalid:focus');
    expect((await stage.call('validate')).issues).toMatchObject([{ name: 'Item[due]', code: 'badInput' }]);
    await stage.enter('due', '2031-01-12');
    expect([(await stage.save()).Item, stage.submissions.length]).toEqual([{ due: '2031-01-12' }, 1]);
  });

  it('attaches a form that arrives later', async () => {
    const page = await showTitle();
    await page.evaluate(`{
      const copy = document.forms[0].cloneNode(true);
      copy.noValidate = false;
      document.forms[0].replaceWith(copy);
    }`);
    await current().enter('title', '');
    await current().expectError('title', BLANK);
  });

  it('does not ask again for a file that the model already has', async () => {
    const stage = current();
    const item = Object.assign(itemWith([[['kept', 'missing'], 'required']]), { kept: 'stored.png' });
    await stage.show((form) => form.field(item, 'kept').fileInput() + form.field(item, 'missing').fileInput(), {
      multipart: true,
    });
    expect(Object.keys((await stage.call('validate')).errors)).toEqual(['Item[missing]']);
  });

  it('sends a file from a form that was not declared multipart', async () => {
    const stage = current();
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    await stage.show((form) => form.field(itemWith([['note', 'file']]), 'note').fileInput());
    warn.mockRestore();
    await stage.input('note').setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('abc') });
    expect((await stage.save())['Item[note]']).toMatchObject({ originalname: 'a.txt', size: 3 });
  });

  it('counts an emoji once towards maxlength, as the rule does', async () => {
    const stage = current();
    await stage.show((form) => form.field(itemWith([['title', 'string', { max: 3 }]]), 'title'));
    await stage.input('title').focus();
    for (const text of ['😀😀', 'a', 'b']) await stage.page.keyboard.insertText(text);
    expect(await stage.input('title').inputValue()).toBe('😀😀a');
    await stage.input('title').clear();
    await stage.page.keyboard.type('abcd');
    expect(await stage.input('title').inputValue()).toBe('abc');
  });

  it('downloads a heavy rule only for a page that uses it', async () => {
    const stage = current();
    const lazy = () => stage.requested.flatMap((path) => /chunks\/(?!chunk)([a-z]+)-/.exec(path)?.[1] ?? []);
    await showTitle();
    await stage.call('validate');
    expect(lazy()).toEqual([]);
    await stage.show((form) => form.field(itemWith([['due', 'date']]), 'due'));
    await eventually(() => expect(lazy()).toEqual(['date']));
  });

  it('leaves a rule to the server when its file cannot be downloaded', async () => {
    const stage = current();
    await (await showTitle()).route('**/chunks/date-*', (route) => route.abort());
    await stage.show((form) => form.field(itemWith([['due', 'date']]), 'due'));
    await stage.enter('due', 'never');
    expect((await stage.save()).Item).toEqual({ due: 'never' });
  });

  it('offers validate, setErrors, reset and destroy', async () => {
    const stage = current();
    const item = itemWith([[['title', 'tags'], 'required']]);
    const page = await stage.show(
      (form) => form.errorSummary(item) + form.field(item, 'title') + form.field(item, 'tags'),
    );
    expect(await stage.call('validate', ['Item[title]'])).toEqual({
      valid: false,
      errors: { 'Item[title]': [BLANK] },
      issues: [{ name: 'Item[title]', code: 'required', message: BLANK, params: {} }],
    });
    await expect(stage.call('validate', ['title'])).rejects.toThrow('no field "title"');

    await stage.call('setErrors', { 'Item[tags][1]': '<b>No.</b>', Item: ['Try later.'] });
    expect([await stage.errorOf('title'), await stage.errorOf('tags')]).toEqual(['', '<b>No.</b>']);
    expect(await page.locator('li').allTextContents()).toEqual(['Try later.', '<b>No.</b>']);
    await stage.call('reset');
    expect(await page.locator('.is-invalid, li').count()).toBe(0);
    await stage.call('validate');
    await page.evaluate('document.forms[0].reset()');
    await stage.expectError('title', '');

    await stage.call('destroy');
    expect(await page.evaluate('document.forms[0].noValidate')).toBe(false);
    await stage.enter('title', ' ');
    await stage.enter('tags', ' ');
    expect((await stage.save()).Item).toEqual({ title: ' ', tags: ' ' });
  });

  it('tells the page through events, one of which can stop the submission', async () => {
    const stage = current();
    const page = await showTitle();
    await page.evaluate(`window.log = [];
      for (const name of ['attach', 'beforevalidate', 'field', 'aftervalidate', 'beforesubmit']) {
        document.addEventListener('rules:' + name, (event) => {
          event.preventDefault();
          log.push([name, Object.keys(event.detail).join()]);
        });
      }
      rules.attach(document.forms[0]).destroy();
      rules.attach(document.forms[0]);
      document.querySelector('input').value = 'x';`);
    await stage.clickSave();
    await eventually(async () =>
      expect(await page.evaluate('log')).toEqual([
        ['attach', 'controller'],
        ['beforevalidate', 'names'],
        ['field', 'name,errors'],
        ['aftervalidate', 'valid,errors,issues'],
        ['beforesubmit', 'submitter'],
      ]),
    );
    await page.evaluate("fetch('/page.mjs')");
    expect(stage.submissions).toEqual([]);
  });
});
