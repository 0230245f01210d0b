import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify, stripVTControlCharacters } from 'node:util';
import { describeDatabases } from '../support/databases';

// Each test starts several processes that compile TypeScript.
jest.setTimeout(180_000);

const root = join(__dirname, '../..');
const tsx = ['--import', pathToFileURL(join(root, 'node_modules/tsx/dist/loader.mjs')).href];

describeDatabases(
  'the quick start',
  (database) => {
    // The SQLite file lands in the working folder.
    const cwd = mkdtempSync(join(tmpdir(), 'quick-start-'));
    afterAll(() => rmSync(cwd, { recursive: true }));

    async function run(script, ...args) {
      const env = {
        ...process.env,
        DATABASE_URL: database.connection.url ?? '',
        TSX_TSCONFIG_PATH: join(root, 'tsconfig.json'),
      };
      const { stdout } = await promisify(execFile)(process.execPath, [...tsx, join(root, script), ...args], {
        cwd,
        env,
      });
      // TypeORM colours its SQL when CI is set.
      return stripVTControlCharacters(stdout);
    }
    const typeorm = (command) => run('node_modules/typeorm/cli.js', '-d', join(root, 'ormconfig.ts'), command);

    it("migrates through TypeORM's CLI to the entities' schema, and back", async () => {
      await typeorm('migration:run');
      expect(await typeorm('schema:log')).toContain('Your schema is up to date');
      await typeorm('migration:revert');
      expect(await typeorm('schema:log')).toContain('CREATE TABLE "users"');
    });

    it('saves the good records and prints each refusal, twice over', async () => {
      const output = await run('examples/quick-start/main.ts');
      expect(output.match(/^saved/gm)).toHaveLength(5);
      expect([...output.matchAll(/(\w+): .+ \[(.+)\]/g)].map(([, path, code]) => `${path} ${code}`)).toEqual([
        'email required',
        'password string.tooShort',
        'email unique',
        'password compare',
        'ownerId exist',
        'mentorId exist',
        'userId unique',
      ]);
      expect(output).toContain('stored as "ada@example.com", with the role "member"');
      expect(output).toContain(`Engine has 2 members, stored with ${database.connection.type}.`);
      expect(await run('examples/quick-start/main.ts')).toBe(output);
    });
  },
  ['sqlite', 'postgres'],
);
