import { isBuiltIn } from '../rule/aliases';
import { Attribute } from '../rule/attribute';
import type { RuleContext, Verdict } from '../rule/context';
import type { RuleTarget } from '../rule/declarations';
import { looselyEqual } from '../util/equality';
import { RuleConfigError, type RuleLocation } from '../rule/errors';
import { abandon, isPromise, type MaybeAsync } from '../util/maybe-async';
import type { AnyModel, RuleOptions } from '../rule/options';
import type { ValidatorLike } from '../rule/validator-like';
import { isEmpty, isList, isObject, remember } from '../util/values';
import { MessageCache } from './message-cache';

/** A validator with the attributes that it was declared for. */
export interface Rule {
  readonly validator: ValidatorLike;
  readonly attributes: readonly string[];
  /** The attributes that it bars from mass assignment. */
  readonly unsafe: readonly string[];
  readonly declaredBy: RuleTarget | undefined;
  /** Identifies the rule across the classes that inherit it. */
  readonly origin: object;
}

type When = (model: AnyModel, attribute: string, context: unknown) => unknown;

function isMissing(value: unknown): boolean {
  return (value ?? '') === '';
}

function compileWhen(when: RuleOptions['when']): When | undefined {
  if (typeof when !== 'object') return when;
  const tests = Object.entries(when).map(([name, wanted]) => ({
    attribute: new Attribute(name),
    values: isList(wanted) ? wanted : [wanted],
  }));
  return (model) =>
    tests.every(({ attribute, values }) => values.some((value) => looselyEqual(attribute.read(model), value)));
}

/**
 * One rule on one attribute, or a batch rule on all of its attributes. It works out the rule's options and defaults
 * once, so that checking a value costs little.
 */
export class Step {
  readonly validator: ValidatorLike;
  readonly attribute: Attribute;
  /** Every attribute that the step is known to depend on, its own included. */
  readonly reads: readonly string[];
  /** Those of them that the class computes in a getter. */
  readonly getters: readonly string[];
  /** Whether user code gets the context, and so needs its methods bound. */
  readonly seesModel: boolean;
  /** Whether user code in the rule, in its `when` or in one of those getters may read attributes that `reads` does not list. */
  readonly mayReadAnything: boolean;
  readonly isBatch: boolean;
  /** The validator's `check`, bound once, since looking it up among many classes is slow. */
  readonly check: (value: unknown, context?: RuleContext) => MaybeAsync<Verdict>;
  readonly checksAll: boolean;
  /**
   * Whether the fast path can call it without a context: a built-in rule that looks at the value alone, and has no
   * `when`, `isEmpty` or `skipOnUnchanged`.
   */
  readonly isSimple: boolean;
  readonly passesFilled: boolean;
  readonly messageCache = new MessageCache();
  readonly skipOnEmpty: boolean;
  readonly skipOnError: boolean;
  readonly skipOnUnchanged: boolean;
  readonly isEmpty: (value: unknown) => boolean;
  readonly when: When | undefined;

  constructor(
    readonly className: string,
    readonly rule: Rule,
    readonly attributes: readonly Attribute[],
    /** Its place among the steps of its class, whatever the scenario. */
    readonly order: number,
    isGetter: (name: string) => boolean = () => false,
  ) {
    const { validator } = rule;
    const { options } = validator;
    this.validator = validator;
    this.attribute = attributes[0]!;
    this.reads = [
      ...attributes.map(({ name }) => name),
      ...(validator.reads?.(this.attribute.name) ?? []),
      ...(isObject(options.when) ? Object.keys(options.when) : []),
      ...(options.reads ?? []),
    ];
    this.seesModel = validator.seesModel || validator.fillsFromModel;
    this.getters = this.reads.filter(isGetter);
    this.mayReadAnything =
      !options.reads && (validator.seesModel || typeof options.when === 'function' || this.getters.length > 0);
    this.isBatch = options.batch ?? false;
    this.check = validator.check.bind(validator) as Step['check'];
    this.checksAll = validator.checkAll !== undefined;
    const isConditional = options.when ?? options.isEmpty ?? options.skipOnUnchanged;
    const needsRun = this.checksAll || validator.usesContext || validator.checksPresence;
    this.isSimple = !isConditional && !needsRun && isBuiltIn(validator.constructor);
    this.passesFilled = validator.passesFilled;
    this.skipOnEmpty = options.skipOnEmpty ?? validator.skipsEmpty;
    this.skipOnError = options.skipOnError ?? true;
    this.skipOnUnchanged = options.skipOnUnchanged ?? false;
    this.isEmpty = options.isEmpty ?? (validator.checksEmptyList && !options.skipOnEmpty ? isMissing : isEmpty);
    this.when = compileWhen(options.when);
  }

  get location(): RuleLocation {
    return { className: this.className, attribute: this.attribute.name, rule: this.validator.alias };
  }

  holdsFor(model: object, attribute: Attribute, context: unknown): boolean {
    if (!this.when) return true;
    const answer = this.when(model as AnyModel, attribute.name, context);
    if (!isPromise(answer)) return Boolean(answer);
    abandon(answer);
    throw this.mistake('"when" must answer at once. Put an asynchronous condition inside a custom rule.');
  }

  mistake(reason: string): RuleConfigError {
    return new RuleConfigError(reason, this.location);
  }
}

export function stepsOf(className: string, rules: readonly Rule[], isGetter?: (name: string) => boolean): Step[] {
  const steps: Step[] = [];
  const byName = new Map<string, Attribute>();
  for (const rule of rules) {
    if (rule.validator.marks) continue;
    const attributes = rule.attributes.map((name) => remember(byName, name, () => new Attribute(name)));
    const groups = rule.validator.options.batch ? [attributes] : attributes.map((attribute) => [attribute]);
    for (const group of groups) steps.push(new Step(className, rule, group, steps.length, isGetter));
  }
  return steps;
}
