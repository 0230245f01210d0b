// Compiles each ```ts block of the docs, as a module of its own, against the built package.
// Usage: npm run check:docs [-- page.md ...]
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import ts from 'typescript';

const FENCED = /^( *)(`{3,})(\w*).*\n([\s\S]*?)^\1\2 *$/gm;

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
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(FENCED)]
    .filter(([, , , language]) => language === 'ts' || language === 'typescript')
    .map((match) => ({ page, line: text.slice(0, match.index).split('\n').length + 1, code: match[4] }));
}

function compile(blocks) {
  const host = ts.createCompilerHost(OPTIONS);
  const { readFile, fileExists } = host;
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
const blocks = new Map(pages.flatMap(blocksOf).map((block, index) => [join(FOLDER, `block-${index}.ts`), block]));
const errors = compile(blocks);

for (const error of errors) console.error(describe(error, blocks));
console.log(`${blocks.size} blocks on ${pages.length} pages, ${errors.length} errors`);
process.exitCode = errors.length > 0 || blocks.size === 0 ? 1 : 0;
