import type { Verdict } from '../core/context';
import { looselyEqual } from '../core/equality';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule-options';
import { Validator } from '../core/validator';

export interface RequiredOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The one value that passes, such as `true` for a box that must be ticked. */
  requiredValue?: unknown;
  /** Only null and undefined are missing; with `requiredValue`, the match must be exact. */
  strict?: boolean;
}

export class RequiredValidator extends Validator<RequiredOptions> {
  static override readonly alias: string = 'required';
  static override readonly optionTypes: OptionTypes = { requiredValue: ['any'], strict: ['boolean'] };
  override readonly skipsEmpty: boolean = false;

  check(value: unknown): Verdict {
    const { requiredValue, strict } = this.options;
    if (requiredValue === undefined || requiredValue === null) {
      if (strict) return value !== null && value !== undefined;
      return !this.isEmpty(typeof value === 'string' ? value.trim() : value);
    }
    const matches = strict ? value === requiredValue : looselyEqual(value, requiredValue);
    return matches || { variant: 'value', params: { requiredValue } };
  }
}
