// Joins the modules of the main entry point in dist into one file, since Node spends longer on finding and reading two
// hundred small files than on running them. The other entry points keep their files. Where they import a joined module,
// a stub leads to the one copy of it, and so to the one rule registry.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix, relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';

const BUNDLE = 'dist/bundle.js';

/** A module that is loaded with require() when first needed keeps its file, so that start-up need not parse it. */
const keepLazyModules = {
  name: 'keep-lazy-modules',
  setup({ onResolve }) {
    onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      if (kind !== 'require-call') return undefined;
      return { path: `./${relative('src', resolve(resolveDir, path)).replaceAll(sep, '/')}.js`, external: true };
    });
  },
};

/** esbuild takes a file without exports for CommonJS, and wraps all that it imports in closures that slow start-up. */
const markAsModules = {
  name: 'mark-as-modules',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: `${readFileSync(path, 'utf8')}\nexport {};`,
      loader: 'ts',
    }));
  },
};

const plugins = [keepLazyModules, markAsModules];
const COMMON = { bundle: true, platform: 'node', target: 'node20', packages: 'external', plugins };

const outline = await build({ ...COMMON, entryPoints: ['src/index.ts'], format: 'esm', metafile: true, write: false });
const joined = Object.keys(outline.metafile.inputs).map((source) => source.slice('src/'.length, -'.ts'.length));
const [{ exports: publicNames }] = Object.values(outline.metafile.outputs);

/** The joined modules that a compiled module requires. */
function joinedImportsOf(module) {
  return [...readFileSync(`dist/${module}.js`, 'utf8').matchAll(/(?:require|import)\(["'](\.[^"']*)["']\)/g)]
    .map(([, path]) => posix.join(posix.dirname(module), path).replace(/\.js$/, ''))
    .flatMap((path) => [path, posix.join(path, 'index')].find((name) => joined.includes(name)) ?? []);
}

const others = readdirSync('dist', { recursive: true })
  .filter((file) => file.endsWith('.js'))
  .map((file) => file.replaceAll(sep, '/').slice(0, -'.js'.length))
  .filter((module) => !joined.includes(module));
// The entry point comes first, so that the modules run in its order.
const exposed = [...new Set(['index', ...others.flatMap(joinedImportsOf)])];

await build({
  ...COMMON,
  stdin: {
    contents: exposed.map((module) => `export * as '${module}' from './src/${module}.ts';`).join('\n'),
    resolveDir: '.',
  },
  format: 'cjs',
  banner: { js: "'use strict';" },
  // Parsing is most of the rest. Names stay, so that stack traces can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 120,
  outfile: BUNDLE,
});

function requireJoined(module) {
  return `require('./${posix.relative(posix.dirname(`dist/${module}`), BUNDLE)}')['${module}']`;
}

for (const module of joined) rmSync(`dist/${module}.js`);
for (const module of exposed) writeFileSync(`dist/${module}.js`, `module.exports = ${requireJoined(module)};\n`);
// Each name is spelt out, which is how `import` finds the exports of a CommonJS file.
const entryPoint = [
  "Object.defineProperty(exports, '__esModule', { value: true });",
  `const main = ${requireJoined('index')};`,
  ...publicNames.map((name) => `exports.${name} = main.${name};`),
];
writeFileSync('dist/index.js', `${entryPoint.join('\n')}\n`);
