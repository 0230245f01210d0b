import type { RuleContext, Verdict } from '../core/rule/context';
import { isNumericText, looselyEqual } from '../core/util/equality';
import type { Field } from '../core/run/field';
import type { JsonSchema } from '../core/rule/json-schema';
import { andThen, isAsyncFunction, type MaybeAsync } from '../core/util/maybe-async';
import { type AnyModel, type OptionTypes, requiredOption, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';
import { isList, isObject } from '../core/util/values';

type Range = readonly unknown[] | ReadonlySet<unknown> | Readonly<Record<string, string | number>>;
type RangeFunction<Model> = (model: Model, attribute: string) => Range | Promise<Range>;

export interface InOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** A list, a set, a TypeScript enum, or a function that gives one. */
  range: Range | RangeFunction<Model>;
  /** The type must match too. */
  strict?: boolean;
  /** The value must be outside the range. */
  not?: boolean;
  /** A list is in the range if all of its items are. */
  allowArray?: boolean;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** One of a list of values. */
    in: InOptions<Model>;
  }
}

export function valuesOf(range: Range): readonly unknown[] {
  if (isList(range)) return range;
  if (Symbol.iterator in range) return [...(range as Iterable<unknown>)];
  const members = range as Record<string, unknown>;
  // A numeric enum also maps each number back to its name.
  const isReverse = (key: string, value: unknown) => typeof value === 'string' && members[value] === Number(key);
  return Object.entries(members).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
}

/** Reading a long text as a number is slow, so it is done once and not for every member. */
const LONG_TEXT = 400;

function includesLoosely(range: readonly unknown[], item: unknown): boolean {
  if (typeof item === 'string' && item.length > LONG_TEXT) return isNumericText(item) && range.includes(Number(item));
  return range.some((member) => looselyEqual(member, item));
}

/**
 * One of a list of values.
 *
 * @example
 * ```ts
 * @Rule.in({ range: ['draft', 'published'] }) status?: string;
 * ```
 */
export class InValidator extends Validator<InOptions> {
  static override readonly alias: string = 'in';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    range: ['list', 'object', 'function'],
    strict: ['boolean'],
    not: ['boolean'],
    allowArray: ['boolean'],
  };
  override readonly isAsync: boolean = isAsyncFunction(this.options.range);
  private readonly range: readonly unknown[] | RangeFunction<AnyModel>;

  constructor(options: InOptions) {
    super(options);
    const range = requiredOption(this.options.range, 'range');
    this.range = typeof range === 'function' ? range : valuesOf(range);
  }

  /** @internal */
  override get seesModel(): boolean {
    return super.seesModel || typeof this.range === 'function';
  }

  /** @internal */
  override get usesContext(): boolean {
    return typeof this.range === 'function';
  }

  check(value: unknown, context: RuleContext): MaybeAsync<Verdict> {
    const { range } = this;
    if (typeof range !== 'function') return this.checkAgainst(range, value);
    return andThen(range(context.model, context.attribute), (given) => {
      if (!isObject(given)) throw (context as Field).step.mistake('its "range" function must give a list or an enum.');
      return this.checkAgainst(valuesOf(given), value);
    });
  }

  override toJsonSchema(): JsonSchema | undefined {
    if (typeof this.range === 'function') return undefined;
    const item = { enum: this.range };
    const { allowArray, not } = this.options;
    // An empty list is skipped, so `not` must let it pass.
    const list = { type: 'array', items: item, ...(not && { minItems: 1 }) };
    const inside = allowArray ? { anyOf: [item, list] } : item;
    return not ? { not: inside } : inside;
  }

  /** @internal */
  override traits(): Traits {
    const { range } = this.options;
    return { takesOne: true, members: isObject(range) ? Object.values(range) : [] };
  }

  private checkAgainst(range: readonly unknown[], value: unknown): boolean {
    const { allowArray, not = false } = this.options;
    return not !== (allowArray && isList(value) ? this.holdsAll(range, value) : this.holds(range, value));
  }

  private holdsAll(range: readonly unknown[], items: readonly unknown[]): boolean {
    return items.every((item) => this.holds(range, item));
  }

  private holds(range: readonly unknown[], item: unknown): boolean {
    return range.includes(item) || (!this.options.strict && includesLoosely(range, item));
  }
}
