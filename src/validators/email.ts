import type { Verdict } from '../core/context';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule-options';
import { Validator, type ValueType } from '../core/validator';
import { matches } from './match';

export interface EmailOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** Replaces the pattern of an address. */
  pattern?: RegExp;
}

const LONGEST_ADDRESS = 254;
const LONGEST_LOCAL_PART = 64;
const ATOM = "[\\w!#$%&'*+/=?^`{|}~-]+";
const LABEL = '[a-zA-Z\\d]+(?:-+[a-zA-Z\\d]+)*';
const ADDRESS = new RegExp(`^${ATOM}(?:\\.${ATOM})*@${LABEL}(?:\\.${LABEL})+$`);

export class EmailValidator extends Validator<EmailOptions> {
  static override readonly alias: string = 'email';
  static override readonly optionTypes: OptionTypes = { pattern: ['RegExp'] };
  override readonly valueType: ValueType = 'string';

  check(value: unknown): Verdict {
    if (typeof value !== 'string' || value.length > LONGEST_ADDRESS) return false;
    return value.lastIndexOf('@') <= LONGEST_LOCAL_PART && matches(this.options.pattern ?? ADDRESS, value);
  }
}
