import { Account } from '../../examples/task-manager/account';
import { captcha, Challenge } from '../../examples/task-manager/captcha';
import { hashPassword } from '../../examples/task-manager/passwords';
import { LARGEST_ATTACHMENT, Task } from '../../examples/task-manager/task';
import { tagsIn } from '../forms/markup';
import { describeDatabases } from '../support/databases';
import { answerTo, PASSWORD, useTaskManager } from './task-manager';

/** A visitor who keeps the cookie and the hidden inputs of the last page, as a browser does. */
class Client {
  cookie = '';
  hidden: Record<string, string> = {};

  constructor(private readonly origin: string) {}

  async send(path, body?: URLSearchParams | FormData) {
    const headers = { cookie: this.cookie };
    const response = await fetch(this.origin + path, {
      method: body ? 'POST' : 'GET',
      body,
      headers,
      redirect: 'manual',
    });
    this.cookie = response.headers.getSetCookie().at(-1)?.split(';')[0] ?? this.cookie;
    const text = await response.text();
    const inputs = tagsIn(text, 'input').filter(({ type }) => type === 'hidden');
    if (inputs.length > 0) this.hidden = Object.fromEntries(inputs.map(({ name, value }) => [name, value]));
    const errors = tagsIn(text, 'div').flatMap((div) => (div['data-rules-error'] && div.text) || []);
    return { status: response.status, headers: response.headers, text, errors };
  }

  post(path, fields) {
    return this.send(path, new URLSearchParams({ _csrf: this.hidden._csrf, ...fields }));
  }

  upload(path, title, file: File) {
    const body = new FormData();
    body.append('_csrf', this.hidden._csrf!);
    body.append('Task[title]', title);
    body.append('Task[attachment]', file);
    return this.send(path, body);
  }

  /** Loads the registration form, and gives fields that would pass. */
  async registration(email) {
    await this.send('/register');
    const id = this.hidden['Account[securityCode][id]']!;
    return {
      'Account[email]': email,
      'Account[password]': PASSWORD,
      'Account[passwordRepeat]': PASSWORD,
      'Account[securityCode][id]': id,
      'Account[securityCode][answer]': await answerTo(id),
    };
  }
}

const WRONG_CODE = ['Security code is wrong or has expired.'];

