import type { RuleContext, Verdict } from '../core/rule/context';
import type { OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import type { Field } from '../core/run/field';
import { looselyEqual } from '../core/util/equality';
import { isObject } from '../core/util/values';
import { Validator } from '../core/validator';

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** The write carries the version that the row has now. */
    version: RuleOptions<Model>;
  }
}

/**
 * Refuses a stale edit: a write must carry the version that the row has now, or none.
 *
 * @example
 * ```ts
 * @VersionColumn() @Rule.version() version!: number;
 * ```
 */
export class VersionValidator extends Validator {
  static override readonly alias: string = 'version';
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  static override readonly optionTypes: OptionTypes = {};
  /** @internal */
  override readonly readsOld = true;

  check(value: unknown, context: RuleContext): Verdict {
    const { run, step } = context as Field;
    if (run.isNew) return !isObject(value) && /^\d+$/.test(String(value));
    // A hidden field sends the number as text.
    return !run.differsFromOld(step.attribute, value) || looselyEqual(run.old(step.attribute), value);
  }

  /** @internal */
  override traits(): Traits {
    return { takesOne: true };
  }
}
