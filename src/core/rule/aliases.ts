import { isList, isObject } from '../util/values';
import { lineageOf, type ModelClass } from './declarations';
import { RuleConfigError } from './errors';
import type { ModelMethods, ValidatorLike } from './validator-like';

/** A `Validator` subclass, with whatever options it takes. */
type RuleClass = new (options: never) => object;

interface BuiltInClass {
  readonly alias: string;
  readonly prototype: ValidatorLike;
}

const classes = new Map<string, RuleClass>();
const builtIn = new Set<unknown>();
const yielding = new Set<string>();

export function addAlias(alias: string, validatorClass: RuleClass): void {
  const taken = yielding.delete(alias) ? undefined : classes.get(alias);
  if (taken && taken !== validatorClass) throw new RuleConfigError(`The alias "${alias}" is already registered.`);
  classes.set(alias, validatorClass);
}

export function addBuiltIns(table: Readonly<Record<string, RuleClass>>): void {
  for (const [alias, validatorClass] of Object.entries(table)) {
    addAlias(alias, validatorClass);
    builtIn.add(validatorClass);
  }
}

/** Adds rules whose aliases a program may be using already. Its own validator or method of that name keeps its meaning. */
export function addYieldingBuiltIns(table: Readonly<Record<string, RuleClass>>): void {
  for (const [alias, validatorClass] of Object.entries(table)) {
    builtIn.add(validatorClass);
    if (classes.has(alias)) continue;
    classes.set(alias, validatorClass);
    yielding.add(alias);
  }
}

/** What a rule list means by `source`, in a class that has these methods. */
export function resolveListed(source: unknown, methods: ModelMethods): unknown {
  const isMethod = typeof source === 'string' && yielding.has(source) && methods.method(source) !== undefined;
  return isMethod ? new MethodReference(source) : source;
}

/** The same for the rules that an `each` names in its options. */
export function resolveItemRules(
  source: unknown,
  options: object | undefined,
  methods: ModelMethods,
): object | undefined {
  const validatorClass = typeof source === 'string' ? classes.get(source) : source;
  if (!isValidatorClass(validatorClass) || builtInBaseOf(validatorClass)?.alias !== 'each' || !isObject(options))
    return options;
  const resolve = (spec: unknown): unknown => {
    if (!isList(spec)) return spec;
    if (isList(spec[0])) return spec.map(resolve);
    const inner = resolveListed(spec[0], methods);
    return spec.length > 1 ? [inner, resolveItemRules(inner, spec[1] as object, methods)] : [inner];
  };
  return options.rule === undefined ? options : { ...options, rule: resolve(options.rule) };
}

export function classNamed(alias: string): RuleClass | undefined {
  return classes.get(alias);
}

/** The class itself if it is a built-in rule, or else the nearest built-in rule that it extends. */
export function builtInBaseOf(validatorClass: object): BuiltInClass | undefined {
  return lineageOf(validatorClass as ModelClass).findLast(isBuiltIn) as BuiltInClass | undefined;
}

/** The alias of the built-in rule that a user's registered validator extends. */
export function parentAliasOf(alias: string): string | undefined {
  const registered = classes.get(alias);
  return registered && !builtIn.has(registered) ? builtInBaseOf(registered)?.alias : undefined;
}

/** Whether the validator's alias is one that a user gave it, even if a built-in rule has the same. */
export function hasOwnAlias({ alias, constructor }: ValidatorLike): boolean {
  return (constructor as { alias?: string }).alias === alias && builtInBaseOf(constructor)?.alias !== alias;
}

export function isBuiltIn(validatorClass: unknown): boolean {
  return builtIn.has(validatorClass);
}

export function knownAliases(): string[] {
  return [...classes.keys()];
}

/** Names a method of the model, even one that is spelt like an alias. */
export class MethodReference {
  constructor(readonly name: string) {}
}

/** How a rule's validator is called in an error about it. */
export function nameOf(source: unknown): string {
  if (isValidator(source)) return source.alias;
  if (typeof source === 'function' || source instanceof MethodReference) return source.name || 'custom';
  return String(source);
}

export function isValidatorClass(source: unknown): source is RuleClass {
  return (
    typeof source === 'function' &&
    typeof (source.prototype as Partial<ValidatorLike> | undefined)?.check === 'function'
  );
}

function isValidator(source: unknown): source is ValidatorLike {
  return isObject(source) && isValidatorClass(source.constructor) && isObject(source.options);
}

/** Builds the validator for an alias, a Validator subclass, a function or a method name. An instance is used as it is. */
export function createValidator(source: unknown, options: object = {}): ValidatorLike {
  if (isValidator(source)) {
    if (Object.keys(options).length === 0) return source;
    throw new RuleConfigError('a validator that is already built takes its options in its constructor.');
  }
  const validatorClass = typeof source === 'string' ? classes.get(source) : source;
  if (isValidatorClass(validatorClass)) return new validatorClass(options as never) as ValidatorLike;
  const inline = source instanceof MethodReference ? source.name : source;
  const Inline = classes.get('custom') as (new (options: object, inline: unknown) => ValidatorLike) | undefined;
  if (!Inline || (typeof inline !== 'string' && typeof inline !== 'function')) {
    throw new RuleConfigError('a validator is an alias, a function, a method name, or a Validator or its class.');
  }
  return new Inline(options, inline);
}
