// Bundles typeorm-rules/browser into dist/browser, or into the folder given as the first argument.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = resolve(process.argv[2] ?? join(root, 'dist/browser'));

buildSync({
  absWorkingDir: root,
  entryPoints: ['src/browser/index.ts'],
  outdir,
  outExtension: { '.js': '.mjs' },
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2022',
  minify: true,
});

// tsc writes the declarations, as CommonJS.
writeFileSync(join(outdir, 'index.d.mts'), "export * from './index.js';\n");
