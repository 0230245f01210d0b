import type { Verdict } from '../core/rule/context';
import type { OptionTypes, RuleOptions } from '../core/rule/options';
import { Validator } from '../core/validator';

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Opens the attribute to mass assignment. */
    safe: RuleOptions<Model>;
    /** Bars the attribute from mass assignment. */
    unsafe: RuleOptions<Model>;
  }
}

/**
 * Checks nothing, and opens its attributes to mass assignment.
 *
 * @example
 * ```ts
 * @Rule.safe() note?: string;
 * ```
 */
export class SafeValidator extends Validator {
  static override readonly alias: string = 'safe';
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  static override readonly optionTypes: OptionTypes = {};
  /** @internal */
  override readonly marks: 'safe' | 'unsafe' = 'safe';

  check(): Verdict {
    return true;
  }
}

/** Checks nothing, and bars its attributes from mass assignment whatever other rules they have. */
export class UnsafeValidator extends SafeValidator {
  static override readonly alias: string = 'unsafe';
  /** @internal */
  override readonly marks = 'unsafe';
}
