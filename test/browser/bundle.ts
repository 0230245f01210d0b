import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Builds the browser's files from today's source for the enclosing suite, and gives their folder. */
export function useBundle(): { folder: string } {
  const bundle = { folder: '' };
  beforeAll(() => {
    bundle.folder = mkdtempSync(join(tmpdir(), 'rules-browser-'));
    execFileSync(process.execPath, [join(__dirname, '../../scripts/build-browser.mjs'), bundle.folder]);
  });
  afterAll(() => rmSync(bundle.folder, { recursive: true, force: true }));
  return bundle;
}
