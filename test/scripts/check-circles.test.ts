import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const ROOT = join(__dirname, '../..');

function check(...parameters: string[]) {
  return spawnSync(process.execPath, ['scripts/check-circles.mjs', ...parameters], { cwd: ROOT, encoding: 'utf8' });
}

test('no modules of src import each other in a circle', () => {
  expect(check()).toMatchObject({ status: 0, stderr: '' });
});

test('a circle is found even if a type import closes it, unless its folder is skipped', () => {
  const root = mkdtempSync(join(tmpdir(), 'rules-circles-'));
  const files = { 'a.ts': "export * from './inner';", 'inner/index.ts': "import type { A } from '../a';" };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  const [whole, skipping] = [check(`--root=${root}`), check(`--root=${root}`, 'inner')];
  rmSync(root, { recursive: true });
  expect(whole).toMatchObject({ status: 1, stderr: 'Import circle: a.ts → inner/index.ts → a.ts\n' });
  expect(skipping.status).toBe(0);
});
