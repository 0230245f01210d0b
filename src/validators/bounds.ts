import { RuleConfigError } from '../core/rule/errors';

/** Throws for the bounds of a length, a size or a count that nothing could lie between. */
export function checkBounds(min: unknown = 0, max: unknown = Infinity): void {
  if (typeof min !== 'number' || typeof max !== 'number' || !(min >= 0 && max >= 0)) {
    throw new RuleConfigError('its limits must be numbers that are not negative.');
  }
  if (min > max) throw new RuleConfigError('its minimum is above its maximum.');
}
