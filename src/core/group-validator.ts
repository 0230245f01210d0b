import type { RuleContext, Verdict } from './rule/context';
import { andThen, type MaybeAsync } from './util/maybe-async';
import { Validator } from './validator';

/** A rule that checks the values of all records of a call together. */
export abstract class GroupValidator<Options extends object> extends Validator<Options> {
  abstract override checkAll(contexts: readonly RuleContext[]): MaybeAsync<Verdict[]>;

  check(_value: unknown, context: RuleContext): MaybeAsync<Verdict> {
    return andThen(this.checkAll([context]), ([verdict]) => verdict);
  }
}
