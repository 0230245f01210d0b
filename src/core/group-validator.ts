import type { RuleContext, Verdict } from './rule/context';
import { andThen, type MaybeAsync } from './util/maybe-async';
import { Validator } from './validator';

/** The base of rules that check the values of all records in a session at once, as `unique` does with one query. */
export abstract class GroupValidator<Options extends object> extends Validator<Options> {
  abstract override checkAll(contexts: readonly RuleContext[]): MaybeAsync<Verdict[]>;

  check(_value: unknown, context: RuleContext): MaybeAsync<Verdict> {
    return andThen(this.checkAll([context]), ([verdict]) => verdict);
  }
}
