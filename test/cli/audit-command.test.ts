import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { describeDatabases } from '../support/databases';
import { declaring, Project, REQUIRES } from './project';

async function fill(database, emails: string[]) {
  const dataSource = await database.open([]);
  await dataSource.query('CREATE TABLE users (id int PRIMARY KEY, email varchar(50), legacy int)');
  const rows = emails.map((email, at) => `(${at + 1}, '${email}', 7)`);
  await dataSource.query(`INSERT INTO users VALUES ${rows.join()}`);
  return dataSource;
}

describeDatabases('typeorm-rules audit', (database) => {
  test.each([
    ['typeorm', 'module.exports = dataSource'],
    [
      'typeorm',
      'exports.ready = rules.enableValidation(dataSource).initialize().then((it) => it.synchronize(true).then(() => it))',
    ],
    ['typeorm-0.3', 'dataSource.initialize(); exports.default = dataSource'],
  ])('reports and never writes, on %s with %s', async (typeorm, ending) => {
    const dataSource = await fill(database, ['a@example.com', 'secret', 'a@example.com']);
    const writing = { synchronize: true, dropSchema: true, migrationsRun: true, cache: { alwaysEnabled: true } };
    const options = { ...database.connection, ...writing, logging: true, logger: 'file' };
    const project = new Project({ 'db.js': REQUIRES + declaring(options) + ending }, { typeorm });
    expect(await project.run('audit -d db.js')).toEqual({
      code: 1,
      stderr: '',
      stdout: [
        'User  id=1  email  unique',
        'User  id=2  email  email',
        'User  id=3  email  unique',
        '',
        'Totals per rule:',
        '  2  User.email  unique',
        '  1  User.email  email',
        '',
        'Checked 3 rows of 1 entity: 3 invalid.\n',
      ].join('\n'),
    });
    expect(await dataSource.query('SELECT legacy FROM users')).toEqual(Array(3).fill({ legacy: 7 }));
    for (const table of ['migrations', 'query-result-cache']) {
      await expect(dataSource.query(`SELECT 1 FROM ${dataSource.driver.escape(table)}`)).rejects.toThrow();
    }
    expect(readdirSync(project.folder).sort()).toEqual(['db.js', 'node_modules', 'package.json']);
  });

  if (database.name === 'postgres') {
    test('installs no extension, and infers rules for a project that has none', async () => {
      const dataSource = await fill(database, ['']);
      const source = `
        const { DataSource, EntitySchema } = require('typeorm');
        const columns = { id: { type: 'int', primary: true }, email: { type: 'citext' } };
        const entities = [new EntitySchema({ name: 'User', tableName: 'users', columns })];
        module.exports = new DataSource({ ...${JSON.stringify(database.connection)}, entities });`;
      const { stdout } = await new Project({ 'db.js': source }).run('audit --infer -d db.js');
      expect(stdout).toContain('User  id=1  email  required');
      expect((await new Project({ 'db.js': source }).run('audit --infer=exact -d db.js')).code).toBe(0);
      expect(await dataSource.query("SELECT 1 FROM pg_extension WHERE extname = 'citext'")).toEqual([]);
    });

    test('exits with 2 and the cause where the database cannot be opened', async () => {
      const options = { ...database.connection, url: `${database.connection.url}_missing` };
      const project = new Project({ 'db.js': `${REQUIRES + declaring(options)}module.exports = dataSource` });
      const stderr = expect.stringMatching(/^typeorm-rules: Could not open the data source: .*_missing.*\n$/);
      expect(await project.run('audit -d db.js')).toEqual({ code: 2, stdout: '', stderr });
    });
  }
});

describeDatabases(
  'the output of typeorm-rules audit',
  (database) => {
    const projectWith = (rules?: string, extra = '') =>
      new Project({
        'db.js': `${REQUIRES + declaring(database.connection, rules)}module.exports = dataSource; ${extra}`,
      });

    test('is one line and exit code 0 for clean rows, although the application keeps a timer', async () => {
      await fill(database, ['a@example.com']);
      expect(await projectWith(undefined, 'setInterval(() => {}, 1000)').run('audit User -d db.js')).toEqual({
        code: 0,
        stdout: 'Checked 1 row of 1 entity: all valid.\n',
        stderr: '',
      });
    });

    test('is one JSON document, whatever the application prints', async () => {
      await fill(database, ['a@example.com', 'b']);
      const project = projectWith(`[['email', 'email', { on: 'strict' }]]`, 'console.log("hello")');
      const { code, stdout, stderr } = await project.run('audit --json --scenario strict -d db.js');
      expect([code, stderr]).toEqual([1, 'hello\n']);
      expect(JSON.parse(stdout)).toEqual({
        findings: [{ entity: 'User', key: { id: 2 }, attribute: 'email', code: 'email' }],
        totals: [{ entity: 'User', attribute: 'email', code: 'email', count: 1 }],
        entities: [{ entity: 'User', rows: 2, invalidRows: 1 }],
        rows: 2,
        invalidRows: 1,
      });
    });

    test('stays JSON when the audit fails half-way', async () => {
      await fill(database, Array(1001).fill('a'));
      const rule = `(id, { manager }) => id > 1000 && manager.query('DELETE FROM users')`;
      const { code, stdout } = await projectWith(`[['id', ${rule}]]`).run('audit --json -d db.js');
      const { findings, error } = JSON.parse(stdout);
      expect([code, findings.length, error]).toEqual([2, 1000, expect.stringContaining('readonly database')]);
    });

    test('says once where a rule threw, without the value', async () => {
      await fill(database, ['secret', 'secret too']);
      const { code, stdout, stderr } = await projectWith(`[['email', (text) => JSON.parse(text)]]`).run(
        'audit -d db.js',
      );
      expect([code, stdout]).toEqual([1, expect.stringContaining('User  id=2  *  exception')]);
      expect(stderr).toMatch(
        /^typeorm-rules: a rule or a listener of User threw SyntaxError at .*db\.js:\d+:\d+\)?\n$/,
      );
      expect(stderr).not.toContain('secret');
    });

    test('has a progress bar on a terminal, and clears it', async () => {
      await fill(database, Array(2000).fill('a'));
      const { stdout, stderr } = await projectWith(`[['email', 'required']]`, '').run('audit -d db.js', {
        NODE_OPTIONS: '--import data:text/javascript,process.stderr.isTTY=true',
      });
      expect(stdout).toBe('Checked 2,000 rows of 1 entity: all valid.\n');
      expect(stderr.split('\r\x1b[2K')).toEqual([
        '',
        `${'█'.repeat(12)}${'░'.repeat(12)} 50%  1,000 of 2,000 rows  User`,
        `${'█'.repeat(24)} 100%  2,000 of 2,000 rows  User`,
        '',
      ]);
    });

    test('waits for its reader, and ends quietly when that leaves', async () => {
      await fill(database, Array(50_000).fill('a'));
      const child = projectWith(
        `[['id', (id) => { if (id === 50000) console.error('ran ahead'); return false; }]]`,
      ).start('audit -d db.js');
      let stderr = '';
      child.stderr.on('data', (data) => (stderr += data));
      await once(child.stdout, 'readable');
      await new Promise((resolve) => setTimeout(resolve, 1500));
      child.stdout.destroy();
      expect([(await once(child, 'close'))[0], stderr]).toEqual([2, '']);
    });
  },
  ['sqlite'],
);
