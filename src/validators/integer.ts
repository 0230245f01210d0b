import type { ValueType } from '../core/validator';
import type { Numeric } from './decimal';
import { type NumberOptions, NumberValidator } from './number';

declare module './aliases' {
  interface RuleAliases<Model> {
    /** A whole number. */
    integer: NumberOptions<Model>;
  }
}

const WHOLE_NUMBER = /^[+-]?\d+$/;

export function isInteger(value: unknown): value is Numeric {
  return typeof value === 'string' ? WHOLE_NUMBER.test(value) : typeof value === 'bigint' || Number.isInteger(value);
}

/**
 * A whole number, as a number, a bigint or text.
 *
 * @example
 * ```ts
 * @Rule.integer({ min: 1, max: 99 }) quantity?: number;
 * ```
 */
export class IntegerValidator extends NumberValidator {
  static override readonly alias: string = 'integer';
  override readonly valueType: ValueType = 'integer';

  protected override accepts(value: unknown): value is Numeric {
    return isInteger(value);
  }
}
