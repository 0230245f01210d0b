import { readFileSync } from 'node:fs';
import { source as axeSource } from 'axe-core';
import type { Page } from 'playwright-core';
import { Account } from '../../examples/task-manager/account';
import { Task } from '../../examples/task-manager/task';
import { useBundle } from '../browser/bundle';
import { describeInChromium, eventually } from '../browser/chromium';
import { describeDatabases } from '../support/databases';
import { answerTo, PASSWORD, useTaskManager } from './task-manager';

const note = (name = 'Plan ü.txt', content = 'Step one: plan.') => ({
  name,
  mimeType: 'text/plain',
  buffer: Buffer.from(content),
});

const STALE = 'This task was changed after you opened it, so your changes are not saved yet.';

const field = (page: Page, label) => page.getByLabel(label, { exact: true });
const press = (page: Page, name) => page.getByRole('button', { name, exact: true }).click();
const titles = async () => (await Task.find({ order: { id: 'ASC' } })).map(({ title }) => title);

async function fillIn(page: Page, values) {
  for (const [label, value] of Object.entries<string>(values)) await field(page, label).fill(value);
}

async function expectErrors(page: Page, messages) {
  await eventually(async () =>
    expect(await page.locator('[aria-live]:not(:empty)').allTextContents()).toEqual(messages),
  );
}

async function solveCaptcha(page: Page) {
  await field(page, 'Security code').fill(await answerTo(await page.inputValue('[name$="[securityCode][id]"]')));
}

