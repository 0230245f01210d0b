import { classNamed } from '../core/rule/aliases';
import type { ValidatorClass } from '../core/validator';
import '../validators/built-ins';

/**
 * Loads a built-in rule. This version serves the CommonJS build which has them all. The browser build replaces the
 * module with one that downloads a file per rule (`filePerRule` in scripts/browser/lazy-rules.mjs). There, a number
 * rule with a `locale` is a file of its own.
 */
export async function loadRule(alias: string, _hasLocale: boolean): Promise<ValidatorClass> {
  return classNamed(alias) as ValidatorClass;
}
