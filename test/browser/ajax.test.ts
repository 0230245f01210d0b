import { load } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import { itemWith } from '../forms/item';
import { eventually } from './chromium';
import { describeOnStage } from './stage';

const RULES = [
  ['name', 'string', { min: 3 }],
  ['name', (value) => !value.startsWith('taken') || `${value} is taken.`],
  ['notes', 'string', { min: 3 }],
  ['photo', 'file'],
];

function answer(body) {
  const item = itemWith(RULES);
  load(item, body);
  return ActiveForm.validate(item);
}

describeOnStage('an AJAX check', (current) => {
  function show(options = {}) {
    const item = itemWith(RULES);
    current().answerCheck = answer;
    return current().show(
      (form) =>
        form.field(item, 'name') +
        form.field(item, 'notes', { enableAjaxValidation: false }).textarea() +
        form.field(item, 'photo').fileInput(),
      { multipart: true, enableAjaxValidation: true, ...options },
    );
  }

  it("goes out only after the browser's rules pass, with the CSRF token and without files", async () => {
    const stage = current();
    await show({ csrf: { name: '_csrf', value: 'secret', header: 'X-CSRF-Token' }, validationUrl: '/check' });
    await stage.input('photo').setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('text') });
    await stage.enter('notes', 'a\nb');
    await stage.enter('name', 'ab');
    await stage.expectError('name', 'Name needs at least 3 characters.');
    await stage.enter('name', 'taken');
    await stage.expectError('name', 'taken is taken.');
    expect(stage.checks.map(({ path, body, headers }) => [path, body, headers['x-csrf-token']])).toEqual([
      ['/check', { _csrf: 'secret', ajax: 'f', Item: { name: 'taken', notes: 'a\r\nb' } }, 'secret'],
    ]);
  });

  it('waits on submit until every field passes in the browser, and holds the form back if the server objects', async () => {
    const stage = current();
    const page = await show({ validateOnBlur: false, validateOnChange: false });
    await stage.enter('name', 'taken');
    await stage.enter('notes', 'x');
    await stage.clickSave();
    await page.waitForSelector('#f-Item-notes:focus');
    expect(stage.checks).toEqual([]);
    await stage.enter('notes', 'long enough');
    await stage.clickSave();
    await page.waitForSelector('#f-Item-name.is-invalid:focus');
    expect(stage.submissions).toEqual([]);
    await stage.enter('name', 'free');
    expect(await stage.save()).toEqual({ Item: { name: 'free', notes: 'long enough' }, intent: 'save' });
  });

  it("keeps the server's objection when a submit fails in the browser", async () => {
    const stage = current();
    await show();
    await stage.enter('name', 'taken');
    await stage.expectError('name', 'taken is taken.');
    await stage.enter('notes', 'x');
    await stage.call('validate');
    expect(await stage.errorOf('name')).toBe('taken is taken.');
  });

  it.each([
    ['checked again', (stage) => stage.enter('name', 'free').then(() => stage.expectRounds(1)), 2],
    ['merely edited', (stage) => stage.input('name').fill('free'), 1],
    ['reset', (stage) => stage.call('reset'), 1],
  ])('drops the reply for a field that was %s meanwhile', async (_, interfere, rounds) => {
    const stage = current();
    await show();
    let release;
    const held = new Promise((resolve) => (release = resolve));
    stage.answerCheck = async (body) => (body.Item.name === 'taken' && (await held), answer(body));
    await stage.enter('name', 'taken');
    await eventually(() => expect(stage.checks).toHaveLength(1));
    await interfere(stage);
    release();
    await stage.expectRounds(rounds);
    expect(await stage.errorOf('name')).toBe('');
  });

  it.each([
    ['the connection breaks', (_, response) => response.destroy()],
    ['the server fails', (_, response) => response.status(500).json({ 'Item[name]': ['No.'] })],
    ['the reply is a page', (_, response) => response.send('<p>Sign in</p>')],
    ['the reply has another shape', () => ({ 'Item[name]': { text: 'No.' } })],
    ['no reply comes', () => new Promise(() => {})],
  ])('lets the form be submitted when %s', async (_, fail) => {
    const stage = current();
    await show({ ajaxTimeout: 500 });
    stage.answerCheck = fail;
    await stage.enter('name', 'taken');
    expect((await stage.save()).Item.name).toBe('taken');
    expect(stage.checks.length).toBeGreaterThan(0);
  });

  it('uses the query for a form with the method get', async () => {
    const stage = current();
    stage.answerCheck = answer;
    await stage.show((form) => form.field(itemWith(RULES), 'name', { enableAjaxValidation: true }), { method: 'get' });
    await stage.enter('name', 'taken');
    await stage.expectError('name', 'taken is taken.');
    expect(stage.checks[0]!.method).toBe('GET');
  });
});
