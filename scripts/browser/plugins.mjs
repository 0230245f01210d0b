import { readFileSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const src = fileURLToPath(new URL('../../src', import.meta.url));

/** A page gets its messages already worded, so src/browser/wording.ts stands in for all of src/messages. */
export const wordedByServer = {
  name: 'worded-by-server',
  setup(bundler) {
    bundler.onResolve({ filter: /^(\.\.\/)+messages\// }, () => ({ path: join(src, 'browser/wording.ts') }));
  },
};

/** With every lazy rule depending on all of the base, the base stays one file, which compresses better than several. */
export const undividedBase = {
  name: 'undivided-base',
  setup(bundler) {
    bundler.onResolve({ filter: /\/validators\// }, ({ kind, path }) =>
      kind === 'dynamic-import' ? { namespace: 'lazy', path: basename(path, '.js') } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: `import './browser/index.ts'; export * from './validators/${path}.ts';`,
      resolveDir: src,
    }));
  },
};

// A bundler cannot tell that the following code never runs in a page, where a model is a plain object without listeners
// or a table, and where the server has already checked the options.

/** Members of validators that serve schemas, writes and the checking of options. */
const SERVER_MEMBERS = ['optionTypes', 'toJsonSchema', 'seesModel', 'verify'];

/** Functions and classes that are emptied, by module. */
const NEVER_NEEDED = {
  'core/events.ts': ['hasListeners', 'isObserved', 'emit'],
  'core/rule-options.ts': ['checkOptions'],
  'core/stand-in.ts': ['StandIn'],
  'core/worded-failures.ts': ['WordedFailures'],
  'validators/dates/timestamp.ts': ['TimestampTarget'],
  'validators/network/dns.ts': ['takesMail'],
};

function cutsIn(node, module) {
  const nameOf = (named) => named.name?.getText();
  const isClass = ts.isClassDeclaration(node);
  if (NEVER_NEEDED[module]?.includes(nameOf(node))) {
    return (isClass ? node.members : [node]).flatMap(({ body }) => body?.statements ?? []);
  }
  const isValidator = isClass && module.startsWith('validators/');
  return isValidator ? node.members.filter((member) => SERVER_MEMBERS.includes(nameOf(member))) : [];
}

export const withoutServerCode = {
  name: 'without-server-code',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/, namespace: 'file' }, ({ path }) => {
      const text = readFileSync(path, 'utf8');
      const module = relative(src, path).replaceAll(sep, '/');
      const { statements } = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
      const cuts = statements.flatMap((node) => cutsIn(node, module));
      return {
        contents: cuts.reduceRight((rest, { pos, end }) => rest.slice(0, pos) + rest.slice(end), text),
        loader: 'ts',
      };
    });
  },
};
