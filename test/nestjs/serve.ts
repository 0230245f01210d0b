import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

/**
 * Runs a Nest application for the tests of a file, against the built package. It gets a process of its own, since Jest
 * cannot load Nest 12, which is ESM only, and ts-node, which emits the parameter types that Nest needs.
 */
export function serve(main: string) {
  let server;
  const app = {
    origin: '',
    async send(method, path, body?, headers = {}) {
      const json = body === undefined ? {} : { 'content-type': 'application/json' };
      const options = { method, headers: { ...json, ...headers }, body: JSON.stringify(body) };
      const response = await fetch(app.origin + path, options);
      return { status: response.status, type: response.headers.get('content-type'), body: await response.json() };
    },
    /** The issues of a 422 reply, as in `['title required']`. */
    async refusal(method, path, body?, headers?) {
      const reply = await app.send(method, path, body, headers);
      expect([reply.status, reply.type]).toEqual([422, expect.stringMatching(/^application\/problem\+json/)]);
      return reply.body.issues.map(({ path, code }) => [...path, code].join(' '));
    },
  };
  beforeAll(async () => {
    server = spawn(process.execPath, [require.resolve('ts-node/dist/bin.js'), main], {
      cwd: join(__dirname, '../..'),
      env: { ...process.env, PORT: '0' },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const [output] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
    expect(String(output)).toMatch(/^Listening on /);
    app.origin = /http:\S+/.exec(String(output))![0];
  }, 120_000);
  afterAll(() => server.kill());
  return app;
}
