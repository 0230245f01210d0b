import type { RuleContext, Verdict } from '../core/rule/context';
import type { JsonSchema } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import type { Field } from '../core/run/field';
import { isList } from '../core/util/values';
import { Validator, type ValueType } from '../core/validator';
import { checkBounds, failureAt } from './bounds';
import { duplicatesIn } from './duplicates';

export interface ListOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The fewest items. `[]` counts against it, and a missing value is left to `required`. */
  min?: number;
  max?: number;
  /** No item may hold the same data as an earlier one. */
  distinct?: boolean;
  tooFew?: string;
  tooMany?: string;
  duplicate?: string;
}

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** An array of a given size. */
    list: ListOptions<Model>;
  }
}

const DUPLICATE = { kind: 'duplicate' };

/**
 * An array of a given size. `each` checks its items.
 *
 * @example
 * ```ts
 * @Rule.list({ min: 1, max: 5, distinct: true }) tags?: string[];
 * ```
 */
export class ListValidator extends Validator<ListOptions> {
  static override readonly alias: string = 'list';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    min: ['number'],
    max: ['number'],
    distinct: ['boolean'],
    tooFew: ['string'],
    tooMany: ['string'],
    duplicate: ['string'],
  };
  override readonly valueType: ValueType = 'list';
  /** @internal */
  override readonly checksEmptyList = true;

  constructor(options: ListOptions = {}) {
    super(options);
    checkBounds(options.min, options.max);
  }

  check(value: unknown, context: RuleContext): Verdict {
    if (!isList(value)) return false;
    const { min = 0, max = Infinity, distinct } = this.options;
    if (value.length < min) return { kind: 'tooFew', params: { min } };
    if (value.length > max) return { kind: 'tooMany', params: { max } };
    if (distinct) for (const index of duplicatesIn(value)) (context as Field).failAt([index], value[index], DUPLICATE);
    return true;
  }

  override toJsonSchema(): JsonSchema {
    const { min, max = Infinity, distinct } = this.options;
    return {
      type: 'array',
      minItems: min && Math.ceil(min),
      maxItems: max === Infinity ? undefined : Math.floor(max),
      uniqueItems: distinct || undefined,
    };
  }

  /** @internal */
  override traits(): Traits {
    const { min, max, distinct = false } = this.options;
    return { failures: [{}, failureAt('tooFew', 'min', min), failureAt('tooMany', 'max', max), distinct && DUPLICATE] };
  }
}
