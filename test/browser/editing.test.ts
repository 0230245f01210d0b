import { validate } from 'typeorm-rules';
import { itemWith } from '../forms/item';
import { eventually } from './chromium';
import { describeOnStage, type Stage } from './stage';

async function refused(rules, values) {
  const item = Object.assign(itemWith(rules), values);
  await validate(item);
  return item;
}

const expectFocus = (stage: Stage, selector) => stage.page.waitForSelector(`${selector}:focus`);

/** Through the real clipboard, by way of another field. */
async function paste(stage: Stage, attribute, text) {
  await stage.input('scratch').fill(text);
  for (const key of ['Control+a', 'Control+x']) await stage.input('scratch').press(key);
  for (const key of ['End', 'Control+v']) await stage.input(attribute).press(key);
}

describeOnStage('typing into a form', (current) => {
  it('clears an error with the key that mends it, and brings no new one before the field is left', async () => {
    const stage = current();
    const item = itemWith([
      ['title', 'required'],
      ['title', 'string', { min: 2 }],
    ]);
    const page = await stage.show((form) => form.errorSummary(item) + form.field(item, 'title'));
    await stage.clickSave();
    await stage.expectError('title', 'Title cannot be blank.');
    await stage.input('title').press('a');
    await stage.expectError('title', 'Title needs at least 2 characters.');
    await stage.input('title').press('b');
    await stage.expectError('title', '');
    expect(await page.locator('[aria-invalid], [role=alert]:visible').count()).toBe(0);
    await stage.input('title').clear();
    expect(await stage.errorOf('title')).toBe('');
    await stage.input('title').blur();
    await stage.expectError('title', 'Title cannot be blank.');
  });

  it('clears the error of another field that it mends', async () => {
    const stage = current();
    const item = itemWith([
      ['a', 'safe'],
      ['b', 'compare', { compareAttribute: 'a' }],
    ]);
    await stage.show((form) => form.field(item, 'a') + form.field(item, 'b'));
    await stage.enter('a', 'x');
    await stage.enter('b', 'y');
    await stage.expectError('b', 'B must match A.');
    await stage.input('a').fill('y');
    await stage.expectError('b', '');
  });

  it('clears both errors of a pair of which one must be filled', async () => {
    const stage = current();
    const item = itemWith([[['card', 'loan'], 'filled']]);
    await stage.show((form) => form.field(item, 'card') + form.field(item, 'loan'));
    await stage.clickSave();
    await stage.expectError('loan', (await validate(item)).errors.loan![0]);
    await stage.input('card').press('1');
    for (const name of ['card', 'loan']) await stage.expectError(name, '');
  });

  it('asks the server about its own objection, and about nothing else before the field is left', async () => {
    const stage = current();
    const item = itemWith([['title', 'required']]);
    stage.answerCheck = ({ Item }) => (Item.title === 'taken' ? { 'Item[title]': ['Taken.'] } : {});
    await stage.show((form) => form.field(item, 'title'), { enableAjaxValidation: true, validationDelay: 1 });
    await stage.enter('title', '');
    await stage.expectError('title', 'Title cannot be blank.');
    await stage.input('title').fill('taken');
    await stage.expectError('title', '');
    await stage.input('title').blur();
    await stage.expectError('title', 'Taken.');
    await stage.input('title').fill('free');
    await stage.expectError('title', '');
    expect(stage.checks.map(({ body }) => body.Item.title)).toEqual(['taken', 'free']);
  });

  it.each([
    [true, {}],
    [true, { maxlength: true }],
    [false, {}],
  ])('keeps all of a pasted text that is too long, with JavaScript %s and %j', async (javaScriptEnabled, given) => {
    const stage = current();
    const item = itemWith([['code', 'string', { max: 4 }]]);
    const fields = (form) => form.field(item, 'scratch') + form.field(item, 'code').textInput(given);
    await stage.show(fields, {}, '', { javaScriptEnabled });
    await stage.input('code').press('0');
    await paste(stage, 'code', '123456');
    expect(await stage.input('code').inputValue()).toBe('0123456');
    await stage.input('code').blur();
    if (javaScriptEnabled) await stage.expectError('code', 'Code can have at most 4 characters.');
  });

  it("leaves the caller's own maxlength in force, and sets none that was turned off", async () => {
    const stage = current();
    const item = itemWith([[['own', 'off'], 'string', { max: 4 }]]);
    await stage.show(
      (form) =>
        form.field(item, 'scratch') +
        form.field(item, 'own').textInput({ maxlength: 2 }) +
        form.field(item, 'off').textInput({ maxlength: false }),
    );
    await paste(stage, 'own', '123456');
    await stage.input('off').pressSequentially('123456');
    expect([await stage.input('own').inputValue(), await stage.input('off').inputValue()]).toEqual(['12', '123456']);
  });
});