describeDatabases(
  'the task manager',
  (database) => {
    const site = useTaskManager(database);
    const newClient = () => new Client(site.origin);
    const titles = async () => (await Task.find({ order: { id: 'ASC' } })).map(({ title }) => title);

    async function registered(email = 'ada@example.com') {
      const client = newClient();
      await client.post('/register', await client.registration(email));
      await client.send('/tasks');
      return client;
    }

    it('has migrations that match its entities, and that can be undone', async () => {
      const { upQueries } = await site.dataSource.driver.createSchemaBuilder().log();
      expect(upQueries.map(({ query }) => query)).toEqual([]);
      for (let left = site.dataSource.migrations.length; left > 0; left -= 1) await site.dataSource.undoLastMigration();
      await expect(Task.count()).rejects.toThrow('tasks');
    });

    it('opens a filled database of the first release, and loses nothing of it', async () => {
      const { dataSource } = site;
      await dataSource.dropDatabase();
      const later = dataSource.migrations.splice(1);
      await dataSource.runMigrations();
      const hash = await hashPassword(PASSWORD);
      for (const statement of [
        `INSERT INTO accounts (email, "passwordHash") VALUES ('ada@example.com', '${hash}')`,
        `INSERT INTO challenges VALUES ('${'c'.repeat(32)}', '${Date.now() + 600_000}:FKMPa9', ${Date.now() + 600_000})`,
        `INSERT INTO tasks ("ownerId", title, "dueDate", status, "waitingFor", urgent, notes, "attachmentKey", "attachmentName")
         VALUES (1, 'Plan ü', '2031-05-04', 'waiting', 'Bo', TRUE, 'Step one', 'key', 'a.txt'),
                (1, 'Shop', NULL, 'done', NULL, FALSE, NULL, NULL, NULL),
                (1, 'Deleted', NULL, 'open', NULL, FALSE, NULL, NULL, NULL)`,
        "DELETE FROM tasks WHERE title = 'Deleted'",
      ]) {
        await dataSource.query(statement);
      }
      const rows = () => dataSource.query('SELECT * FROM tasks ORDER BY id');
      const before = await rows();
      expect(before[0]).not.toHaveProperty('version');

      dataSource.migrations.push(...later);
      await dataSource.runMigrations();
      expect(await rows()).toEqual(before.map((row) => ({ ...row, version: 1 })));
      await dataSource.undoLastMigration();
      expect(await rows()).toEqual(before);
      await dataSource.runMigrations();

      expect(await captcha.verify({ id: 'c'.repeat(32), answer: 'FKMPa9' })).toBe(true);
      const client = newClient();
      await client.send('/sign-in');
      await client.post('/sign-in', { email: 'ada@example.com', password: PASSWORD });
      await client.send('/tasks');
      // As a form of the first release posts it, with no version.
      expect((await client.post('/tasks/1', { 'Task[status]': 'done' })).status).toBe(303);
      await client.post('/tasks/new', { 'Task[title]': 'New', 'Task[status]': 'done' });
      expect(await rows()).toMatchObject([
        { id: 1, status: 'done', version: 2 },
        { id: 2, version: 1 },
        { id: 4, status: 'done', version: 1 },
      ]);
    });

    it('stores one of several concurrent edits of one version', async () => {
      const client = await registered();
      await client.post('/tasks/new', { title: 'Plan' });
      const edits = ['A', 'B', 'C', 'D'];
      const replies = await Promise.all(edits.map((title) => client.post('/tasks/1', { title, version: 1 })));
      expect(replies.map(({ status }) => status).sort()).toEqual([303, 422, 422, 422]);
      expect(await titles()).toEqual([edits[replies.findIndex(({ status }) => status === 303)]]);
    });

    it('refuses a bulk form with a stale row, and saves none of it', async () => {
      const client = await registered();
      for (const title of ['One', 'Two']) await client.post('/tasks/new', { title });
      await client.send('/tasks/bulk');
      const form = { ...client.hidden, 'Task[0][title]': 'First', 'Task[1][title]': 'Two' };
      await client.post('/tasks/2', { title: 'Second' });
      const reply = await client.post(
        '/tasks/bulk',
        Object.fromEntries(Object.entries(form).filter(([name]) => !name.includes('__row__'))),
      );
      expect(reply.errors).toEqual([expect.stringContaining('changed after you opened it')]);
      expect([await titles(), reply.text.includes('Load the saved tasks')]).toEqual([['One', 'Second'], true]);
    });

    it.each(['x', '-5', '99'])('refuses an edit that says its version is %j', async (version) => {
      const client = await registered();
      await client.post('/tasks/new', { title: 'Plan' });
      expect((await client.post('/tasks/1', { title: 'Edited', version })).status).toBe(422);
      expect(await Task.find()).toMatchObject([{ title: 'Plan', version: 1 }]);
    });

    it('takes a blank version for none', async () => {
      const client = await registered();
      await client.post('/tasks/new', { title: 'Plan', version: '' });
      await client.post('/tasks/1', { title: 'Edited', version: '' });
      expect(await Task.find()).toMatchObject([{ title: 'Edited', version: 2 }]);
    });

    it('stores a hash, signs in with the password alone, and changes the cookie when it does', async () => {
      await registered();
      const [row] = await site.dataSource.query('SELECT * FROM accounts');
      expect(JSON.stringify(row)).not.toContain(PASSWORD);
      const client = newClient();
      await client.send('/sign-in');
      const anonymous = client.cookie;
      const signIn = (email, password) => client.post('/sign-in', { email, password });
      for (const attempt of [await signIn(row.email, 'wrong'), await signIn('bo@example.com', PASSWORD)]) {
        expect(attempt.errors).toEqual(['The address or the password is wrong.']);
      }
      expect((await client.send('/tasks')).status).toBe(303);
      await signIn(row.email, PASSWORD);
      expect([(await client.send('/tasks')).status, client.cookie === anonymous]).toEqual([200, false]);
      const { cookie } = client;
      await client.post('/sign-out', {});
      expect((await Object.assign(client, { cookie }).send('/tasks')).status).toBe(303);
    });

    it('saves nothing and spares the captcha in an AJAX check', async () => {
      const client = newClient();
      const fields = await client.registration('ada@example.com');
      expect((await client.post('/register', { ...fields, ajax: 'register' })).text).toBe('{}');
      expect([await Account.count(), await Challenge.count()]).toEqual([0, 1]);
      expect((await client.post('/register', fields)).status).toBe(303);
    });

    it('gives a captcha one guess, and one of several concurrent posts', async () => {
      const client = newClient();
      const first = await client.registration('ada@example.com');
      await client.post('/register', { ...first, 'Account[securityCode][answer]': 'wrong' });
      expect((await client.post('/register', first)).errors).toEqual(WRONG_CODE);
      const second = await client.registration('');
      const replies = await Promise.all(
        ['a', 'b', 'c', 'd'].map((name) =>
          client.post('/register', { ...second, 'Account[email]': `${name}@example.com` }),
        ),
      );
      expect(replies.flatMap(({ errors }) => errors)).toEqual([...WRONG_CODE, ...WRONG_CODE, ...WRONG_CODE]);
      expect(await Account.count()).toBe(1);
    });

    it("refuses every post that lacks the visitor's own CSRF token", async () => {
      const [client, other] = [await registered(), newClient()];
      await other.send('/sign-in');
      for (const path of ['/register', '/sign-in', '/sign-out', '/tasks/new', '/tasks/bulk']) {
        for (const _csrf of ['', other.hidden._csrf]) {
          expect([path, (await client.post(path, { _csrf, 'Task[title]': 'x' })).status]).toEqual([path, 403]);
        }
      }
      expect(await titles()).toEqual([]);
    });

    it("keeps one account's tasks from another", async () => {
      const [ada, bo] = [await registered(), await registered('bo@example.com')];
      await ada.upload('/tasks/new', 'Mine', new File(['Private.'], 'a.txt'));
      const task = await Task.findOneByOrFail({ title: 'Mine' });
      const path = `/tasks/${task.id}`;
      const replies = [await bo.send(path), await bo.send(`${path}/attachment`), await bo.post(path, { title: 'x' })];
      expect(replies.map(({ status }) => status)).toEqual([404, 404, 404]);
      await bo.post('/tasks/new', { title: 'Mine', ownerId: task.ownerId, attachmentKey: task.attachmentKey });
      await bo.post('/tasks/bulk', { shown: task.id, 'Task[0][id]': task.id, 'Task[0][title]': 'Renamed' });
      expect(await Task.findBy({ ownerId: task.ownerId })).toEqual([task]);
      expect([await titles(), await Task.countBy({ attachmentKey: task.attachmentKey! })]).toEqual([
        ['Mine', 'Mine', 'Renamed'],
        1,
      ]);
    });

    it('limits uploads, stores them under random names and removes those that nothing refers to', async () => {
      const client = await registered();
      const text = (size) => new File(['x'.repeat(size)], '../notes.txt');
      for (const size of [LARGEST_ATTACHMENT + 1, 2 * LARGEST_ATTACHMENT]) {
        const reply = await client.upload('/tasks/new', 'Typed', text(size));
        expect(reply.errors).toEqual(['Attachment cannot be larger than 2 MB.']);
        expect(reply.text).toContain('value="Typed"');
      }
      expect(site.storedFiles()).toEqual([]);
      await client.upload('/tasks/new', 'Typed', text(LARGEST_ATTACHMENT));
      const { id, attachmentKey } = await Task.findOneByOrFail({ title: 'Typed' });
      expect([site.storedFiles(), attachmentKey]).toEqual([[attachmentKey], expect.stringMatching(/^[\da-f-]{36}$/)]);
      await client.upload(`/tasks/${id}`, 'Typed', text(3));
      const download = await client.send(`/tasks/${id}/attachment`);
      expect([download.text, download.headers.get('content-disposition')]).toEqual([
        'xxx',
        expect.stringMatching(/^attachment; filename="?notes\.txt"?$/),
      ]);
      expect(site.storedFiles()).toHaveLength(1);
      await client.post('/tasks/bulk', { shown: id });
      expect([await titles(), site.storedFiles()]).toEqual([[], []]);
    });

    it('does not delete a task that was added after the bulk form was loaded', async () => {
      const client = await registered();
      await client.post('/tasks/new', { title: 'Early' });
      await client.send('/tasks/bulk');
      const { shown } = client.hidden;
      await client.post('/tasks/new', { title: 'Late' });
      await client.post('/tasks/bulk', { shown });
      expect(await titles()).toEqual(['Late']);
    });

    it('answers input of the wrong shape without a server error', async () => {
      const client = await registered();
      const statuses = [
        await client.post('/tasks/new', { 'Task[title][a]': 'x', 'Task[dueDate][]': '1', 'Task[urgent]': 'maybe' }),
        await client.post('/tasks/new', { title: 'a\0b' }),
        await client.post('/tasks/bulk', { 'Task[0][title][]': 'x', 'shown[]': '1' }),
        await client.post('/sign-in', { 'email[a]': 'x', 'password[]': 'y' }),
        await client.send('/tasks/99999999999'),
      ].map(({ status }) => status);
      expect(statuses).toEqual([422, 422, 422, 422, 404]);
    });
  },
  ['sqlite', 'postgres'],
);
