import { existsSync, readFileSync } from 'node:fs';
import { createRequire, register } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** As much of ts-node as is used here. */
interface TsNode {
  create(): { readonly config: { readonly options: { readonly emitDecoratorMetadata?: boolean } } };
  register(service: object): unknown;
}

/** Where the package is, if the file at `path` could require it. */
export function resolveFrom(path: string, name: string): string | undefined {
  try {
    return createRequire(path).resolve(name);
  } catch {
    return undefined;
  }
}

function isInModulePackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { type?: string }).type === 'module';
  return dirname(folder) !== folder && isInModulePackage(dirname(folder));
}

/** Takes the project's tsx, which is quicker, unless the project needs the decorator metadata that only ts-node emits. */
async function registerTypeScript(path: string, isModule: boolean): Promise<void> {
  const require = createRequire(path);
  // The command was itself started under a loader.
  if (require.extensions['.ts']) return;
  const tsx = resolveFrom(path, 'tsx');
  const tsNode = resolveFrom(path, 'ts-node') ? (require('ts-node') as TsNode) : undefined;
  const service = tsNode?.create();
  if (service && (!tsx || service.config.options.emitDecoratorMetadata)) {
    tsNode!.register(service);
    if (isModule) register('ts-node/esm', pathToFileURL(path));
  } else if (tsx) {
    await import(pathToFileURL(tsx).href);
  } else {
    throw new Error(
      'TypeScript needs a loader. Run "npm install --save-dev tsx", or "npm install --save-dev ts-node typescript" ' +
        'if the entities rely on emitDecoratorMetadata. Or give -d the compiled JavaScript.',
    );
  }
}

/** Loads TypeScript or JavaScript, as CommonJS or as a module, and gives its exports. */
export async function importFile(path: string): Promise<unknown> {
  const extension = extname(path);
  const isModule = extension.startsWith('.m') || (!extension.startsWith('.c') && isInModulePackage(dirname(path)));
  const isTypeScript = extension.endsWith('ts');
  if (isTypeScript) await registerTypeScript(path, isModule);
  try {
    return isModule ? await import(pathToFileURL(path).href) : createRequire(path)(path);
  } catch (error) {
    if (!isTypeScript || !(error instanceof Error) || error.name !== 'ColumnTypeUndefinedError') throw error;
    const hint = 'Of the loaders only ts-node emits that metadata: run "npm install --save-dev ts-node typescript".';
    throw new Error(`${error.message}\n${hint}`, { cause: error });
  }
}
