import { createValidator } from '../core/rule/aliases';
import type { Failure, RuleContext, Verdict } from '../core/rule/context';
import { checkFields } from '../core/run/engine';
import { RuleConfigError } from '../core/rule/errors';
import { Field } from '../core/run/field';
import type { Path } from '../core/rule/issues';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import { andThen, type MaybeAsync } from '../core/util/maybe-async';
import type { ModelMethods } from '../core/rule/validator-like';
import { type AnyModel, type OptionTypes, requiredOption, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Step } from '../core/plan/step';
import { GroupValidator } from '../core/group-validator';
import type { Validator, ValueType } from '../core/validator';
import { isList } from '../core/util/values';
import type { ValidatorSpec } from './aliases';

export interface EachOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The rule for every item: `[validator, options?]`. */
  rule: ValidatorSpec<NoInfer<Model>>;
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

/** A list being checked. Filters write to a copy, since the caller may share the original or have frozen it. */
class List {
  hasFailed = false;
  private copy: unknown[] | undefined;

  constructor(
    readonly field: Field,
    readonly options: EachOptions,
  ) {}

  setItem(index: number, value: unknown): void {
    this.copy ??= [...(this.field.value as unknown[])];
    this.copy[index] = value;
    this.field.set(this.copy);
  }
}

class Item extends Field {
  constructor(
    private readonly list: List,
    step: Step,
    private readonly index: number,
    value: unknown,
  ) {
    super(list.field.run, step, value);
  }

  override get path(): Path {
    return [...this.list.field.path, this.index];
  }

  override set(value: unknown): void {
    if (Object.is(value, this.value)) return;
    this.value = value;
    this.list.setItem(this.index, value);
  }

  protected override fail(error: string | Failure): void {
    const { options } = this.list;
    if (options.stopOnFirstError && this.list.hasFailed) return;
    this.list.hasFailed = true;
    if (options.allowMessageFromRule ?? true) super.fail(error);
    else this.report(this.path, this.attribute, this.value, {}, 'each', { ...options });
  }
}

/**
 * Applies one rule to every item of a list.
 *
 * @example
 * ```ts
 * @Rule.each({ rule: ['email'] }) recipients?: string[];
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
  /** @internal */
  readonly inner = createValidator(...(requiredOption(this.options.rule, 'rule') as [unknown, object?])) as Validator;
  override readonly valueType: ValueType = 'list';
  override isAsync: boolean = this.inner.isAsync;
  /** @internal */
  override readonly waits = this.inner.waits;

  constructor(options: EachOptions) {
    super(options);
    if (this.inner.readsOld) throw new RuleConfigError(`an item has no stored value for "${this.inner.alias}".`);
    const misplaced = OUTER_OPTIONS.find((name) => this.inner.options[name] !== undefined);
    if (misplaced) throw new RuleConfigError(`option "${misplaced}" has no meaning for the rule of an item.`);
  }

  /** @internal */
  override get seesModel(): boolean {
    const { reads, when } = this.inner.options;
    return !reads && (this.inner.seesModel || typeof when === 'function');
  }

  /** @internal */
  override get fillsFromModel(): boolean {
    return this.inner.fillsFromModel;
  }

  /** @internal */
  override verify(type: ModelMethods): void {
    this.inner.verify?.(type);
    this.isAsync = this.inner.isAsync;
  }

  /** @internal */
  override reads(attribute: string): readonly string[] {
    const { when, reads = [] } = this.inner.options;
    return [...reads, ...(this.inner.reads?.(attribute) ?? []), ...(typeof when === 'object' ? Object.keys(when) : [])];
  }

  checkAll(contexts: readonly RuleContext[]): MaybeAsync<Verdict[]> {
    const fields = contexts as readonly Field[];
    const { className, rule, attributes, order } = fields[0]!.step;
    const step = new Step(className, { ...rule, validator: this.inner }, attributes, order);
    const items = fields.flatMap((field) => this.itemsOf(field, step));
    const verdicts = fields.map(({ value }) => isList(value) || { variant: 'notList' });
    return andThen(checkFields(this.inner, items), () => verdicts);
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema {
    return { type: 'array', items: context.itemsOf(this.inner) };
  }

  /** @internal */
  override traits(): Traits {
    return { failures: [{}, { variant: 'notList' }] };
  }

  private itemsOf(field: Field, step: Step): Item[] {
    const { run, value } = field;
    if (!isList(value) || !step.holdsFor(run.model, step.attribute, field.context)) return [];
    const list = new List(field, this.options);
    const items = Array.from(value, (item, index) => new Item(list, step, index, item));
    return step.skipOnEmpty ? items.filter((item) => !step.isEmpty(item.value)) : items;
  }
}
