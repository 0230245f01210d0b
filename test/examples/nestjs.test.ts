import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

// In a process of its own, since Jest cannot load Nest 12, which is ESM only.
let server;
let origin;

beforeAll(async () => {
  server = spawn(process.execPath, ['--import', 'tsx', 'examples/nestjs/main.ts'], {
    cwd: join(__dirname, '../..'),
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [output] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
  expect(String(output)).toMatch(/^Listening on /);
  origin = /http:\S+/.exec(String(output))![0];
});

afterAll(() => server.kill());

async function send(method, path, body?) {
  const headers = body === undefined ? undefined : { 'content-type': 'application/json' };
  const response = await fetch(`${origin}/articles${path}`, { method, headers, body: JSON.stringify(body) });
  return { status: response.status, type: response.headers.get('content-type'), body: await response.json() };
}

async function refusal(method, path, body?) {
  const reply = await send(method, path, body);
  expect([reply.status, reply.type]).toEqual([422, expect.stringMatching(/^application\/problem\+json/)]);
  return reply.body.issues.map(({ path, code }) => [...path, code].join(' '));
}

const create = async (slug) => (await send('POST', '', { slug, title: 'Title' })).body.id;

describe('the NestJS example', () => {
  it('stores the safe attributes of a valid body', async () => {
    const { status, body } = await send('POST', '', { id: 77, slug: 'first', title: ' First ', status: 'published' });
    expect([status, body]).toEqual([201, { id: expect.any(Number), slug: 'first', title: 'First', status: 'draft' }]);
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
    expect([await refusal('POST', ''), await refusal('POST', '', [])]).toEqual([['nested'], ['nested']]);
  });

  it("lets a stored record keep its own unique value, and refuses another's in save()", async () => {
    const [id] = [await create('mine'), await create('theirs')];
    expect((await send('PATCH', `/${id}`, { slug: 'mine', title: 'New' })).body.title).toBe('New');
    expect(await refusal('PATCH', `/${id}`, { slug: 'theirs' })).toEqual(['slug unique']);
    expect((await send('GET', `/${id}`)).body.slug).toBe('mine');
  });

  it('takes a partial body in a scenario', async () => {
    const id = await create('partial');
    const path = `/${id}/review`;
    expect(await refusal('PATCH', path, { status: 'gone', title: '' })).toEqual(['title required', 'status in']);
    await send('PATCH', path, { status: 'published', slug: 'partial', id: 1 });
    expect((await send('PATCH', path, { title: 'Late' })).body).toEqual({
      id,
      slug: 'partial',
      title: 'Late',
      status: 'published',
    });
  });
});
