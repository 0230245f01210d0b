import { addYieldingBuiltIns } from '../../core/rule/aliases';
import type { Verdict } from '../../core/rule/context';
import { RuleConfigError } from '../../core/rule/errors';
import type { AnyModel, OptionTypes, RuleOptions } from '../../core/rule/options';
import { Validator } from '../../core/validator';

export interface ConstraintOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The constraint's name in the database. */
  name: string;
}

declare module '../../validators/aliases' {
  interface YieldingAliases<Model> {
    /** A violation of this check or exclusion constraint is an issue on the attribute. */
    constraint: ConstraintOptions<Model>;
  }
}

/**
 * Claims a check or exclusion constraint for an attribute. It checks nothing itself: when the database refuses a write
 * because of that constraint, the write rejects with this rule's issue.
 *
 * @example
 * ```ts
 * @Rule.constraint({ name: 'seats_positive', message: 'Book at least one seat.' })
 * seats!: number;
 * ```
 */
export class ConstraintValidator extends Validator {
  static override readonly alias: string = 'constraint';
  static override readonly optionTypes: OptionTypes = {};
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  /** @internal */
  readonly constraintName: string;

  constructor({ name, ...options } = {} as ConstraintOptions) {
    // A rule's own name must be unique in its class, but several attributes may claim one constraint.
    super(options);
    if (typeof name !== 'string' || name === '')
      throw new RuleConfigError('option "name" takes the name of a constraint.');
    this.constraintName = name;
  }

  check(): Verdict {
    return true;
  }
}

addYieldingBuiltIns({ constraint: ConstraintValidator });
