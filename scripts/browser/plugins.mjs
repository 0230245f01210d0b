import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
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

// A bundler cannot tell that the following code never runs in a page. There a model is a new, plain object without listeners,
// and the server has already checked the options, picked the scenario's rules and put them in order. Keeping this code
// would take the base over its size budget. An entry that matches nothing, as after a rename, fails the build.

/** Members of validators that serve schemas, writes and the checking of options. */
const SERVER_MEMBERS = [
  'optionTypes',
  'toJsonSchema',
  'seesModel',
  'verify',
  'traits',
  'runsInBrowser',
  'fillsFromModel',
  'toObjectSchema',
];

/** Functions and methods by module, with the body that is left of each. */
const HOLLOWED = {
  'core/rule/declarations.ts': { addScenarios: '', addLabels: '', setInference: '' },
  'core/rule/aliases.ts': { parentAliasOf: '', hasOwnAlias: '', createValidator: 'return new source(options)' },
  'core/run/events.ts': { hasListeners: '', isObserved: '', emit: '' },
  'core/run/fast-path.ts': { hasFastPath: '', executeAlone: '' },
  'core/run/run.ts': { isUnchanged: '', old: '', differsFromOld: '', call: 'return action()', open: '', close: '' },
  'core/run/stage.ts': { readFor: 'return run.read(attribute)' },
  'core/validator.ts': { seesModel: 'return true', usesContext: '', traits: '' },
  'core/record/state.ts': { peekState: '', stateOf: 'return {}' },
  'core/run/session.ts': { runOf: '' },
  'core/util/user-code.ts': { mayReadArgument: 'return true' },
  'core/record/classify.ts': { isNewRecord: 'return true' },
  'core/plan/model-type.ts': {
    method: '',
    names: '',
    labelOf: 'return this.labels.get(attribute) ?? attribute',
    isBlank: 'return true',
    scenarios: '',
    buildNamed: '',
    listeningMethods: 'return []',
    namedScenarios: 'return []',
    build: 'return buildPlan()',
  },
  'core/plan/plan.ts': { buildPlan: 'return new Plan([])', narrowedTo: '', union: '' },
  'core/plan/stages.ts': { canShareStage: '', regroupedStagesOf: '' },
  'core/run/regrouped.ts': { runRegrouped: '' },
  'core/rule/options.ts': { checkOptions: '', checkChoice: '' },
  'core/plan/compile-rules.ts': { compileRules: 'return []' },
  'core/record/temporary-instance.ts': { constructor: '', copyBack: '', isReadable: '' },
  'core/plan/message-cache.ts': { find: '', add: '' },
  'validators/bounds.ts': { checkBounds: '' },
  'validators/dates/timestamp.ts': { columnKindOf: '' },
  'validators/network/dns.ts': { takesMail: '' },
};

const hollowedEntry = (module, name) => `${name} in src/${module}`;
const memberEntry = (name) => `${name} in src/validators`;

/** The text that takes the place of a declaration or of its body, if any does, and the entry that says so. */
function editOf(node, module) {
  const name = ts.isConstructorDeclaration(node) ? 'constructor' : node.name?.getText();
  if (node.body && Object.hasOwn(HOLLOWED[module] ?? {}, name)) {
    return { target: node.body, text: `{${HOLLOWED[module][name]}}`, entry: hollowedEntry(module, name) };
  }
  const isServerMember = module.startsWith('validators/') && ts.isClassElement(node) && SERVER_MEMBERS.includes(name);
  return isServerMember ? { target: node, text: '', entry: memberEntry(name) } : [];
}

export const withoutServerCode = {
  name: 'without-server-code',
  setup(bundler) {
    const unmatched = new Set([
      ...SERVER_MEMBERS.map(memberEntry),
      ...Object.entries(HOLLOWED).flatMap(([module, bodies]) =>
        Object.keys(bodies).map((name) => hollowedEntry(module, name)),
      ),
    ]);
    bundler.onLoad({ filter: /\.ts$/, namespace: 'file' }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      const module = relative(src, path).replaceAll(sep, '/');
      const edits = ts
        .createSourceFile(path, source, ts.ScriptTarget.Latest, true)
        .statements.flatMap((node) => (ts.isClassDeclaration(node) ? node.members : node))
        .flatMap((node) => editOf(node, module));
      for (const { entry } of edits) unmatched.delete(entry);
      const contents = edits.reduceRight(
        (rest, { target, text }) => rest.slice(0, target.pos) + text + rest.slice(target.end),
        source,
      );
      return { contents, loader: 'ts' };
    });
    bundler.onEnd(() => ({
      errors: [...unmatched].map((entry) => ({
        text: `scripts/browser/plugins.mjs lists ${entry}, but the browser build has none.`,
      })),
    }));
  },
};
