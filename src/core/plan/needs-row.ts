import { itemRuleOf } from '../rule/inspect';
import type { Step } from './step';

/** Whether a change to a stored record can take this step only in the write, which has the row. */
export function needsStoredRow({ validator, mayReadAnything, skipOnUnchanged }: Step): boolean {
  const { isLookup, readsOld, alias } = itemRuleOf(validator) ?? validator;
  // A captcha can be checked only once, and that is left to the write.
  return mayReadAnything || skipOnUnchanged || isLookup || readsOld || alias === 'captcha';
}
