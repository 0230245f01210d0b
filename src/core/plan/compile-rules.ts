import { createValidator, isBuiltIn, nameOf, resolveItemRules, resolveListed } from '../rule/aliases';
import type { Declaration, RuleDefinition } from '../rule/declarations';
import { locating, RuleConfigError } from '../rule/errors';
import type { ModelMethods } from '../rule/validator-like';
import type { Rule } from './step';

interface Placed {
  rule: Rule;
  readonly onProperty: boolean;
}

const ALL_RULES = '*';
const BATCH_RULES = ['custom', 'filled'];

/** Drops the leading `!` that bars an attribute from mass assignment. */
export function withoutMark(attribute: string): string {
  return attribute.startsWith('!') ? attribute.slice(1) : attribute;
}

function compileRule(type: ModelMethods, declaration: Declaration, definition: RuleDefinition): Rule {
  const attributes = definition.attributes.map(withoutMark);
  const location = { className: type.name, attribute: attributes.join(', '), rule: nameOf(definition.validator) };
  const validator = locating(location, () => {
    const isListed = declaration.listedRules.includes(definition);
    const source = isListed ? resolveListed(definition.validator, type) : definition.validator;
    const created = createValidator(source, resolveItemRules(source, definition.options, type));
    if (created.options.batch && !BATCH_RULES.includes(created.alias) && isBuiltIn(created.constructor)) {
      throw new RuleConfigError('only a custom rule can be a batch rule.');
    }
    created.verify?.(type);
    return created;
  });
  const unsafe = attributes.filter(
    (name, index) => validator.marks === 'unsafe' || name !== definition.attributes[index],
  );
  return { validator, attributes, unsafe, declaredBy: declaration.target, origin: definition };
}

/** Applies one class to its parents' rules: it removes some by name, replaces some in place, and appends the rest. */
function inherit(type: ModelMethods, inherited: Placed[], declaration: Declaration): Placed[] {
  const named = (name: string | undefined) => (placed: Placed) =>
    name !== undefined && placed.rule.validator.options.name === name;
  const removesAll = declaration.removedRules.includes(ALL_RULES) && !inherited.some(named(ALL_RULES));
  for (const name of declaration.removedRules) {
    if (name !== ALL_RULES && !inherited.some(named(name))) {
      throw new RuleConfigError('no inherited rule has this name.', { className: type.name, rule: name });
    }
  }
  const kept = inherited.filter(
    (placed) => !removesAll && !declaration.removedRules.some((name) => named(name)(placed)),
  );
  const own = [
    ...[...declaration.propertyRules.values()].flat().map((definition) => ({ definition, onProperty: true })),
    ...declaration.listedRules.map((definition) => ({ definition, onProperty: false })),
  ].map(({ definition, onProperty }) => ({ rule: compileRule(type, declaration, definition), onProperty }));

  const added: Placed[] = [];
  for (const placed of own) {
    const { name } = placed.rule.validator.options;
    if (own.filter(named(name)).length > 1) {
      const location = { className: type.name, attribute: placed.rule.attributes.join(', '), rule: name };
      throw new RuleConfigError('two rules of one class have this name.', location);
    }
    const replaced = kept.find(named(name));
    if (replaced) replaced.rule = placed.rule;
    else added.push(placed);
  }
  return [...kept, ...added];
}

/**
 * Compiles the rules of a class and its parents, in the order in which they run:
 *
 * 1. The rules on properties.
 *
 * 2. Those on properties that read other attributes (`compare`, `unique`, `exist`), and whatever is written below them.
 * They wait, so that the other attributes are already trimmed and checked.
 *
 * 3. The lists of `@Rules` and `defineRules`.
 */
export function compileRules(type: ModelMethods, declarations: readonly Declaration[]): Rule[] {
  const all = declarations.reduce<Placed[]>((inherited, declaration) => inherit(type, inherited, declaration), []);
  const first: Rule[] = [];
  const waiting: Rule[] = [];
  const listed: Rule[] = [];
  const waitingAttributes = new Set<string | undefined>();
  for (const { rule, onProperty } of all) {
    if (onProperty && rule.validator.waits) waitingAttributes.add(rule.attributes[0]);
    if (!onProperty) listed.push(rule);
    else (waitingAttributes.has(rule.attributes[0]) ? waiting : first).push(rule);
  }
  return [...first, ...waiting, ...listed].flatMap(
    (rule) => rule.validator.splitIntoRules?.().map((validator) => ({ ...rule, validator })) ?? rule,
  );
}
