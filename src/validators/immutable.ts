import type { RuleContext, Verdict } from '../core/rule/context';
import type { OptionTypes, RuleOptions } from '../core/rule/options';
import type { Field } from '../core/run/field';
import { Validator } from '../core/validator';

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** A stored record keeps the value. */
    immutable: RuleOptions<Model>;
  }
}

/**
 * A stored record keeps the value, null included.
 *
 * @example
 * ```ts
 * @Rule.immutable({ when: { status: ['paid', 'shipped'] } }) total?: number;
 * ```
 */
export class ImmutableValidator extends Validator {
  static override readonly alias: string = 'immutable';
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  static override readonly optionTypes: OptionTypes = {};
  override readonly skipsEmpty: boolean = false;
  /** @internal */
  override readonly readsOld = true;

  check(value: unknown, context: RuleContext): Verdict {
    const { run, step } = context as Field;
    return !run.differsFromOld(step.attribute, value);
  }
}
