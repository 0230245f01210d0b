import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const src = fileURLToPath(new URL('../../src', import.meta.url));

/** The rules that declare `runsInBrowser`, found by loading the modules of src/validators. */
async function findBrowserRules() {
  const modules = readdirSync(join(src, 'validators'))
    .filter((file) => file.endsWith('.ts') && file !== 'index.ts')
    .map((file) => basename(file, '.ts'));
  const { outputFiles } = await build({
    stdin: {
      contents: modules.map((module) => `export * as '${module}' from './${module}.ts';`).join('\n'),
      resolveDir: join(src, 'validators'),
    },
    bundle: true,
    format: 'esm',
    platform: 'node',
    write: false,
  });
  const loaded = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  return modules.flatMap((module) =>
    Object.entries(loaded[module])
      .filter(([, exported]) => exported?.runsInBrowser)
      .map(([name, { alias }]) => ({ alias, module, name })),
  );
}

/** The registry imports the commonest rules directly. */
function isInBase(module) {
  return readFileSync(join(src, 'browser/registry.ts'), 'utf8').includes(`'../validators/${module}'`);
}

/** A plugin that writes src/browser/<name>.ts anew. There, `import('lazy:<module of src>')` makes a file of its own. */
function lazyLoader(name, write) {
  return {
    name,
    setup(bundler) {
      let isUsed = false;
      bundler.onLoad({ filter: new RegExp(`[\\\\/]browser[\\\\/]${name}\\.ts$`) }, async ({ path }) => {
        isUsed = true;
        return { contents: await write(readFileSync(path, 'utf8')) };
      });
      bundler.onResolve({ filter: /^lazy:/ }, ({ path }) => ({ namespace: 'lazy', path: path.slice('lazy:'.length) }));
      // With every such file depending on all of the base, the base stays one file, which compresses better than several.
      bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
        contents: `import './browser/index.ts'; export * from './${path}.ts';`,
        resolveDir: src,
      }));
      bundler.onEnd(() => (isUsed ? undefined : { errors: [{ text: `Nothing imports src/browser/${name}.ts.` }] }));
    },
  };
}

/** Makes each rule a file which only the pages that use it download. */
export const filePerRule = lazyLoader('lazy-rules', async () => {
  const entries = (await findBrowserRules())
    .filter(({ module }) => !isInBase(module))
    .map(({ alias, module, name }) => `'${alias}': async () => (await import('lazy:validators/${module}')).${name}`);
  return `const rules = { ${entries.join()} }; export const loadRule = (alias) => rules[alias]();`;
});

/** Does the same for each module that src/browser/lazy-parts.ts imports. */
export const filePerPart = lazyLoader('lazy-parts', (source) => {
  const entries = [...source.matchAll(/^import \* as (\w+) from '\.\/(.+)';$/gm)].map(
    ([, name, module]) => `${name}: () => import('lazy:browser/${module}')`,
  );
  return `const parts = { ${entries.join()} }; export const loadPart = (name) => parts[name]();`;
});
