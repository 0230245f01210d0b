import type { Verdict } from '../core/rule/context';
import { looselyEqual } from '../core/util/equality';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { trimText } from '../core/util/values';
import { Validator, type ValueType } from '../core/validator';
import { asParam } from './params';
import { isUntouchedInput } from './uploads/untouched';

export interface RequiredOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The one value that passes, such as `true` for a box that must be ticked. */
  requiredValue?: unknown;
  /** Only null and undefined are missing; with `requiredValue`, the match must be exact. */
  strict?: boolean;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** The value is not missing or blank. */
    required: RequiredOptions<Model>;
  }
}

/**
 * The value is not missing or blank.
 *
 * @example
 * ```ts
 * @Rule.required({ requiredValue: true }) acceptsTerms?: boolean;
 * ```
 */
export class RequiredValidator extends Validator<RequiredOptions> {
  static override readonly alias: string = 'required';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = { requiredValue: ['any'], strict: ['boolean'] };
  override readonly skipsEmpty: boolean = false;
  override readonly valueType: ValueType | undefined =
    typeof this.options.requiredValue === 'boolean' ? 'boolean' : undefined;

  /** @internal */
  override get passesFilled(): boolean {
    return (this.options.requiredValue ?? null) === null;
  }

  check(value: unknown): Verdict {
    const { requiredValue, strict } = this.options;
    if (requiredValue === undefined || requiredValue === null) {
      if (strict) return value !== null && value !== undefined;
      if (value === undefined || isUntouchedInput(value)) return false;
      return !this.isEmpty(typeof value === 'string' ? trimText(value) : value);
    }
    const matches = strict ? value === requiredValue : looselyEqual(value, requiredValue);
    return matches || { variant: 'value', params: { requiredValue: asParam(requiredValue) } };
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema | undefined {
    const { requiredValue, strict } = this.options;
    context.requires();
    if (requiredValue !== undefined && requiredValue !== null) return { enum: [requiredValue] };
    return strict ? undefined : { minLength: 1, pattern: '\\S', minItems: 1 };
  }

  /** @internal */
  override traits(): Traits {
    const { requiredValue = null } = this.options;
    if (requiredValue === null) return {};
    return { failures: [{ variant: 'value', params: { requiredValue: asParam(requiredValue) } }] };
  }
}
