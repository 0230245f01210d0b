// Fails if modules of src import each other in a circle. Type imports count, since a reader has to follow them too.
// Usage: node scripts/check-circles.mjs [--root=folder] [subfolder to skip ...]
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { parseArgs } from 'node:util';
import ts from 'typescript';

const { values, positionals: skipped } = parseArgs({
  options: { root: { type: 'string', default: 'src' } },
  allowPositionals: true,
});

const modules = new Set(
  readdirSync(values.root, { recursive: true })
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => file.endsWith('.ts') && !skipped.some((folder) => file.startsWith(`${folder}/`))),
);

/** The modules that this one imports, re-exports or requires. `declare module` adds to a module and imports nothing. */
function importsOf(module) {
  const source = readFileSync(join(values.root, module), 'utf8').replace(/^declare module '.*'/gm, '');
  return ts
    .preProcessFile(source, true, true)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(posix.dirname(module), fileName).replace(/\.js$/, ''))
    .flatMap((path) => [`${path}.ts`, posix.join(path, 'index.ts')].find((file) => modules.has(file)) ?? []);
}

const circles = new Set();
const finished = new Set();

function visit(module, trail) {
  if (trail.includes(module)) circles.add([...trail.slice(trail.indexOf(module)), module].join(' → '));
  else if (!finished.has(module)) {
    for (const imported of importsOf(module)) visit(imported, [...trail, module]);
    finished.add(module);
  }
}

for (const module of [...modules].sort()) visit(module, []);

for (const circle of circles) console.error(`Import circle: ${circle}`);
if (circles.size > 0) process.exitCode = 1;
else console.log(`No import circles among ${modules.size} modules.`);
