import { ImageCaptcha, load, validate } from 'typeorm-rules';
import { itemWith } from '../forms/item';
import { eventually } from './chromium';
import { describeOnStage } from './stage';

describeOnStage('a captcha in the browser', (current) => {
  const values = new Map<string, string>();
  const provider = new ImageCaptcha({
    store: { set: (id, value) => values.set(id, value), take: (id) => values.get(id) },
  });
  const item = itemWith([['code', 'captcha', { provider }]]);

  async function show(javaScriptEnabled = true) {
    const challenge = await provider.issue();
    const field = (form) => form.field(item, 'code').captcha(challenge, { refreshUrl: '/captcha' });
    const script = "document.addEventListener('rules:error', ({ detail }) => (document.title = detail.error.message))";
    const page = await current().show(field, {}, script, { javaScriptEnabled });
    return { challenge, page, button: page.getByRole('button', { name: 'Show another picture' }) };
  }

  it('gets another picture, whose answer passes', async () => {
    const stage = current();
    const { page, button } = await show();
    const next = await provider.issue();
    stage.answerCaptcha = (response) => response.json(next);
    await stage.input('code').fill('unreadable');
    await button.click();
    await eventually(async () => expect(await page.getByRole('img').getAttribute('src')).toBe(next.image));
    await page.keyboard.type(values.get(next.id)!.split(':')[1]!);
    load(item, await stage.save());
    expect([item.code.id, (await validate(item)).valid]).toEqual([next.id, true]);
  });

  it('keeps its picture when no other comes', async () => {
    const { challenge, page, button } = await show();
    await button.click();
    await eventually(async () => expect(await page.title()).toBe('The reply of /captcha (404) is no captcha.'));
    expect(await page.getByRole('img').getAttribute('src')).toBe(challenge.image);
  });

  it('says what it is for and how else to proceed, and shows no dead button without JavaScript', async () => {
    const { page, button } = await show(false);
    expect(await page.getByRole('img').getAttribute('alt')).toMatch(/that you are a person.*another way in/);
    expect(await button.count()).toBe(0);
  });
});
