import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import manifest from '../../package.json';

const ROOT = join(__dirname, '../..');
const projects: Project[] = [];

afterEach(() => {
  for (const { folder } of projects.splice(0)) rmSync(folder, { recursive: true, force: true });
});

/** A folder with the built package installed beside TypeORM and `packages`, and nothing else. */
export class Project {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'rules-cli-')));
  readonly bin = join(this.folder, 'node_modules/typeorm-rules', manifest.bin['typeorm-rules']);

  constructor(files: Record<string, string>, { packages = [] as string[], typeorm = 'typeorm' } = {}) {
    projects.push(this);
    // Half of the files are declarations, which only the compiler reads.
    const filter = (path: string) => packages.includes('typescript') || !path.endsWith('.d.ts');
    for (const name of ['dist', 'package.json']) {
      cpSync(join(ROOT, name), join(this.folder, 'node_modules/typeorm-rules', name), { recursive: true, filter });
    }
    for (const name of ['class-transformer', ...Object.keys(manifest.dependencies), ...packages]) this.link(name, name);
    this.link('typeorm', typeorm);
    for (const [name, content] of Object.entries({ 'package.json': '{}', ...files })) {
      writeFileSync(join(this.folder, name), content);
    }
  }

  /** Starts the file itself, as a shell would. */
  start(args: string, env = {}) {
    return spawn(this.bin, args.split(' ').filter(Boolean), { cwd: this.folder, env: { ...process.env, ...env } });
  }

  async run(args: string, env = {}) {
    const child = this.start(args, env);
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
    return { code, stdout, stderr };
  }

  private link(name: string, source: string) {
    const path = join(this.folder, 'node_modules', name);
    mkdirSync(join(path, '..'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', source), path);
  }
}

/** JavaScript that makes `User` and `dataSource`, given `typeorm` and `rules`. */
export function declaring(options: object, ruleList = `[['email', 'email'], ['email', 'unique']]`) {
  return `
    const columns = { id: { type: 'int', primary: true }, email: { type: 'varchar', nullable: true } };
    const User = new typeorm.EntitySchema({ name: 'User', tableName: 'users', columns });
    rules.defineRules(User, ${ruleList});
    const dataSource = new typeorm.DataSource({ ...${JSON.stringify(options)}, entities: [User] });
  `;
}

export const REQUIRES = `const typeorm = require('typeorm'); const rules = require('typeorm-rules');`;
export const IMPORTS = `import * as typeorm from 'typeorm'; import * as rules from 'typeorm-rules';`;
