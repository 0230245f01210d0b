// Builds dist. With --if-stale, only if a source has changed since the last build.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const STAMP = 'dist/.sources';
const SETTINGS = ['package.json', 'tsconfig.json', 'tsconfig.build.json'];
// All of scripts, so that a new build script cannot be forgotten here.
const FOLDERS = ['src', 'scripts'];

function hashOfSources() {
  const sources = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256');
  for (const file of [...SETTINGS, ...sources.sort()]) {
    if (statSync(file).isFile()) hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

function run(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const hash = hashOfSources();
const isFresh = existsSync(STAMP) && readFileSync(STAMP, 'utf8') === hash;

if (!isFresh || !process.argv.includes('--if-stale')) {
  rmSync('dist', { recursive: true, force: true });
  // CommonJS alone: `import` and `require` then share one rule registry.
  run(createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json');
  chmodSync('dist/cli/main.js', 0o755);
  run('scripts/bundle.mjs');
  run('scripts/build-browser.mjs');
  writeFileSync(STAMP, hash);
}
