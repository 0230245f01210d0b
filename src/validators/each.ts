import { createValidator } from '../core/rule/aliases';
import type { RuleContext, Verdict } from '../core/rule/context';
import { checkFields } from '../core/run/engine';
import { RuleConfigError } from '../core/rule/errors';
import type { Field } from '../core/run/field';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import { andThen, inTurn, type MaybeAsync } from '../core/util/maybe-async';
import type { ModelMethods } from '../core/rule/validator-like';
import { type AnyModel, type OptionTypes, requiredOption, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Step } from '../core/plan/step';
import { GroupValidator } from '../core/group-validator';
import type { Validator, ValueType } from '../core/validator';
import { isList } from '../core/util/values';
import type { ValidatorSpec } from './aliases';
import { FailedPaths, Item, List, Progress } from './each-item';

export interface EachOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The rule for every item, as `[validator, options?]`, or a list of such rules. */
  rule: ValidatorSpec<NoInfer<Model>> | readonly ValidatorSpec<NoInfer<Model>>[];
  /** `false` reports the code and message of `each` in place of the inner rule's. Default: true. */
  allowMessageFromRule?: boolean;
  /** Reports only the first bad item of a list. */
  stopOnFirstError?: boolean;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Applies a rule to every item of a list. */
    each: EachOptions<Model>;
  }
}

/** These concern the attribute as a whole, so they belong on `each` itself. */
const OUTER_OPTIONS = ['on', 'except', 'batch', 'skipOnUnchanged'] as const;

function createItemRule(spec: unknown): readonly Validator[] {
  if (!isList(spec)) throw new RuleConfigError('option "rule" takes [validator, options?], or a list of those.');
  const rule = createValidator(...(spec as [unknown, object?])) as Validator;
  if (rule.readsOld) throw new RuleConfigError(`an item has no stored value for "${rule.alias}".`);
  const misplaced = OUTER_OPTIONS.find((name) => rule.options[name] !== undefined);
  if (misplaced) throw new RuleConfigError(`option "${misplaced}" has no meaning for the rule of an item.`);
  return (rule.splitIntoRules?.() as Validator[] | undefined) ?? [rule];
}

function createItemRules(specs: readonly unknown[]): readonly Validator[] {
  return isList(specs[0]) ? specs.flatMap(createItemRule) : createItemRule(specs);
}

/** Only the first rule can fail the list as a whole. */
function checkInTurn(rules: readonly EachValidator[], fields: readonly Field[]): MaybeAsync<Verdict[]> {
  const [first, ...later] = rules;
  return andThen(first!.checkAll(fields), (verdicts) => {
    const done = inTurn(later, (rule) => andThen(rule.checkAll(fields), () => undefined));
    return andThen(done, () => verdicts);
  });
}

/**
 * Applies a rule, or several in turn, to every item of a list.
 *
 * @example
 * ```ts
 * @Rule.each({ rule: [['trim'], ['email']] }) recipients?: string[];
 * ```
 */
export class EachValidator extends GroupValidator<EachOptions> {
  static override readonly alias: string = 'each';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    rule: ['list'],
    allowMessageFromRule: ['boolean'],
    stopOnFirstError: ['boolean'],
  };
  private readonly itemRules = createItemRules(requiredOption(this.options.rule, 'rule'));
  /** @internal */
  readonly inner = this.itemRules[0]!;
  override readonly valueType: ValueType = 'list';
  override isAsync: boolean = this.itemRules.some(({ isAsync }) => isAsync);
  /** @internal */
  override readonly waits = this.itemRules.some(({ waits }) => waits);
  /** With several rules, an `each` for every one of them. So lookups, forms and schemas deal with one rule at a time. */
  private readonly singleRules = this.itemRules.length > 1 ? this.createSingleRules() : undefined;
  /** Set on those, which share it. */
  private itemProgress: Progress | undefined;

  constructor(options: EachOptions) {
    super(options);
  }

  /** @internal */
  override get seesModel(): boolean {
    return this.itemRules.some(
      ({ options, seesModel }) => !options.reads && (seesModel || typeof options.when === 'function'),
    );
  }

  /** @internal */
  override get fillsFromModel(): boolean {
    return this.itemRules.some(({ fillsFromModel }) => fillsFromModel);
  }

  /** @internal */
  override verify(type: ModelMethods): void {
    for (const rule of this.singleRules ?? this.itemRules) rule.verify?.(type);
    this.isAsync = this.itemRules.some(({ isAsync }) => isAsync);
  }

  /** @internal A subclass stays whole, since it may have changed how it checks. */
  override splitIntoRules(): readonly Validator[] {
    return (this.constructor === EachValidator && this.singleRules) || [this];
  }

  /** @internal */
  override reads(attribute: string): readonly string[] {
    return this.itemRules.flatMap((rule) => {
      const { when, reads = [] } = rule.options;
      return [...reads, ...(rule.reads?.(attribute) ?? []), ...(typeof when === 'object' ? Object.keys(when) : [])];
    });
  }

  checkAll(contexts: readonly RuleContext[]): MaybeAsync<Verdict[]> {
    const fields = contexts as readonly Field[];
    if (this.singleRules) return checkInTurn(this.singleRules, fields);
    const { className, rule, attributes, order } = fields[0]!.step;
    const step = new Step(className, { ...rule, validator: this.inner }, attributes, order);
    const failed = new FailedPaths();
    const items: Item[][] = [];
    const verdicts = fields.map((field): Verdict => {
      const turn = this.itemProgress?.take(field, failed) ?? 'first';
      if (turn === 'skipped') return true;
      if (!isList(field.value)) return turn === 'later' || { variant: 'notList' };
      const all = this.itemsOf(field, step);
      items.push(turn === 'later' && step.skipOnError ? all.filter((item) => !failed.has(item)) : all);
      return true;
    });
    return andThen(checkFields(this.inner, items.flat()), () => verdicts);
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema {
    if (this.singleRules) context.rewrites();
    return { type: 'array', items: context.itemsOf(this.inner) };
  }

  /** @internal */
  override traits(): Traits {
    // Without its `skipOnError: false`, a later rule runs in a page only once all items have passed the earlier ones.
    return { failures: [{}, { variant: 'notList' }], serverOptions: this.itemProgress && ['skipOnError'] };
  }

  private createSingleRules(): EachValidator[] {
    const progress = new Progress(this.options);
    return this.itemRules.map((inner, index) => {
      // One item's error must not keep the next rule from the others, so `progress` decides what a later rule skips.
      const single = new EachValidator({ ...this.options, rule: [inner], ...(index > 0 && { skipOnError: false }) });
      single.itemProgress = progress;
      return single;
    });
  }

  private itemsOf(field: Field, step: Step): Item[] {
    const { run, value } = field;
    if (step.when && !run.meets(step, step.attribute)) return [];
    const list = new List(field, this.options);
    const items = Array.from(value as unknown[], (item, index) => new Item(list, step, index, item));
    return step.skipOnEmpty ? items.filter((item) => !step.isEmpty(item.value)) : items;
  }
}
