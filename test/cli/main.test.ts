import { readdirSync } from 'node:fs';
import { toJson } from '../../src/cli/output';
import { declaring, IMPORTS, Project, REQUIRES } from './project';

const SQLITE = { type: 'better-sqlite3', database: 'data/app.sqlite', synchronize: true };
const UNBACKED = {
  code: 1,
  stderr: '',
  stdout: [
    'User.email  unique: no unique index backs it, so two concurrent writes can both pass.',
    "  Fix: add uniques: [{ columns: ['email'] }] to the schema of User",
    '',
    'Checked 2 rules of 1 entity: 1 finding.\n',
  ].join('\n'),
};
const failure = (cause) => ({ code: 2, stdout: '', stderr: expect.stringContaining(cause) });

describe('the command line', () => {
  test('prints its help', async () => {
    expect(await new Project({}).run('--help')).toEqual({
      code: 0,
      stdout: expect.stringMatching(/^Usage: /),
      stderr: '',
    });
  });

  test.each([
    ['', 'Give a command'],
    ['audti -d db.js', 'There is no command "audti"'],
    ['audit', 'with -d'],
    ['audit -d db.js --jsno', '--jsno'],
    ['check -d db.js --skip-deleted', '--skip-deleted is an option of audit'],
    ['audit -d db.js --infer=loose', '--infer takes no value but "exact"'],
    ['check User -d db.js', 'check takes no entity names'],
    ['check -d nowhere.js', 'There is no file "nowhere.js"'],
    ['audit -d db.js', 'There is no SQLite file "data/app.sqlite"'],
  ])('exits with 2 and the cause for "%s"', async (args, cause) => {
    const project = new Project({ 'db.js': `${REQUIRES + declaring(SQLITE)}module.exports = dataSource` });
    expect(await project.run(args)).toEqual(failure(cause));
    expect(readdirSync(project.folder)).not.toContain('data');
  });

  test('writes binary and 64-bit keys as text', () => {
    expect(toJson({ a: Buffer.from([1, 255]), b: 2n ** 63n })).toBe('{"a":"01ff","b":"9223372036854775808"}');
  });
});

describe('typeorm-rules check', () => {
  test.each(['typeorm', 'typeorm-0.3'])('needs no database, even if the file opens it, on %s', async (typeorm) => {
    const project = new Project(
      { 'db.js': `${REQUIRES + declaring(SQLITE)}module.exports = dataSource.initialize()` },
      { typeorm },
    );
    expect(await project.run('check -d db.js')).toEqual(UNBACKED);
    expect(readdirSync(project.folder)).not.toContain('data');
  });

  test('counts the rules that --infer adds, which are fewer where they are exact', async () => {
    const source = declaring({ type: 'better-sqlite3', database: ':memory:' }, '[]');
    const project = new Project({ 'db.js': `${REQUIRES + source}module.exports = dataSource` });
    const rulesWith = async (flag) => JSON.parse((await project.run(`check --json -d db.js ${flag}`)).stdout).rules;
    expect(await project.run('check -d db.js')).toEqual(failure('No entity has rules'));
    const [strict, exact] = await Promise.all(['--infer', '--infer=exact'].map(rulesWith));
    expect(exact).toBeGreaterThan(0);
    expect(strict).toBeGreaterThan(exact);
  });

  test.each(['postgres', 'mariadb'])('needs no %s server, and prints JSON', async (type) => {
    const source = declaring({ type, host: '127.0.0.1', database: 'missing' }, `[['id', 'unique']]`);
    const project = new Project({ 'db.js': `${REQUIRES + source}module.exports = dataSource` });
    const { code, stdout } = await project.run('check --json --dataSource db.js');
    expect([code, JSON.parse(stdout)]).toEqual([0, { findings: [], notes: [], entities: 1, rules: 1 }]);
  });
});

describe('the data source file', () => {
  const body = declaring(SQLITE);

  test.each([
    ['db.cjs', 'module', `${REQUIRES + body}module.exports = { dataSource, default: dataSource, User }`],
    ['db.mjs', 'commonjs', `${IMPORTS + body}export default await dataSource.initialize()`],
    ['db.js', 'module', `${IMPORTS + body}export const later = Promise.resolve(dataSource)`],
  ])('may be %s in a package of type %s', async (file, type, source) => {
    const project = new Project({ [file]: source, 'package.json': JSON.stringify({ type }) });
    expect(await project.run(`check -d ${file}`)).toEqual(UNBACKED);
  });

  test.each([
    ['exports.a = 1', 'it exports none'],
    [`exports.a = dataSource; exports.b = new typeorm.DataSource(dataSource.options)`, 'it exports 2'],
    ['throw new Error("no DATABASE_URL")', 'Could not load "db.js": no DATABASE_URL'],
    ['module.exports = new Promise(() => {})', 'never settled'],
    ['module.exports = new Promise(() => Promise.reject(new Error("stray")))', 'stray'],
  ])('is refused with %s', async (ending, cause) => {
    expect(await new Project({ 'db.js': REQUIRES + body + ending }).run('check -d db.js')).toEqual(failure(cause));
  });

  function typeScriptProject(type, packages, { emitDecoratorMetadata = false } = {}) {
    const compilerOptions = { module: 'node16', target: 'es2022', experimentalDecorators: true, emitDecoratorMetadata };
    const files = {
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: { ...compilerOptions, types: [], skipLibCheck: true, rootDir: '.' },
      }),
      'user.ts': `
        import { Column, Entity, PrimaryColumn } from 'typeorm';
        import { Rule } from 'typeorm-rules';
        @Entity() export class User {
          @PrimaryColumn('int') id!: number;
          @Column(${emitDecoratorMetadata ? '' : "'varchar'"}) @Rule.unique() email!: string;
        }`,
      'db.ts': `
        import { DataSource } from 'typeorm';
        import { User } from './user.js';
        export default new DataSource({ type: 'better-sqlite3', database: 'app.sqlite', entities: [User] });`.replace(
        '.js',
        type === 'module' ? '.js' : '',
      ),
    };
    return new Project(files, { packages });
  }

  test.each([
    ['commonjs', ['tsx'], false],
    ['module', ['tsx'], false],
    ['commonjs', ['ts-node', 'typescript'], false],
    ['commonjs', ['tsx', 'ts-node', 'typescript'], true],
    ['module', ['tsx', 'ts-node', 'typescript'], true],
  ])(
    'may be TypeScript in a %s package with %j (decorator metadata: %s)',
    async (type, packages, emitDecoratorMetadata) => {
      const { code, stdout, stderr } = await typeScriptProject(type, packages, { emitDecoratorMetadata }).run(
        'check -d db.ts',
      );
      expect({ code, stdout, stderr }).toMatchObject({
        code: 1,
        stdout: expect.stringContaining("add @Unique(['email']) to User"),
      });
    },
  );

  test('says which loader to install', async () => {
    expect(await typeScriptProject('commonjs', []).run('check -d db.ts')).toEqual(
      failure('npm install --save-dev tsx'),
    );
    const needsMetadata = typeScriptProject('commonjs', ['tsx'], { emitDecoratorMetadata: true });
    expect(await needsMetadata.run('check -d db.ts')).toEqual(failure('npm install --save-dev ts-node'));
  });
});
