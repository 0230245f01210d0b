// Bundles typeorm-rules/browser into dist/browser, or into the folder given as the first argument.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { filePerPart, filePerRule } from './browser/lazy-rules.mjs';
import { localizedCopies, withoutServerCode, wordedByServer } from './browser/plugins.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = resolve(process.argv[2] ?? join(root, 'dist/browser'));

await build({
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
  // Fields are then assigned without being declared first, which is shorter.
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
  plugins: [wordedByServer, filePerRule, filePerPart, localizedCopies, withoutServerCode],
});

// A classic script that shares one module, and so one registry, with the page's own imports.
writeFileSync(join(outdir, 'ready.js'), "import('./index.mjs').then((rules) => rules.attachAll(), console.warn);\n");
// tsc writes the declarations, as CommonJS.
writeFileSync(join(outdir, 'index.d.mts'), "export * from './index.js';\n");
