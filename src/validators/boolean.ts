import type { Verdict } from '../core/rule/context';
import { looselyEqual } from '../core/util/equality';
import type { JsonSchema } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator, type ValueType } from '../core/validator';
import { asParam } from './params';

export interface BooleanOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** Default: true. */
  trueValue?: unknown;
  /** Default: false. */
  falseValue?: unknown;
  /** The type must match too, so `1` and `'1'` do not pass for `true`. */
  strict?: boolean;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** One of two values. */
    boolean: BooleanOptions<Model>;
  }
}

/**
 * One of two values.
 *
 * @example
 * ```ts
 * @Rule.boolean({ trueValue: 'yes', falseValue: 'no' }) newsletter?: string;
 * ```
 */
export class BooleanValidator extends Validator<BooleanOptions> {
  static override readonly alias: string = 'boolean';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = { trueValue: ['any'], falseValue: ['any'], strict: ['boolean'] };
  override readonly valueType: ValueType | undefined =
    typeof (this.options.trueValue ?? true) === 'boolean' ? 'boolean' : undefined;

  check(value: unknown): Verdict {
    if (this.meaningOf(value) !== undefined) return true;
    const { trueValue = true, falseValue = false } = this.options;
    return { params: { trueValue: asParam(trueValue), falseValue: asParam(falseValue) } };
  }

  override toJsonSchema(): JsonSchema {
    const { trueValue = true, falseValue = false } = this.options;
    return trueValue === true && falseValue === false ? { type: 'boolean' } : { enum: [trueValue, falseValue] };
  }

  /** @internal */
  override traits(): Traits {
    const { trueValue = true, falseValue = false } = this.options;
    const params = { trueValue: String(trueValue), falseValue: String(falseValue) };
    return { takesOne: true, isSwitch: true, failures: [{ params }] };
  }

  /** @internal What an accepted value stands for. */
  meaningOf(value: unknown): boolean | undefined {
    const { trueValue = true, falseValue = false, strict } = this.options;
    const equal = strict ? (left: unknown, right: unknown) => left === right : looselyEqual;
    if (equal(value, trueValue)) return true;
    return equal(value, falseValue) ? false : undefined;
  }
}
