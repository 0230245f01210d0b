import { remember } from '../util/values';
import type { ValidatorLike } from './validator-like';
import { builtInBaseOf } from './aliases';
import type { Traits } from './traits';

const known = new WeakMap<ValidatorLike, Traits>();

function findTraits(validator: ValidatorLike): Traits {
  const base = builtInBaseOf(validator.constructor);
  // Called on the built-in class, since a user's subclass may use the name `traits` for something else.
  const traits = base?.prototype.traits.call(validator) ?? {};
  if (base?.alias === validator.alias) return traits;
  // A subclass with an alias of its own is another rule, but it still has its parent's effects and private options.
  const { writes, writesTo, serverOptions } = traits;
  return { writes: writes && 'replaces', writesTo, serverOptions };
}

export function traitsOf(validator: ValidatorLike): Traits {
  return remember(known, validator, () => findTraits(validator));
}

/** The rule that `each` applies to its items. */
export function itemRuleOf(validator: ValidatorLike): ValidatorLike | undefined {
  return validator.alias === 'each' ? (validator as { inner?: ValidatorLike }).inner : undefined;
}
