import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { LOCALIZED } from './plugins.mjs';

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
        contents: `import './browser/index.ts'; export * from './${path}';`,
        resolveDir: src,
      }));
      bundler.onEnd(() => (isUsed ? undefined : { errors: [{ text: `Nothing imports src/browser/${name}.ts.` }] }));
    },
  };
}

/** Makes each rule a file which only the pages that use it download. */
export const filePerRule = lazyLoader('lazy-rules', async () => {
  const entry = ({ alias, module, name }, suffix = '') =>
    `'${alias}${suffix}': async () => (await import('lazy:validators/${module}.ts${suffix}')).${name}`;
  const rules = (await findBrowserRules()).filter(({ module }) => !isInBase(module));
  const numbers = rules.filter(({ alias }) => alias === 'number' || alias === 'integer');
  const entries = [...rules.map((rule) => entry(rule)), ...numbers.map((rule) => entry(rule, LOCALIZED))];
  return `import { addBuiltIns } from '../core/rule/aliases';
    const rules = { ${entries.join()} };
    export async function loadRule(alias, hasLocale) {
      const name = hasLocale && rules[alias + '${LOCALIZED}'] ? alias + '${LOCALIZED}' : alias;
      const validatorClass = await rules[name]();
      addBuiltIns({ [name]: validatorClass });
      return validatorClass;
    }`;
});

/** Does the same for each module that src/browser/lazy-parts.ts imports. */
export const filePerPart = lazyLoader('lazy-parts', (source) => {
  const entries = [...source.matchAll(/^import \* as (\w+) from '\.\/(.+)';$/gm)].map(
    ([, name, module]) => `${name}: () => import('lazy:browser/${module}.ts')`,
  );
  return `const parts = { ${entries.join()} }; export const loadPart = (name) => parts[name]();`;
});
