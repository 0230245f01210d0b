import type { RuleContext, Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import { type AnyModel, type OptionTypes, requiredOption, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import type { Field } from '../core/run/field';
import { looselyEqual } from '../core/util/equality';
import { isList, isObject, isPlainObject } from '../core/util/values';
import { Validator } from '../core/validator';
import { textOf } from '../messages/format';

type State = string | number | bigint | boolean | null;

export interface TransitionOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The values that may follow each value. One that is no key here is final. */
  allowed: Readonly<Partial<Record<string, readonly State[]>>>;
  /** The values that a record may start with. Default: any. */
  initial?: readonly State[];
}

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** A value that changes only along the given paths. */
    transition: TransitionOptions<Model>;
  }
}

function includes(states: readonly State[], value: unknown): boolean {
  return states.some((state) => looselyEqual(state, value));
}

/**
 * A value, such as a status, that changes only along the given paths. An unchanged value passes.
 *
 * @example
 * ```ts
 * @Rule.transition({ initial: ['new'], allowed: { new: ['paid', 'cancelled'], paid: ['shipped'] } }) status?: string;
 * ```
 */
export class TransitionValidator extends Validator<TransitionOptions> {
  static override readonly alias: string = 'transition';
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  static override readonly optionTypes: OptionTypes = { allowed: ['object'], initial: ['list'] };
  override readonly skipsEmpty: boolean = false;
  /** @internal */
  override readonly readsOld = true;
  private readonly successors: ReadonlyMap<string, readonly State[] | undefined>;

  constructor(options: TransitionOptions) {
    super(options);
    const allowed = requiredOption(this.options.allowed, 'allowed');
    if (!isPlainObject(allowed) || !Object.values(allowed).every((next) => next === undefined || isList(next)))
      throw new RuleConfigError(`option "allowed" takes a list for each value, as in { new: ['paid'] }.`);
    this.successors = new Map(Object.entries(allowed));
  }

  check(value: unknown, context: RuleContext): Verdict {
    const { run, step } = context as Field;
    if (run.isNew) return this.checkFirst(value);
    if (!run.differsFromOld(step.attribute, value)) return true;
    const old = run.old(step.attribute);
    if (looselyEqual(old, value)) return true;
    const next = isObject(old) ? undefined : this.successors.get(old === null ? 'null' : textOf(old));
    // A row that has no value yet starts as a new one does.
    if (!next && this.isEmpty(old)) return this.checkFirst(value);
    return includes(next ?? [], value) || { privateParams: { old } };
  }

  /** @internal */
  override traits(): Traits {
    return {
      takesOne: true,
      members: Object.values(this.options.allowed)
        .flat()
        .concat(this.options.initial ?? []),
    };
  }

  private checkFirst(value: unknown): Verdict {
    const { initial } = this.options;
    return !initial || this.isEmpty(value) || includes(initial, value) || { variant: 'initial' };
  }
}
