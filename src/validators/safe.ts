import type { Verdict } from '../core/rule/context';
import type { OptionTypes } from '../core/rule/options';
import { Validator } from '../core/validator';

/** Checks nothing, and opens its attributes to mass assignment. */
export class SafeValidator extends Validator {
  static override readonly alias: string = 'safe';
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
