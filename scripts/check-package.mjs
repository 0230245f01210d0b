// Lints the packed package, then installs it in empty projects and runs the main job there. `manual` follows the
// README's first example and the getting-started page, and compares the output that they show.
// Usage: npm run check:package [-- lint | manual | tarball | legacy | git ...]
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startPostgres } from '../test/support/servers.mjs';
import { followPage } from './follow-page.mjs';

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const asOurs = (name) => `${name}@${devDependencies[name]}`;
const nest = (major, platform, swagger = major) => [
  ...['common', 'core', platform].map((name) => `@nestjs/${name}@${major}`),
  `@nestjs/swagger@${swagger}`,
];

const scratch = mkdtempSync(join(tmpdir(), 'typeorm-rules-package-'));
// Swagger UI's install script would report the installation.
const env = { ...process.env, SCARF_ANALYTICS: 'false' };
// Set by `npm run`, and would point a project's npm back at this repository.
delete env.npm_config_local_prefix;

function run(cwd, command, args, extraEnv = {}) {
  console.log(`${basename(cwd)}$ ${command} ${args.join(' ')}`);
  execFileSync(command, args, { cwd, env: { ...env, ...extraEnv }, stdio: 'inherit' });
}

function pack() {
  const output = execFileSync('npm', ['pack', '--silent', '--pack-destination', scratch], { encoding: 'utf8' });
  return join(scratch, output.trim().split('\n').at(-1));
}

/** A repository with the files that git would track here, committed or not. */
function gitUrl() {
  const folder = join(scratch, 'repository');
  const filter = (path) => !['node_modules', 'dist', '.git'].includes(basename(path));
  cpSync('.', folder, { recursive: true, filter });
  const identity = ['-c', 'user.name=check', '-c', 'user.email=check@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    ['commit', '-qm', 'Snapshot'],
  ])
    run(folder, 'git', [...identity, ...args]);
  return `git+${pathToFileURL(folder).href}`;
}

/** For a git URL npm installs every development dependency. The build needs none of the native drivers compiled. */
function shellWithoutNativeBuilds() {
  const path = join(scratch, 'shell');
  writeFileSync(path, '#!/bin/sh\n[ "$npm_lifecycle_event" = install ] || exec /bin/sh "$@"\n', { mode: 0o755 });
  return { npm_config_script_shell: path };
}

function tryProject(name, { source, packages, tsc, frameworks, installEnv }) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  cpSync('test/package/project', folder, { recursive: true });
  const install = (list) =>
    run(folder, 'npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...list], installEnv);
  const node = (...args) => run(folder, process.execPath, args);

  install([source, ...packages, ...['pg', '@types/node', 'tsx', 'jest'].map(asOurs)]);
  node('require.cjs');
  node('import.mjs');
  node('node_modules/typescript/bin/tsc', ...tsc);
  node('out/main.js');
  node('--import', 'tsx', 'main.ts');
  node('node_modules/jest/bin/jest.js');
  run(folder, 'npx', ['--no', '--', 'typeorm-rules', 'check', '-d', 'data-source.ts']);
  if (!frameworks) return;
  // Last, to show that everything above works without the optional peer.
  install([...frameworks, asOurs('rxjs'), asOurs('reflect-metadata')]);
  node('nest.cjs');
}

const CHECKS = {
  lint(tarball) {
    run(process.cwd(), 'npx', ['--no', '--', 'publint', 'run', tarball, '--strict']);
    run(process.cwd(), 'npx', ['--no', '--', 'attw', tarball]);
  },
  async manual(tarball) {
    const [firstScreen] = readFileSync('README.md', 'utf8').split(/^## /m);
    for (const text of [firstScreen, readFileSync('docs/getting-started.md', 'utf8')]) {
      const folder = join(mkdtempSync(join(scratch, 'manual-')), 'project');
      mkdirSync(folder);
      await followPage(text, { folder, tarball, env: { ...env, npm_config_audit: 'false', npm_config_fund: 'false' } });
    }
  },
  tarball: (source) =>
    tryProject('tarball', {
      source,
      packages: [asOurs('typeorm'), asOurs('typescript')],
      tsc: [],
      frameworks: nest(11, 'platform-fastify'),
    }),
  // The oldest peers, and the module resolution of their day.
  legacy: (source) =>
    tryProject('legacy', {
      source,
      packages: ['typeorm@0.3.26', 'typescript@5.4'],
      tsc: ['--module', 'commonjs', '--moduleResolution', 'node10', '--emitDecoratorMetadata'],
      frameworks: nest(10, 'platform-express', 7),
    }),
  git: () =>
    tryProject('git', {
      source: gitUrl(),
      packages: [asOurs('typeorm'), asOurs('typescript')],
      tsc: [],
      installEnv: shellWithoutNativeBuilds(),
    }),
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CHECKS);
const unknown = wanted.find((name) => !Object.hasOwn(CHECKS, name));
if (unknown) throw new Error(`There is no check "${unknown}". There are ${Object.keys(CHECKS).join(', ')}.`);

const server = await startPostgres();
try {
  env.DATABASE_URL = server.url;
  const tarball = pack();
  for (const name of wanted) await CHECKS[name](tarball);
  console.log(`Passed: ${wanted.join(', ')}`);
} finally {
  await server.stop();
  rmSync(scratch, { recursive: true, force: true });
}
