import { RuleConfigError } from './errors';
import { type Bag, isList, isObject, isPlainObject, remember, toList } from '../util/values';

export type ModelClass<Model = object> = abstract new (...parameters: never[]) => Model;

/** The part of TypeORM's `EntitySchema` that identifies an entity. */
export interface SchemaLike {
  readonly options: { readonly name: string; readonly target?: unknown };
}

/** Whatever can have rules. */
export type RuleTarget = ModelClass | SchemaLike;

/** A label, or one for each scenario. The one under `default` serves the scenarios that have none. */
export type LabelText = string | Readonly<Record<string, string>>;

export type EventName = 'beforeValidate' | 'afterValidate';

/** A rule as it was written. An attribute may carry a leading `!`. */
export interface RuleDefinition {
  readonly attributes: readonly string[];
  readonly validator: unknown;
  readonly options: object | undefined;
}

/**
 * What the decorators and `defineRules()` have recorded for one class or schema, without what it inherits. Nothing is
 * built until `ModelType` compiles it on first use.
 */
export class Declaration {
  readonly propertyRules = new Map<string, RuleDefinition[]>();
  readonly listedRules: RuleDefinition[] = [];
  readonly removedRules: string[] = [];
  readonly scenarios = new Map<string, readonly string[]>();
  readonly labels = new Map<string, LabelText>();
  readonly listeners: Record<EventName, string[]> = { beforeValidate: [], afterValidate: [] };
  infers: boolean | 'exact' | undefined;

  constructor(readonly target?: RuleTarget) {}

  setInference(className: string, mode: boolean | 'exact' | undefined): void {
    if (typeof mode === 'string' && mode !== 'exact')
      throw new RuleConfigError("inference takes true, false or 'exact'.", { className });
    this.infers = mode ?? this.infers;
  }

  addScenarios(className: string, scenarios: object): void {
    for (const [name, attributes] of Object.entries(scenarios)) {
      if (!isList(attributes) || !isNameList(attributes)) {
        throw new RuleConfigError(`scenario "${name}" must be a list of attribute names.`, { className });
      }
      this.scenarios.set(name, attributes);
    }
  }

  addLabels(className: string, labels: object): void {
    for (const [attribute, label] of Object.entries(labels)) {
      if (label === undefined) continue;
      const texts = isPlainObject(label) ? Object.values(label) : [label];
      if (texts.some((text) => typeof text !== 'string'))
        throw new RuleConfigError('a label must be text.', { className, attribute });
      this.labels.set(attribute, label as LabelText);
    }
  }
}

const declarations = new WeakMap<RuleTarget, Declaration>();
const schemasByName = new Map<string, SchemaLike>();
const schemasByClass = new WeakMap<RuleTarget, SchemaLike>();

/** Grows with every declaration, so that whatever was compiled earlier can tell that it is outdated. */
export const registry = { revision: 0 };

/** Each hears of every class or schema that is given rules. */
export const declarationListeners: ((target: RuleTarget) => void)[] = [];

/** A schema that has a class shares the rules of that class. */
export function ownerOf(target: RuleTarget): RuleTarget {
  if (typeof target === 'function') return target;
  if (!isObject(target) || !isObject(target.options))
    throw new RuleConfigError('Rules belong to a class or an EntitySchema.');
  return typeof target.options.target === 'function' ? (target.options.target as ModelClass) : target;
}

export function nameOfTarget(target: RuleTarget): string {
  return typeof target === 'function' ? target.name : target.options.name;
}

/** The declaration of `target`, about to be changed. */
export function declare(target: RuleTarget): Declaration {
  const owner = ownerOf(target);
  if (typeof target !== 'function') {
    schemasByName.set(target.options.name, target);
    schemasByClass.set(owner, target);
  }
  registry.revision += 1;
  for (const listener of declarationListeners) listener(owner);
  return remember(declarations, owner, () => new Declaration(owner));
}

/** The schema that was last given rules under this name, or for this class. */
export function declaredSchema(nameOrClass: string | RuleTarget): SchemaLike | undefined {
  return typeof nameOrClass === 'string' ? schemasByName.get(nameOrClass) : schemasByClass.get(nameOrClass);
}

/** The target and the classes that it extends, parents first. */
export function lineageOf(target: RuleTarget): RuleTarget[] {
  if (typeof target !== 'function') return [target];
  const parent: unknown = Object.getPrototypeOf(target);
  return typeof parent === 'function' && parent.prototype ? [...lineageOf(parent as ModelClass), target] : [target];
}

export function declarationsOf(target: RuleTarget): Declaration[] {
  return lineageOf(target).flatMap((member) => declarations.get(member) ?? []);
}

function isNameList(names: readonly unknown[]): names is string[] {
  return names.every((name) => typeof name === 'string' && name !== '' && name !== '!');
}

/** Reads `[[attributes, validator, options?], ...]`. */
export function parseRuleList(className: string, rules: unknown): RuleDefinition[] {
  const expected = 'a rule list looks like [[attributes, validator, options?], ...]';
  if (!isList(rules)) throw new RuleConfigError(`${expected}.`, { className });
  return rules.map((rule, index) => {
    const [named, validator, options, ...extra] = isList(rule) ? rule : [];
    const attributes = toList(named);
    if (attributes.length === 0 || !isNameList(attributes) || !validator || extra.length > 0) {
      throw new RuleConfigError(`${expected}, and entry ${index} does not.`, { className });
    }
    return { attributes, validator, options: options as Bag | undefined };
  });
}
