import type { Failure } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';

/** Throws for the bounds of a length, a size or a count that nothing could lie between. */
export function checkBounds(min: unknown = 0, max: unknown = Infinity): void {
  if (typeof min !== 'number' || typeof max !== 'number' || !(min >= 0 && max >= 0)) {
    throw new RuleConfigError('its limits must be numbers that are not negative.');
  }
  if (min > max) throw new RuleConfigError('its minimum is above its maximum.');
}

/**
 * For `Traits.failures`: the failure that a bound leads to, with the bound as the parameter `name`, or false if the
 * rule has no such bound. A `Date` stays a placeholder, since the page writes it in the format that the user typed.
 */
export function failureAt(kind: string, name: string, bound: unknown): Failure | false {
  const param = typeof bound === 'bigint' ? String(bound) : typeof bound === 'object' ? `{${name}}` : bound;
  return bound !== undefined && { kind, params: { [name]: param } };
}