describeInChromium('the task manager in Chromium', (openPage) => {
  const bundle = useBundle();

  describeDatabases(
    'pages',
    (database) => {
      const site = useTaskManager(database, bundle);
      const createAccount = () => Object.assign(new Account(), { email: 'ada@example.com', password: PASSWORD }).save();

      async function signedIn(javaScriptEnabled, existing: string[] = []) {
        const { id } = await createAccount();
        for (const title of existing) await Object.assign(Task.blank(id), { title }).save();
        const page = await openPage({ javaScriptEnabled });
        await page.goto(`${site.origin}/sign-in`);
        await fillIn(page, { Email: 'Ada@example.com', Password: PASSWORD });
        await press(page, 'Sign in');
        await page.waitForURL('**/tasks');
        return page;
      }

      describe.each([true, false])('with JavaScript %s', (javaScriptEnabled) => {
        /** Counts the posts that load a page. */
        function watchPosts(page: Page) {
          const posts: string[] = [];
          page.on(
            'request',
            (request) => request.isNavigationRequest() && request.method() === 'POST' && posts.push(request.url()),
          );
          return posts;
        }

        async function visit(page: Page, path) {
          await page.goto(site.origin + path);
          if (javaScriptEnabled) await page.waitForSelector('form[novalidate]');
        }

        it('registers an account', async () => {
          await createAccount();
          const page = await openPage({ javaScriptEnabled });
          const posts = watchPosts(page);
          await visit(page, '/');
          await fillIn(page, { Email: 'ADA@example.com', Password: 'short', 'Password again': 'other' });
          await solveCaptcha(page);
          if (javaScriptEnabled) await page.waitForSelector('#register-Account-email.is-invalid');
          await press(page, 'Create account');
          await page.getByRole('alert').waitFor();
          await expectErrors(page, [
            'This address already has an account.',
            'Password needs at least 10 characters.',
            'The passwords differ.',
          ]);
          expect(posts).toHaveLength(javaScriptEnabled ? 0 : 1);
          expect((await field(page, 'Email').inputValue()).toLowerCase()).toBe('ada@example.com');
          expect(await field(page, 'Password').inputValue()).toBe(javaScriptEnabled ? 'short' : '');

          await fillIn(page, { Email: 'bo@example.com', Password: PASSWORD, 'Password again': PASSWORD });
          await solveCaptcha(page);
          await press(page, 'Create account');
          await page.waitForURL('**/tasks');
          expect(await page.getByRole('navigation').textContent()).toContain('bo@example.com');
          await press(page, 'Sign out');
          await page.waitForURL('**/sign-in');
        });

        it('creates a task with an attachment, and edits it', async () => {
          const page = await signedIn(javaScriptEnabled, ['Taken']);
          const posts = watchPosts(page);
          await visit(page, '/tasks/new');
          expect(await field(page, 'Waiting for').isVisible()).toBe(!javaScriptEnabled);
          await fillIn(page, { Title: ' Taken ', 'Due date': '2031-05-04', Notes: 'One\nTwo' });
          await field(page, 'Status').selectOption('Waiting');
          await field(page, 'Urgent').check();
          await field(page, 'Attachment').setInputFiles(note('photo.png', '<html><script></script></html>'));
          if (javaScriptEnabled) await page.waitForSelector('#task-Task-title.is-invalid');
          await press(page, 'Save');
          await page.getByRole('alert').waitFor();
          await expectErrors(page, [
            'You already have a task with this title.',
            'Say who or what this task is waiting for.',
            'Attachment is named as a .png file, but its content is of another kind.',
          ]);
          expect([posts.length, site.storedFiles()]).toEqual([javaScriptEnabled ? 0 : 1, []]);

          await fillIn(page, { Title: 'Plan', 'Waiting for': 'Bo' });
          await field(page, 'Attachment').setInputFiles(note());
          await press(page, 'Save');
          await page.waitForURL('**/tasks');
          const stored = () => Task.findOneByOrFail({ title: 'Plan' });
          const kept = { dueDate: '2031-05-04', notes: 'One\r\nTwo', status: 'waiting', attachmentName: 'Plan ü.txt' };
          expect(await stored()).toMatchObject({ ...kept, urgent: true });
          const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Plan ü.txt').click()]);
          expect(readFileSync(await download.path(), 'utf8')).toBe('Step one: plan.');

          await visit(page, `/tasks/${(await stored()).id}`);
          await field(page, 'Urgent').uncheck();
          await press(page, 'Save');
          await page.waitForURL('**/tasks');
          expect(await stored()).toMatchObject({ ...kept, urgent: false });
        });

        it('lets a task that is done wait only after it was reopened', async () => {
          const page = await signedIn(javaScriptEnabled, ['Plan']);
          const choose = async (status) => {
            await visit(page, '/tasks/1');
            await field(page, 'Status').selectOption(status);
            if (status === 'Waiting') await fillIn(page, { 'Waiting for': 'Bo' });
            await press(page, 'Save');
          };
          await choose('Done');
          await page.waitForURL('**/tasks');
          await choose('Waiting');
          await expectErrors(page, ['This task is done. Reopen it before it waits for anything.']);
          await page.waitForSelector('select:focus');
          expect(await Task.findOneBy({ id: 1 })).toMatchObject({ status: 'done' });
          for (const status of ['Open', 'Waiting']) {
            await choose(status);
            await page.waitForURL('**/tasks');
          }
          expect(await Task.findOneBy({ id: 1 })).toMatchObject({ status: 'waiting', version: 4 });
        });

        it('refuses the later of two tabs, keeps what was typed there and shows what was saved', async () => {
          const first = await signedIn(javaScriptEnabled, ['Plan']);
          const second = await first.context().newPage();
          for (const tab of [first, second]) await visit(tab, '/tasks/1');
          await field(first, 'Status').selectOption('Done');
          await press(first, 'Save');
          await first.waitForURL('**/tasks');

          await fillIn(second, { Title: 'Better plan' });
          await field(second, 'Attachment').setInputFiles(note());
          await press(second, 'Save');
          await second.waitForSelector('[role=alert]:focus');
          expect(await second.getByRole('alert').textContent()).toBe(STALE);
          expect(await second.locator('dt, dd').allInnerTexts()).toEqual(['Title', 'Plan', 'Status', 'Done']);
          expect(await second.getByText('Plan ü.txt was not kept. Please choose it again.').count()).toBe(1);
          expect([await titles(), site.storedFiles()]).toEqual([['Plan'], []]);

          await field(second, 'Status').selectOption('Done');
          await press(second, 'Save');
          await second.waitForURL('**/tasks');
          expect(await Task.findOneBy({ id: 1 })).toMatchObject({ title: 'Better plan', status: 'done', version: 3 });
        });

        it('edits, adds and removes rows in one form', async () => {
          const page = await signedIn(javaScriptEnabled, ['One', 'Two', 'Three']);
          const title = page.getByLabel(/^Title, row \d$/);
          const expectRows = (count) => eventually(async () => expect(await title.count()).toBe(count));
          await visit(page, '/tasks/bulk');
          await title.nth(2).fill('Third');
          await page.getByRole('button', { name: 'Remove' }).first().click();
          await expectRows(2);
          for (const count of [3, 4]) {
            await press(page, 'Add a row');
            await expectRows(count);
          }
          await field(page, 'Title, row 3').fill('One');
          expect(await page.getByRole('button', { name: 'Remove row 4' }).count()).toBe(1);
          await title.nth(3).fill(' ');
          await press(page, 'Save all');
          await expectErrors(page, ['Title cannot be blank.']);
          await title.nth(3).fill('Two');
          await press(page, 'Save all');
          await expectErrors(page, ['You already have a task with this title.']);
          expect(await page.locator('.is-invalid').getAttribute('name')).toBe('Task[3][title]');
          expect(await titles()).toEqual(['One', 'Two', 'Three']);

          await title.nth(3).fill('Four');
          await title.nth(3).press('Enter');
          await page.waitForURL('**/tasks');
          expect(await titles()).toEqual(['Two', 'Third', 'One', 'Four']);
        });
      });

      it('registers with another captcha than the first', async () => {
        const page = await openPage();
        await page.goto(`${site.origin}/register`);
        await fillIn(page, { Email: 'bo@example.com', Password: PASSWORD, 'Password again': PASSWORD });
        const picture = () => page.getByRole('img').getAttribute('src');
        const before = await picture();
        await press(page, 'Show another picture');
        await eventually(async () => expect(await picture()).not.toBe(before));
        await solveCaptcha(page);
        await press(page, 'Create account');
        await page.waitForURL('**/tasks');
      });

      it('keeps the rows apart on a phone, and within its width', async () => {
        const page = await signedIn(true, ['One', 'Two']);
        await page.setViewportSize({ width: 360, height: 740 });
        await page.goto(`${site.origin}/tasks/bulk`);
        const box = async (locator) => (await locator.boundingBox())!;
        const gap = (upper, lower) => lower.y - upper.y - upper.height;
        const withinRow = gap(await box(field(page, 'Title, row 1')), await box(field(page, 'Due date, row 1')));
        const betweenRows = gap(await box(field(page, 'Remove row 1')), await box(field(page, 'Title, row 2')));
        expect(betweenRows).toBeGreaterThan(3 * withinRow);
        expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
      });

      it('has no page with an axe violation, with errors shown or without', async () => {
        const page = await signedIn(true, ['One', 'Two']);
        await Task.update(
          { title: 'One' },
          { status: 'waiting', waitingFor: 'Bo', urgent: true, attachmentName: 'a.txt' },
        );
        const expectClean = async () => {
          await page.mouse.move(0, 0);
          await page.evaluate(`document.getAnimations().forEach((animation) => animation.finish()); ${axeSource}`);
          const { violations, passes }: any = await page.evaluate('axe.run()');
          const found = violations.map(({ id, nodes }) => [id, nodes.map(({ html }) => html)]);
          expect([page.url(), found, passes.length > 5]).toEqual([page.url(), [], true]);
        };
        for (const path of ['/tasks', '/nowhere', '/tasks/1']) {
          await page.goto(site.origin + path);
          await expectClean();
        }
        for (const path of ['/register', '/sign-in', '/tasks/new', '/tasks/bulk']) {
          await page.goto(site.origin + path);
          await page.waitForSelector('form[novalidate]');
          await expectClean();
          if (path === '/tasks/bulk') await press(page, 'Add a row');
          await page.locator('main .btn-primary').click();
          await page.getByRole('alert').waitFor();
          await expectClean();
          // The same errors, as the server writes them.
          await Promise.all([page.waitForEvent('load'), page.evaluate("document.querySelector('main form').submit()")]);
          await page.getByRole('alert').waitFor();
          await expectClean();
        }
      }, 180_000);
    },
    ['sqlite'],
  );
});
