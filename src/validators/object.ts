import type { Verdict } from '../core/rule/context';
import type { JsonSchema } from '../core/rule/json-schema';
import type { OptionTypes, RuleOptions } from '../core/rule/options';
import { isPlainObject } from '../core/util/values';
import { Validator } from '../core/validator';

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** A plain object. */
    object: RuleOptions<Model>;
  }
}

/**
 * A plain object, as a literal or JSON gives it: no list, and no instance of a class.
 *
 * @example
 * ```ts
 * @Rule.object() settings?: Record<string, unknown>;
 * ```
 */
export class ObjectValidator extends Validator {
  static override readonly alias: string = 'object';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {};
  /** @internal */
  override readonly checksEmptyList = true;

  check(value: unknown): Verdict {
    return isPlainObject(value);
  }

  override toJsonSchema(): JsonSchema {
    return { type: 'object' };
  }
}
