import { join } from 'node:path';
import express from 'express';
import multer from 'multer';
import type { Page } from 'playwright-core';
import { ActiveForm } from 'typeorm-rules/forms';
import { useBundle } from './bundle';
import { describeInChromium, eventually, listen, type OpenPage } from './chromium';

/** A server that shows one form under a strict content security policy, and records what comes back. */
export class Stage {
  page!: Page;
  origin = '';
  html = '';
  script = '';
  /** The bodies of submissions, with their uploads under their field names. */
  submissions: any[] = [];
  checks: express.Request[] = [];
  requested: string[] = [];
  answerCaptcha: (response: express.Response) => unknown = (response) => response.sendStatus(404);
  answerCheck: (body, response: express.Response) => unknown = () => ({});
  answerSubmission: (response: express.Response) => unknown = (response) => response.sendStatus(204);

  constructor(private readonly openPage: OpenPage) {}

  /** `script` is a module of the page, in which `rules` is typeorm-rules/browser. */
  async show(render: (form: ActiveForm) => unknown, options = {}, script = '', { javaScriptEnabled = true } = {}) {
    const form = new ActiveForm({ id: 'f', action: '/submit', ...options });
    this.html = `<!doctype html><html lang="en"><title>Form</title><link rel="stylesheet" href="/bootstrap.min.css">
      <script src="/rules/ready.js" defer></script><script type="module" src="/page.mjs"></script>
      ${form.begin()}${render(form)}<button name="intent" value="save">Save</button>${form.end()}`;
    this.script = `import * as rules from '/rules/index.mjs'; window.rules = rules; window.rounds = 0;
      document.addEventListener('rules:aftervalidate', () => (window.rounds += 1)); ${script}`;
    this.page ??= await this.openPage(javaScriptEnabled ? undefined : { javaScriptEnabled });
    await this.page.goto(this.origin);
    if (javaScriptEnabled) await this.page.waitForSelector('form[novalidate]');
    return this.page;
  }

  input(attribute) {
    return this.page.locator(`#f-Item-${attribute}`);
  }

  errorOf(attribute) {
    return this.page.textContent(`#f-Item-${attribute}--error`);
  }

  expectError(attribute, message) {
    return eventually(async () => expect(await this.errorOf(attribute)).toBe(message));
  }

  /** Waits until exactly this many checks have finished. */
  expectRounds(count) {
    return eventually(async () => expect(await this.page.evaluate('window.rounds')).toBe(count));
  }

  async enter(attribute, text) {
    await this.input(attribute).fill(text);
    await this.input(attribute).blur();
  }

  /** Calls a method of the form's controller. */
  call(method, ...parameters): Promise<any> {
    return this.page.evaluate(
      `rules.attach(document.querySelector('form')).${method}(...${JSON.stringify(parameters)})`,
    );
  }

  clickSave() {
    return this.page.getByRole('button', { name: 'Save' }).click();
  }

  /** Clicks Save and gives the body that arrives. */
  async save() {
    const before = this.submissions.length;
    await this.clickSave();
    await eventually(() => expect(this.submissions).toHaveLength(before + 1));
    return this.submissions[before];
  }
}

export function describeOnStage(title: string, suite: (current: () => Stage) => void) {
  describeInChromium(title, (openPage) => {
    const bundle = useBundle();
    let stage: Stage;
    let close: () => Promise<unknown>;

    beforeEach(async () => {
      stage = new Stage(openPage);
      const app = express();
      app.use((request, response, next) => {
        stage.requested.push(request.path);
        response.set('Content-Security-Policy', "default-src 'self'; script-src 'self'; img-src 'self' data:");
        next();
      });
      app.get('/', (_request, response) => response.send(stage.html));
      app.get('/page.mjs', (_request, response) => response.type('js').send(stage.script));
      app.get('/captcha', (_request, response) => stage.answerCaptcha(response));
      app.use('/rules', express.static(bundle.folder));
      app.use(express.static(join(require.resolve('bootstrap/package.json'), '../dist/css')));
      app.all(
        ['/submit', '/check'],
        express.urlencoded({ extended: true }),
        multer().any(),
        async (request, response) => {
          const body = { ...(request.body ?? request.query) };
          if (ActiveForm.isAjaxCheck(body)) {
            stage.checks.push(request);
            const reply = await stage.answerCheck(body, response);
            if (reply !== response) response.json(reply);
            return;
          }
          for (const file of (request.files as any[]) ?? []) {
            body[file.fieldname] = file.fieldname.endsWith('[]') ? [...(body[file.fieldname] ?? []), file] : file;
          }
          stage.submissions.push(body);
          await stage.answerSubmission(response);
        },
      );
      ({ origin: stage.origin, close } = await listen(app));
    });
    afterEach(() => close());

    suite(() => stage);
  });
}
