import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { useBundle } from './bundle';

const bundle = useBundle();
const read = (file) => readFileSync(join(bundle.folder, file), 'utf8');

/** The ready script, the module, and whatever they import unconditionally. */
function baseFiles() {
  const files = new Set(['ready.js', 'index.mjs']);
  for (const file of files) {
    for (const [, path] of read(file).matchAll(/(?:from|import) ?"(\.[^"]+)"/g)) files.add(join(dirname(file), path!));
  }
  return [...files];
}

describe('the browser build', () => {
  it('has a base of at most 15 kB gzipped', () => {
    const files = baseFiles();
    expect(files.map(read).join('')).toContain('data-rules-field');
    expect(files.reduce((sum, file) => sum + gzipSync(read(file)).length, 0)).toBeLessThanOrEqual(15_000);
  });

  it('needs neither eval, nor Node, nor TypeORM', () => {
    const files = readdirSync(bundle.folder, { recursive: true, encoding: 'utf8' }).filter((name) => /js$/.test(name));
    expect(files.length).toBeGreaterThan(baseFiles().length);
    for (const file of files) expect(read(file)).not.toMatch(/\beval\(|new Function|"node:|"typeorm"|\bprocess\./);
  });
});
