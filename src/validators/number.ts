import type { Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { JsonSchema } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator, type ValueType } from '../core/validator';
import { isList } from '../core/util/values';
import { failureAt } from './bounds';
import { compareNumeric, isNumeric, type Numeric } from './decimal';
import { asParam } from './params';

export interface NumberOptions<Model = AnyModel> extends RuleOptions<Model> {
  min?: number | bigint | string;
  max?: number | bigint | string;
  /** Also accepts a list, and checks each of its items. */
  allowArray?: boolean;
  tooSmall?: string;
  tooBig?: string;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** A number. */
    number: NumberOptions<Model>;
    /** The same as `number`. */
    double: NumberOptions<Model>;
  }
}

/**
 * Numbers, bigints and plain numeric text.
 *
 * @example
 * ```ts
 * @Rule.number({ min: 0 }) price?: string;
 * ```
 */
export class NumberValidator extends Validator<NumberOptions> {
  static override readonly alias: string = 'number';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    min: ['number', 'bigint', 'string'],
    max: ['number', 'bigint', 'string'],
    allowArray: ['boolean'],
    tooSmall: ['string'],
    tooBig: ['string'],
  };
  override readonly valueType: ValueType = 'number';
  // Read faster than from the options, whose shapes differ from rule to rule.
  private readonly min = this.options.min;
  private readonly max = this.options.max;

  constructor(options: NumberOptions = {}) {
    super(options);
    const { min, max } = options;
    if ([min, max].some((bound) => typeof bound === 'string' && !isNumeric(bound))) {
      throw new RuleConfigError('options "min" and "max" take numbers.');
    }
    if (isNumeric(min) && isNumeric(max) && compareNumeric(min, max) > 0) {
      throw new RuleConfigError('its minimum is above its maximum.');
    }
  }

  check(value: unknown): Verdict {
    if (!isList(value) || !this.options.allowArray) return this.checkItem(value);
    for (const item of value) {
      const verdict = this.checkItem(item);
      if (verdict !== true) return verdict;
    }
    return true;
  }

  override toJsonSchema(): JsonSchema {
    const { min, max, allowArray } = this.options;
    const [minimum, maximum] = [min, max].map((bound) => (Number.isFinite(Number(bound)) ? Number(bound) : undefined));
    const item = { type: this.valueType, minimum, maximum };
    return allowArray ? { ...item, type: [item.type, 'array'], items: item } : item;
  }

  /** @internal */
  override traits(): Traits {
    return { failures: [{}, failureAt('tooSmall', 'min', this.min), failureAt('tooBig', 'max', this.max)] };
  }

  protected accepts(value: unknown): value is Numeric {
    // Text such as '1e400' is well formed, but overflows to Infinity.
    return isNumeric(value) && (typeof value !== 'string' || Number.isFinite(Number(value)));
  }

  private checkItem(value: unknown): Verdict {
    if (!this.accepts(value)) return false;
    const { min, max } = this;
    if (min !== undefined && compareNumeric(value, min) < 0) return { kind: 'tooSmall', params: { min: asParam(min) } };
    if (max !== undefined && compareNumeric(value, max) > 0) return { kind: 'tooBig', params: { max: asParam(max) } };
    return true;
  }
}
