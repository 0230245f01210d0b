import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import express from 'express';
import type { Page } from 'playwright-core';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { ActiveRecord, configureMessages, Rule, toProblemDetails, toStandardSchema } from 'typeorm-rules';
import { toClientRules } from 'typeorm-rules/forms';
import { de } from 'typeorm-rules/locales';
import { describeDatabases } from '../support/databases';
import { useBundle } from './bundle';
import { describeInChromium, eventually, listen } from './chromium';

class Phone {
  @Rule.required()
  @Rule.match({ pattern: /^\+\d+$/ })
  number?: string;
}

@Entity()
class Member extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('varchar')
  @Rule.trim()
  @Rule.required()
  @Rule.email()
  @Rule.unique()
  email!: string;

  @Rule.required({ on: ['register', 'upload'] })
  @Rule.string({ min: 8, on: ['register', 'upload'] })
  password?: string;

  @Rule.compare({ compareAttribute: 'password', on: 'register' })
  passwordRepeat?: string;

  @Rule.integer({ min: 18 })
  age?: number;

  @Rule.in({ range: ['reader', 'writer'] })
  role?: string;

  @Rule.nested({ type: () => Phone })
  phones?: Phone[];

  @Rule.file({ extensions: 'png', on: 'upload' })
  note?: File;
}

const GOOD = {
  email: ' ada@example.com ',
  password: 'long enough',
  passwordRepeat: 'long enough',
  age: '36',
  role: 'writer',
  'phones.0.number': '+4930',
};
const BAD = {
  email: 'ada',
  password: 'short',
  passwordRepeat: 'other',
  age: '17',
  role: 'king',
  'phones.0.number': '',
};

async function send(page: Page, values) {
  for (const [name, value] of Object.entries<string>(values)) await page.getByLabel(name, { exact: true }).fill(value);
  await page.getByRole('button', { name: 'Send' }).click();
}

const shownErrors = (page: Page) =>
  page.$$eval('[data-error]:not(:empty)', (all) =>
    Object.fromEntries(all.map((one) => [one.dataset.error, [one.textContent]])),
  );

describeInChromium('clientSchema() with react-hook-form', (openPage) => {
  const bundle = useBundle();
  const outdir = join(process.env.TEST_SCRATCH!, 'react');

  /** Bundles an application against our built files, as a user's bundler would. */
  function bundleApp(name, entry) {
    const alias = { 'typeorm-rules/browser': join(bundle.folder, 'index.mjs') };
    const options = { bundle: true, splitting: true, minify: true, format: 'esm', jsx: 'automatic' } as const;
    buildSync({ ...options, ...entry, alias, outdir: join(outdir, name), entryNames: 'main' });
  }

  beforeAll(() => {
    bundleApp('signup', { entryPoints: [join(__dirname, 'fixtures/signup.jsx')] });
    const contents = `import { clientSchema } from 'typeorm-rules/browser';
      globalThis.schema = clientSchema(await (await fetch('/rules.json')).json());`;
    bundleApp('ours', { stdin: { contents, resolveDir: __dirname } });
  });

  describeDatabases(
    'on a server',
    (database) => {
      const options = { scenario: 'register', locale: 'de' };
      const onServer = async (values) => toStandardSchema(Member, options)['~standard'].validate(values);
      let requested: string[];
      let cleanUp: (() => unknown)[];

      beforeEach(async () => {
        await database.open([Member]);
        cleanUp = [configureMessages({ messages: { de }, labels: { de: { Age: 'Alter' } } })];
        requested = [];
      });
      afterEach(() => Promise.all(cleanUp.map((step) => step())));

      async function open(name, scenario = 'register') {
        const app = express().use((request, response, next) => {
          requested.push(request.path);
          response.set('Content-Security-Policy', "default-src 'self'");
          next();
        });
        app.get('/', (_request, response) =>
          response.send('<main></main><script type="module" src="/main.js"></script>'),
        );
        app.get('/rules.json', (_request, response) => response.json(toClientRules(Member, { ...options, scenario })));
        app.post('/users', express.json(), async (request, response) => {
          const result = await onServer(request.body);
          if (result.issues) response.status(422).json(toProblemDetails(result));
          else response.status(201).json((await result.value.save()).id);
        });
        const { origin, close } = await listen(app.use(express.static(join(outdir, name))));
        cleanUp.push(close);
        const page = await openPage();
        await page.goto(origin);
        await eventually(async () => expect(await page.evaluate("'schema' in globalThis")).toBe(true));
        return page;
      }

      const inPage = (page: Page, values) => page.evaluate(`schema['~standard'].validate(${JSON.stringify(values)})`);
      const { 'phones.0.number': number, ...flat } = BAD;
      const badValues = { ...flat, phones: [{ number }] };

      it("shows the server's messages without asking it, and gives its codes", async () => {
        const page = await open('signup');
        await send(page, BAD);
        const { errors, issues } = toProblemDetails((await onServer(badValues)) as any);
        expect(Object.keys(errors).sort()).toEqual(Object.keys(BAD).sort());
        expect(errors.age).toEqual([expect.stringMatching(/^Alter muss/)]);
        await eventually(async () => expect(await shownErrors(page)).toEqual(errors));
        const found: any = await inPage(page, badValues);
        expect(new Set(found.issues)).toEqual(new Set(JSON.parse(JSON.stringify(issues))));
        expect(requested).not.toContain('/users');
      });

      it("puts the server's 422 on its field, and saves once that is mended", async () => {
        await Object.assign(new Member(), { email: 'ada@example.com' }).save();
        const page = await open('signup');
        await send(page, GOOD);
        await eventually(async () =>
          expect(await shownErrors(page)).toEqual({ email: ['Email ist bereits vergeben.'] }),
        );
        await send(page, { email: ' bo@example.com ' });
        await page.getByRole('status').waitFor();
        expect([await shownErrors(page), await Member.countBy({ email: 'bo@example.com' })]).toEqual([{}, 1]);
      });

      it('reads the file that a file input holds', async () => {
        const page = await open('signup', 'upload');
        await page
          .getByLabel('note')
          .setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: Buffer.from('Text.') });
        await send(page, GOOD);
        await eventually(async () =>
          expect(await shownErrors(page)).toEqual({ note: [expect.stringContaining('png')] }),
        );
      });

      it('downloads at most 15 kB gzipped of ours for the common rules', async () => {
        const page = await open('ours');
        expect(((await inPage(page, badValues)) as any).issues).toHaveLength(6);
        const scripts = requested.filter((path) => path.endsWith('.js'));
        const sizes = scripts.map((path) => gzipSync(readFileSync(join(outdir, 'ours', path))).length);
        expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(15_000);
      });
    },
    ['sqlite'],
  );
});
