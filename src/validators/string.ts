import type { Verdict } from '../core/context';
import { RuleConfigError } from '../core/errors';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule-options';
import { Validator, type ValueType } from '../core/validator';

export interface StringOptions<Model = AnyModel> extends RuleOptions<Model> {
  min?: number;
  max?: number;
  /** An exact length, `[min]` or `[min, max]`. */
  length?: number | readonly [min: number, max?: number];
  /** `false` lets numbers in. Default: true. */
  strict?: boolean;
  tooShort?: string;
  tooLong?: string;
  notEqual?: string;
}

function countCodePoints(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; count += 1) index += text.codePointAt(index)! > 0xffff ? 2 : 1;
  return count;
}

/** Text, with its length counted in code points. */
export class StringValidator extends Validator<StringOptions> {
  static override readonly alias: string = 'string';
  static override readonly optionTypes: OptionTypes = {
    min: ['number'],
    max: ['number'],
    length: ['number', 'list'],
    strict: ['boolean'],
    tooShort: ['string'],
    tooLong: ['string'],
    notEqual: ['string'],
  };
  override readonly valueType: ValueType = 'string';
  /** @internal */
  readonly bounds: { readonly min?: number; readonly max?: number; readonly exact?: number };

  constructor(options: StringOptions = {}) {
    super(options);
    const { length } = options;
    const [min = options.min, max = options.max] = typeof length === 'object' ? length : [];
    if (min !== undefined && max !== undefined && min > max)
      throw new RuleConfigError('its minimum is above its maximum.');
    this.bounds = { min, max, exact: typeof length === 'number' ? length : undefined };
  }

  check(value: unknown): Verdict {
    const isNumber = typeof value === 'bigint' || Number.isFinite(value);
    if (typeof value !== 'string' && !(isNumber && this.options.strict === false)) return false;
    const { min, max, exact } = this.bounds;
    const length = countCodePoints(String(value));
    if (min !== undefined && length < min) return { kind: 'tooShort', params: { min } };
    if (max !== undefined && length > max) return { kind: 'tooLong', params: { max } };
    return exact === undefined || length === exact || { kind: 'notEqual', params: { length: exact } };
  }
}
