import type { Verdict } from '../core/rule/context';
import type { JsonSchema } from '../core/rule/json-schema';
import type { OptionTypes, RuleOptions } from '../core/rule/options';
import { Validator } from '../core/validator';
import { isUntouchedInput } from './uploads/untouched';

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** The value is empty. */
    absent: RuleOptions<Model>;
  }
}

/**
 * The value is empty. It is meant for `when` and `on`.
 *
 * @example
 * ```ts
 * @Rule.absent({ when: { kind: 'person' } }) vatId?: string;
 * ```
 */
export class AbsentValidator extends Validator {
  static override readonly alias: string = 'absent';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {};
  /** @internal */
  override readonly checksPresence = true;

  check(value: unknown): Verdict {
    return this.isEmpty(value) || isUntouchedInput(value);
  }

  override toJsonSchema(): JsonSchema {
    return { enum: [null, '', []] };
  }
}
