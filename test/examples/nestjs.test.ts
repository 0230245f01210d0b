import { describeInChromium, eventually } from '../browser/chromium';
import { serve } from '../nestjs/serve';

const app = serve('examples/nestjs/main.ts');
const send = (method, path, body?, headers?) => app.send(method, `/articles${path}`, body, headers);
const refusal = (method, path, body?, headers?) => app.refusal(method, `/articles${path}`, body, headers);
const create = async (slug) => (await send('POST', '', { slug, title: 'Title' })).body.id;

const GLOBEX = { 'x-tenant': 'globex' };
const BLANKS = { tenant: 'acme', contact: null, categoryId: null };

describe('the NestJS example', () => {
  it('stores the picked attributes of a valid body', async () => {
    const sent = { id: 77, slug: 'first', title: ' First ', status: 'published', tenant: 'globex' };
    const { status, body } = await send('POST', '', sent);
    const stored = { ...BLANKS, id: expect.any(Number), slug: 'first', title: 'First', status: 'draft' };
    expect([status, (await send('GET', `/${body.id}`)).body]).toEqual([201, stored]);
    expect((await send('GET', '/77')).status).toBe(404);
  });

  it('answers an invalid body with problem details', async () => {
    expect((await send('POST', '', { slug: 'ok' })).body).toEqual({
      type: 'about:blank',
      title: 'Unprocessable Content',
      status: 422,
      errors: { title: ['Title cannot be blank.'] },
      issues: [{ path: ['title'], code: 'required', message: 'Title cannot be blank.', params: {} }],
    });
  });

  it('refuses a body that is missing or no object', async () => {
    expect(await refusal('POST', '')).toEqual(['title required', 'slug required']);
    expect(await refusal('POST', '', [])).toEqual(['nested']);
  });

  it("lets a stored record keep its own unique value, and refuses another's in save()", async () => {
    const [id] = [await create('mine'), await create('theirs')];
    expect((await send('PATCH', `/${id}`, { slug: 'mine', title: 'New' })).body.title).toBe('New');
    expect(await refusal('PATCH', `/${id}`, { slug: 'theirs' })).toEqual(['slug unique']);
    expect((await send('GET', `/${id}`)).body.slug).toBe('mine');
  });

  it('takes a partial body in a scenario, and a query', async () => {
    const id = await create('partial');
    const path = `/${id}/review`;
    expect(await refusal('PATCH', path, { status: 'gone', title: '' })).toEqual(['title required', 'status in']);
    await send('PATCH', path, { status: 'published', slug: 'other', id: 1 });
    const article = { ...BLANKS, id, slug: 'partial', title: 'Late', status: 'published' };
    expect((await send('PATCH', path, { title: 'Late' })).body).toEqual(article);
    expect((await send('GET', '?status=published&categoryId=')).body).toEqual([article]);
    expect(await refusal('GET', '?status=gone')).toEqual(['status in']);
  });

  it("knows only the tenant's categories and slugs, in the pipe and in the write", async () => {
    const laser = { slug: 'laser', title: 'Laser', categoryId: 3 };
    expect(await refusal('POST', '', laser)).toEqual(['categoryId exist']);
    expect((await send('POST', '', laser, GLOBEX)).status).toBe(201);
    const id = await create('laser');
    expect(await refusal('PATCH', `/${id}`, { categoryId: 3 })).toEqual(['categoryId exist']);
    expect((await send('PATCH', `/${id}`, { categoryId: 1 })).body.categoryId).toBe(1);
    expect((await send('GET', `/${id}`, undefined, GLOBEX)).status).toBe(404);
  });

  it('answers in the language of the request, from the pipe and from the write', async () => {
    await create('taken');
    const errorsOf = async (body) =>
      (await send('POST', '', body, { 'accept-language': 'de-CH, en;q=0.5' })).body.errors;
    expect(await errorsOf({ slug: 'a' })).toEqual({ title: [expect.stringMatching(/^Titel darf/)] });
    expect(await errorsOf({ slug: 'taken', title: 'a' })).toEqual({ slug: [expect.stringMatching(/^Ein anderer/)] });
  });
});

describeInChromium("the NestJS example's pages", (openPage) => {
  it("show the browser's errors, then the server's, and save", async () => {
    await create('in-use');
    const page = await openPage();
    const errors = () => page.locator('.error:not(:empty)').allTextContents();
    const save = () => page.getByRole('button', { name: 'Speichern' }).click();
    await page.goto(`${app.origin}/?lang=de`);
    await page.getByLabel('Kontakt').fill('ann');
    await save();
    const { body } = await send('POST', '', { contact: 'ann' }, { 'accept-language': 'de' });
    await eventually(async () => expect(await errors()).toEqual(Object.values(body.errors).flat()));

    await page.getByLabel('Titel').fill('Amboss');
    await page.getByLabel('Kurzname').fill('in-use');
    await page.getByLabel('Kontakt').fill('');
    await page.getByLabel('Kategorie').selectOption('Rockets');
    await save();
    await eventually(async () => expect(await errors()).toEqual(['Ein anderer Artikel hat schon diesen Kurznamen.']));

    await page.getByLabel('Kurzname').fill('amboss');
    await save();
    await page.getByText('Der Artikel wurde gespeichert.').waitFor();
    expect((await send('GET', '?categoryId=2')).body).toMatchObject([{ title: 'Amboss', slug: 'amboss' }]);
  });

  it('list the request classes in Swagger UI', async () => {
    const page = await openPage();
    await page.goto(`${app.origin}/docs`);
    const names = ['CreateArticle', 'EditArticle', 'ReviewArticle'];
    await eventually(async () => expect(await page.locator('.models .model-title').allTextContents()).toEqual(names));
  });
});
