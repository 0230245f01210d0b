// Compares the public API of each entry point with its report in api/. With --update, rewrites the reports.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const REPORTS = 'api';
const AUGMENTATION = /^declare (?:module|global)\b[\s\S]*?^}/gm;

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entryPoints = Object.values(exports).flatMap((entry) => entry.types ?? entry.default?.types ?? []);

function extract(declarations, folder) {
  const name = declarations.split('/').slice(2, -1).join('-') || 'index';
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: declarations,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { target: 'ES2023', module: 'NodeNext', types: ['node'], skipLibCheck: true },
        },
      },
      // A type that is not exported is still part of the promise wherever an exported one uses it.
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: folder,
        reportTempFolder: join(folder, 'temp'),
        includeForgottenExports: true,
      },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded) {
    throw new Error(`The API of ${declarations} could not be read.`);
  }
  // Neither a member's doc comment nor the way in which a file imports a type is part of the API.
  const report = join(folder, `${name}.api.md`);
  writeFileSync(
    report,
    readFileSync(report, 'utf8')
      .replace(/^ *\/\/ (?:@public|\(undocumented\)|\(No @).*\n/gm, '')
      .replace(/^import type /gm, 'import '),
  );
}

/** The `declare module` and `declare global` blocks of all declarations, which API Extractor leaves out. */
function augmentations() {
  const files = readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.d.ts'));
  return files
    .flatMap((name) => readFileSync(join('dist', name), 'utf8').match(AUGMENTATION) ?? [])
    .map((block) => block.replace(/^ *\/\*\*[\s\S]*?\*\/\n/gm, ''));
}

/** Moves the members that `block` adds into the report's own declaration of that interface, if it has one. */
function mergeInto(report, block) {
  const [, name, added] = /^.*\n {4}interface (\w+).*\{\n((?: {8}.*\n)*) {4}}\n}$/.exec(block) ?? [];
  const declaration = new RegExp(`^(export interface ${name}\\b.*\\{\\n)([\\s\\S]*?)^}`, 'm');
  const text = readFileSync(report, 'utf8');
  if (!name || !declaration.test(text)) return false;
  const merge = (_, head, members) => {
    const all = (members + added.replace(/^ {4}/gm, '')).split(/^(?= {4}\w)/m);
    return `${head}${all.sort().join('')}}`;
  };
  writeFileSync(report, text.replace(declaration, merge));
  return true;
}

/** Which of the package's own files declares or extends an interface is no part of the API. */
function reportAugmentations(folder) {
  const ownModule = /^declare module '\.[^']*'/;
  const blocks = augmentations()
    .filter((block) => !ownModule.test(block) || !mergeInto(join(folder, 'index.api.md'), block))
    .map((block) => block.replace(ownModule, "declare module 'typeorm-rules'"))
    .sort();
  const text = `## Additions to other modules\n\n\`\`\`ts\n${blocks.join('\n\n')}\n\`\`\`\n`;
  writeFileSync(join(folder, 'augmentations.api.md'), text);
}

const isUpdate = process.argv.includes('--update');
const folder = isUpdate ? resolve(REPORTS) : mkdtempSync(join(tmpdir(), 'typeorm-rules-api-'));
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
for (const declarations of entryPoints) extract(declarations, folder);
reportAugmentations(folder);
rmSync(join(folder, 'temp'), { recursive: true });

if (!isUpdate) {
  const { status } = spawnSync('git', ['--no-pager', 'diff', '--no-index', REPORTS, folder], { stdio: 'inherit' });
  rmSync(folder, { recursive: true });
  console.log(
    status === 0
      ? 'The public API matches its report.'
      : 'The public API has changed. If that is meant, run: npm run update:api',
  );
  process.exitCode = status ?? 1;
}
