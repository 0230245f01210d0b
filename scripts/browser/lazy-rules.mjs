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

/** Writes src/browser/lazy-rules.ts anew, so that each rule is a file which only the pages that use it download. */
export const filePerRule = {
  name: 'file-per-rule',
  setup(bundler) {
    let isUsed = false;
    bundler.onLoad({ filter: /[\\/]browser[\\/]lazy-rules\.ts$/ }, async () => {
      isUsed = true;
      const entries = (await findBrowserRules())
        .filter(({ module }) => !isInBase(module))
        .map(({ alias, module, name }) => `'${alias}': async () => (await import('rule:${module}')).${name}`);
      return {
        contents: `const rules = { ${entries.join(',\n')} };\nexport const loadRule = (alias) => rules[alias]();`,
      };
    });
    bundler.onResolve({ filter: /^rule:/ }, ({ path }) => ({ namespace: 'rule', path: path.slice('rule:'.length) }));
    // With every rule depending on all of the base, the base stays one file, which compresses better than several.
    bundler.onLoad({ filter: /./, namespace: 'rule' }, ({ path }) => ({
      contents: `import './browser/index.ts'; export * from './validators/${path}.ts';`,
      resolveDir: src,
    }));
    bundler.onEnd(() => (isUsed ? undefined : { errors: [{ text: 'Nothing imports src/browser/lazy-rules.ts.' }] }));
  },
};