describeOnStage('a form that the server has refused', (current) => {
  describe.each([true, false])('with JavaScript %s', (javaScriptEnabled) => {
    const show = (render, options = {}) => current().show(render, options, '', { javaScriptEnabled });

    it('opens with the focus on the first error that can be seen', async () => {
      const item = await refused([[['c', 'b', 'token'], 'required']], {});
      await show(
        (form) =>
          form.errorSummary(item) +
          form.field(item, 'token').hiddenInput() +
          ['a', 'b', 'c'].map((name) => form.field(item, name)).join(''),
      );
      await expectFocus(current(), '#f-Item-b');
    });

    it('opens with the focus on the summary where no field is at fault', async () => {
      const item = await refused([['a', (_value, context) => context.addError('*', 'Try later.')]], { a: 'x' });
      await show((form) => form.errorSummary(item) + form.field(item, 'a'));
      await expectFocus(current(), '[role=alert]');
    });

    it('says that a good file must be chosen again', async () => {
      const stage = current();
      const rules = [
        ['title', 'required'],
        ['note', 'file'],
      ];
      const item = await refused(rules, { note: new File(['x'], '<b>.txt') });
      const page = await show((form) => form.field(item, 'note').fileInput(), { multipart: true });
      const notice = page.getByText('<b>.txt was not kept. Please choose it again.');
      expect(await stage.input('note').getAttribute('aria-describedby')).toContain(await notice.getAttribute('id'));
      await stage.input('note').setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('abc') });
      expect(await notice.count()).toBe(javaScriptEnabled ? 0 : 1);
    });
  });

  it('moves the focus to the first of the errors that a script sets', async () => {
    const stage = current();
    const item = itemWith([[['a', 'b', 'c'], 'safe']]);
    const page = await stage.show((form) => ['a', 'b', 'c'].map((name) => form.field(item, name)).join(''));
    expect(await page.locator('input:focus').count()).toBe(0);
    await stage.call('setErrors', { 'Item[c]': 'No.', 'Item[b]': 'No.' });
    await expectFocus(stage, '#f-Item-b');
    await page.keyboard.press('x');
    await stage.expectError('b', '');
    expect(await stage.errorOf('c')).toBe('No.');
  });
});

describeOnStage('the rows of a table', (current) => {
  it('have names of their own, which follow rows that are added and removed', async () => {
    const item = itemWith([[['title', 'size'], 'safe']]);
    const row = (form, key) =>
      `<section>${form.field(item, `[${key}]title`)}${form.field(item, `[${key}]size`).radioList(['S'])}</section>`;
    const page = await current().show(
      (form) => `${row(form, 7)}${row(form, 3)}<template>${row(form, '__i__')}</template>`,
    );
    const inputNamed = (name) => page.getByRole('textbox', { name, exact: true }).getAttribute('name');
    expect([await inputNamed('Title, row 1'), await inputNamed('Title, row 2')]).toEqual([
      'Item[7][title]',
      'Item[3][title]',
    ]);
    await page.evaluate(`{
      const template = document.querySelector('template');
      template.insertAdjacentHTML('beforebegin', template.innerHTML.replaceAll('__i__', '8'));
      document.querySelector('section').remove();
    }`);
    await eventually(async () => expect(await inputNamed('Title, row 2')).toBe('Item[8][title]'));
    expect(await page.getByRole('group', { name: 'Size, row 1' }).getByRole('radio').getAttribute('name')).toBe(
      'Item[3][size]',
    );
  });
});
