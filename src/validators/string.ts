import type { Verdict } from '../core/rule/context';
import type { JsonSchema } from '../core/rule/json-schema';
import { type AnyModel, checkChoice, type OptionTypes, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator, type ValueType } from '../core/validator';
import { checkBounds, failureAt } from './bounds';
import { isNumeric } from './decimal';

export interface StringOptions<Model = AnyModel> extends RuleOptions<Model> {
  min?: number;
  max?: number;
  /** An exact length, `[min]` or `[min, max]`. */
  length?: number | readonly [min: number, max?: number];
  /** `false` lets numbers in. Default: true. */
  strict?: boolean;
  /** What the bounds count. `'bytes'` are those of UTF-8. Default: `'characters'`, which are code points. */
  unit?: 'characters' | 'bytes';
  tooShort?: string;
  tooLong?: string;
  notEqual?: string;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Text of a given length. */
    string: StringOptions<Model>;
  }
}

function countCodePoints(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; count += 1) index += text.codePointAt(index)! > 0xffff ? 2 : 1;
  return count;
}

/**
 * Text, with its length counted in code points or in bytes.
 *
 * @example
 * ```ts
 * @Rule.string({ min: 3, max: 80 }) title?: string;
 * ```
 */
export class StringValidator extends Validator<StringOptions> {
  static override readonly alias: string = 'string';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    min: ['number'],
    max: ['number'],
    length: ['number', 'list'],
    strict: ['boolean'],
    unit: ['string'],
    tooShort: ['string'],
    tooLong: ['string'],
    notEqual: ['string'],
  };
  override readonly valueType: ValueType = 'string';
  /** @internal */
  readonly bounds: { readonly min?: number; readonly max?: number; readonly exact?: number };
  private readonly unitVariant = this.options.unit === 'bytes' ? 'bytes' : undefined;

  constructor(options: StringOptions = {}) {
    super(options);
    const { length } = options;
    const [min = options.min, max = options.max] = typeof length === 'object' ? length : [];
    checkChoice(options.unit, 'unit', ['characters', 'bytes']);
    checkBounds(min, max);
    if (typeof length === 'number') checkBounds(length);
    this.bounds = { min, max, exact: typeof length === 'number' ? length : undefined };
  }

  check(value: unknown): Verdict {
    if (typeof value !== 'string' && !(this.options.strict === false && isNumeric(value))) return false;
    const { min = 0, max = Infinity, exact } = this.bounds;
    const text = String(value);
    const variant = this.unitVariant;
    // A code point takes one or two code units, so most texts need no counting.
    if (!variant && exact === undefined && text.length >= 2 * min && text.length <= max) return true;
    const length = variant ? new TextEncoder().encode(text).length : countCodePoints(text);
    if (length < min) return { kind: 'tooShort', variant, params: { min } };
    if (length > max) return { kind: 'tooLong', variant, params: { max } };
    return exact === undefined || length === exact || { kind: 'notEqual', variant, params: { length: exact } };
  }

  override toJsonSchema(): JsonSchema {
    const { exact, min = exact, max = exact } = this.bounds;
    const type = this.options.strict === false ? ['string', 'number'] : 'string';
    return {
      type,
      // JSON Schema counts characters, and one takes up to four bytes.
      minLength: min && Math.ceil(this.unitVariant ? min / 4 : min),
      maxLength: max === undefined || max === Infinity ? undefined : Math.floor(max),
    };
  }

  /** @internal */
  override traits(): Traits {
    const { min, max, exact } = this.bounds;
    const limits = [
      failureAt('tooShort', 'min', min),
      failureAt('tooLong', 'max', max),
      failureAt('notEqual', 'length', exact),
    ];
    return { failures: [{}, ...limits.map((failure) => failure && { ...failure, variant: this.unitVariant })] };
  }
}
