import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, renameSync } from 'node:fs';
import { join } from 'node:path';

/** Gives the folder of the browser's files. The first suite of a run to ask builds them from today's source. */
export function useBundle(): { folder: string } {
  const folder = join(process.env.TEST_SCRATCH!, 'browser');
  beforeAll(() => {
    if (existsSync(folder)) return;
    const draft = mkdtempSync(`${folder}-`);
    execFileSync(process.execPath, [join(__dirname, '../../scripts/build-browser.mjs'), draft]);
    try {
      renameSync(draft, folder);
    } catch (error) {
      // Another worker may have finished first.
      if (!existsSync(folder)) throw error;
    }
  });
  return { folder };
}
