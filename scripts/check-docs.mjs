// Compiles each ```ts block of the docs, as a module of its own, against the built package. A block that names a file
// can be imported by the others of its page. Also checks the links between the pages.
// Usage: npm run check:docs [-- page.md ...]
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import ts from 'typescript';
import { brokenLinksOf } from './links.mjs';
import { blocksIn } from './markdown.mjs';

// The blocks pretend to lie beside the quick start, so that they can import its './entities'.
const FOLDER = resolve('examples/quick-start');

const OPTIONS = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.Preserve,
  moduleDetection: ts.ModuleDetectionKind.Force,
  types: ['node'],
  strict: true,
  experimentalDecorators: true,
  skipLibCheck: true,
  noEmit: true,
};

function allPages() {
  const docs = readdirSync('docs', { recursive: true }).map((name) => join('docs', name));
  return ['README.md', 'CONTRIBUTING.md', ...docs].filter((page) => page.endsWith('.md') && existsSync(page));
}

function blocksOf(page) {
  return blocksIn(readFileSync(page, 'utf8'))
    .filter(({ language }) => language === 'ts' || language === 'typescript')
    .map((block) => ({ page, ...block }));
}

function pathOf({ page, file }, index) {
  return file ? join(FOLDER, basename(page), file) : join(FOLDER, `block-${index}.ts`);
}

/** A page must link to the entities before it first imports them. */
function unexplainedImportOf(page) {
  const [before, ...rest] = readFileSync(page, 'utf8').split("from './entities'");
  if (rest.length === 0 || before.includes('examples/quick-start/entities.ts)')) return [];
  return [
    `${page}:${before.split('\n').length}: link to examples/quick-start/entities.ts before importing './entities'.`,
  ];
}

function compile(blocks) {
  const host = ts.createCompilerHost(OPTIONS);
  const { readFile, fileExists } = host;
  // A page's folder is not on disk.
  host.directoryExists = undefined;
  host.readFile = (name) => blocks.get(resolve(name))?.code ?? readFile(name);
  host.fileExists = (name) => blocks.has(resolve(name)) || fileExists(name);
  return ts.getPreEmitDiagnostics(ts.createProgram([...blocks.keys()], OPTIONS, host));
}

function describe({ file, start, messageText }, blocks) {
  const message = ts.flattenDiagnosticMessageText(messageText, '\n');
  if (!file) return message;
  const { page, line } = blocks.get(resolve(file.fileName)) ?? { page: relative('.', file.fileName), line: 1 };
  return `${page}:${line + file.getLineAndCharacterOfPosition(start).line}: ${message}`;
}

const pages = process.argv.length > 2 ? process.argv.slice(2) : allPages();
const blocks = new Map(pages.flatMap(blocksOf).map((block, index) => [pathOf(block, index), block]));
const errors = [
  ...compile(blocks).map((error) => describe(error, blocks)),
  ...pages.flatMap(unexplainedImportOf),
  ...pages.flatMap(brokenLinksOf),
];

for (const error of errors) console.error(error);
console.log(`${blocks.size} blocks on ${pages.length} pages, ${errors.length} errors`);
process.exitCode = errors.length > 0 || blocks.size === 0 ? 1 : 0;
