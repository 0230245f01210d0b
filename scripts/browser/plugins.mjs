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

/** The suffix of a second copy of a module. */
export const LOCALIZED = '?localized';

/** Reading a locale's numbers takes more code than the rest of the rule, so only a second copy of the number rules does. */
export const localizedCopies = {
  name: 'localized-copies',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/(?:number|numbers\/\w+|spelling)$/ }, ({ path, pluginData, resolveDir }) =>
      pluginData?.suffix === LOCALIZED ? { path: join(resolveDir, `${path}.ts`), suffix: LOCALIZED } : undefined,
    );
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

const removed = (...names) => Object.fromEntries(names.map((name) => [name, null]));

/** Functions and class members by module, with the body that is left of each, or null where nothing is. */
const HOLLOWED = {
  'core/rule/declarations.ts': removed(
    'addScenarios',
    'addLabels',
    'setInference',
    'propertyRules',
    'listedRules',
    'removedRules',
    'scenarios',
    'listeners',
  ),
  'core/rule/aliases.ts': { parentAliasOf: '', hasOwnAlias: '', createValidator: 'return new source(options)' },
  'core/run/defaults.ts': { withDefaults: 'return options', withoutLookups: '' },
  // One record goes through its steps in order.
  'core/run/engine.ts': { execute: 'return inTurn(runs[0].plan.steps, (step) => runStage([step], () => runs))' },
  'core/run/run.ts': {
    constructor: 'Object.assign(this, { path: NOWHERE, model: setup.source }, setup)',
    isNew: 'return true',
    call: 'return action()',
    report: 'this.issues.push(issue)',
    meets: 'return step.holdsFor(this.model, attribute)',
    old: '',
    isUnchanged: '',
    ...removed('open', 'close', 'differsFromOld', 'subscribersOf', 'isCancelled', 'readOrdinary', 'showStored'),
  },
  'core/run/stage.ts': {
    readFor: 'return run.read(attribute)',
    checkStep: 'return checkField(fieldOf(run, step))',
    withModel: 'for (const field of fields) field.bindMethods(); return check()',
  },
  'core/validator.ts': { seesModel: 'return true', ...removed('usesContext', 'traits') },
  'core/run/session.ts': {
    add: 'this.runs.push(run); return run',
    start: 'return this.add(new Run(setup))',
    collectIssues: 'return this.runs[0].issues',
    close: '',
    runOf: null,
  },
  'core/util/user-code.ts': { mayReadArgument: 'return true' },
  'core/plan/model-type.ts': {
    constructor: 'this.labels = declarations[0].labels',
    labelOf: 'return this.labels.get(attribute) ?? attribute',
    ...removed('revision', 'plans', 'member', 'method', 'computes', 'names', 'isBlank', 'scenarios', 'plan'),
    ...removed('buildNamed', 'listeningMethods', 'namedScenarios', 'build'),
  },
  'core/plan/plan.ts': { constructor: '', ...removed('has', 'filter', 'narrowedTo', 'union') },
  'core/rule/options.ts': { checkOptions: '', checkChoice: '' },
  'core/plan/message-cache.ts': { find: '', add: '' },
  'validators/bounds.ts': { checkBounds: '' },
  'validators/dates/timestamp.ts': { columnKindOf: '' },
  'validators/network/dns.ts': { takesMail: '' },
  // A rule with a `locale` gets the copy that `localizedCopies` makes, which keeps these.
  'validators/number.ts': { checkLocalized: '', ...removed('spell', 'spellingFor') },
  'validators/locale.ts': { checkLocale: '' },
};

const hollowedEntry = (module, name) => `${name} in src/${module}`;
const memberEntry = (name) => `${name} in src/validators`;

/** The text that takes the place of a declaration or of its body, if any does, and the entry that says so. */
function editOf(node, module) {
  const name = ts.isConstructorDeclaration(node) ? 'constructor' : node.name?.getText();
  if (Object.hasOwn(HOLLOWED[module] ?? {}, name)) {
    const [body, entry] = [HOLLOWED[module][name], hollowedEntry(module, name)];
    if (body === null) return { target: node, text: '', entry };
    if (node.body) return { target: node.body, text: `{${body}}`, entry };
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
    bundler.onLoad({ filter: /\.ts$/, namespace: 'file' }, ({ path, suffix }) => {
      const source = readFileSync(path, 'utf8');
      const module = relative(src, path).replaceAll(sep, '/') + suffix;
      const edits = ts
        .createSourceFile(path, source, ts.ScriptTarget.Latest, true)
        .statements.flatMap((node) => (ts.isClassDeclaration(node) ? node.members : node))
        .flatMap((node) => editOf(node, module));
      for (const { entry } of edits) unmatched.delete(entry);
      const contents = edits.reduceRight(
        (rest, { target, text }) => rest.slice(0, target.pos) + text + rest.slice(target.end),
        source,
      );
      return { contents, loader: 'ts', pluginData: { suffix } };
    });
    bundler.onEnd(() => ({
      errors: [...unmatched].map((entry) => ({
        text: `scripts/browser/plugins.mjs lists ${entry}, but the browser build has none.`,
      })),
    }));
  },
};
