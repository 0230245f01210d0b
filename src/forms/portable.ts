import { isBuiltIn } from '../core/rule/aliases';
import { itemRuleOf } from '../core/load/grants';
import type { Step } from '../core/plan/step';
import type { Validator } from '../core/validator';
import { type Bag, isObject } from '../core/util/values';
import { isPortable } from './encoding';
import { failuresOf, hasBrowserTwin, isWordable } from './failures';

// Which rules, and which of their options, a browser may be given.

const DATE_RULES = ['date', 'datetime', 'time'];

/** Options that the server has already applied, or that only it can. The rule is no stricter without them. */
const LEFT_BEHIND = [
  ...['on', 'except', 'name', 'reads', 'skipOnUnchanged', 'enableClientValidation', 'whenClient'],
  ...['checkDNS', 'resolver', 'dnsTimeout', 'passOnDnsFailure'],
  ...['timestampAttribute', 'timestampAttributeFormat', 'timestampAttributeTimeZone'],
];

export const optionsOf = (validator: Validator | undefined) => (validator?.options ?? {}) as Bag;

export function isCustom(validator: Validator): boolean {
  return validator.alias === 'custom' || !isBuiltIn(validator.constructor);
}

export function isDateRule({ alias }: Validator): boolean {
  return DATE_RULES.includes(alias);
}

/** The name under which a page registers its counterpart of a custom rule. */
export function browserNameOf(validator: Validator): string | undefined {
  const hasOwnAlias = validator.alias !== 'custom' && Object.hasOwn(validator.constructor, 'alias');
  return hasOwnAlias ? validator.alias : validator.options.name;
}

export function sentOptionsOf(validator: Validator): Bag {
  // A built-in rule needs its params and templates only for messages, which are sent already worded.
  const worded = isCustom(validator)
    ? []
    : ['params', 'rule', 'message', ...failuresOf(validator).map(({ kind }) => kind)];
  const isSent = ([name, value]: [string, unknown]) =>
    value !== undefined &&
    !LEFT_BEHIND.includes(name) &&
    !worded.includes(name) &&
    !(name === 'when' && typeof value === 'function');
  return Object.fromEntries(Object.entries(optionsOf(validator)).filter(isSent));
}

function isSameInBrowser(validator: Validator, attribute: string): boolean {
  if (!isDateRule(validator)) return true;
  const { locale, timestampAttribute, skipOnEmpty } = optionsOf(validator);
  // Browsers spell the names of months in their own ways. A rule that converts also accepts what it has written.
  return locale === undefined && (!timestampAttribute || (timestampAttribute !== attribute && skipOnEmpty !== false));
}

export function canTravel(validator: Validator, step: Step, locale: string | undefined): boolean {
  const { enableClientValidation, when, whenClient } = validator.options;
  const attribute = step.attribute.name;
  if (enableClientValidation === false || (typeof when === 'function' && whenClient === undefined)) return false;
  if (isCustom(validator)) {
    if (enableClientValidation !== true) return false;
    if (!browserNameOf(validator)) throw step.mistake('a custom rule needs a "name" for a page to register it under.');
  } else if (!hasBrowserTwin(validator) || !isSameInBrowser(validator, attribute)) return false;
  const inner = itemRuleOf(validator);
  return (
    isPortable(sentOptionsOf(validator)) && isWordable(validator, locale) && (!inner || canTravel(inner, step, locale))
  );
}

/** Whether the rule may change the value of its attribute. */
export function mayWrite(validator: Validator): boolean {
  const inner = itemRuleOf(validator);
  if (inner) return mayWrite(inner);
  // A custom rule that takes its context can call `set()`.
  if (isCustom(validator) && validator.seesModel) return true;
  const { defaultScheme, normalize, expandIPv6 } = optionsOf(validator);
  return ['trim', 'default', 'filter'].includes(validator.alias) || Boolean(defaultScheme ?? (normalize || expandIPv6));
}

/** The attributes into which a date rule writes, which it does on the server alone. */
export function otherWritesOf(validator: Validator): string[] {
  const { timestampAttribute } = optionsOf(itemRuleOf(validator) ?? validator);
  return typeof timestampAttribute === 'string' ? [timestampAttribute] : [];
}

/** The attribute that a `compare` rule looks at, given the names that the model has. */
export function comparedAttributeOf(validator: Validator, attribute: string, has: (name: string) => boolean) {
  const candidates = validator.alias === 'compare' ? (validator.reads?.(attribute) ?? []) : [];
  return candidates.findLast(has) ?? candidates[0];
}

/** The other attributes that the step needs. */
export function otherReadsOf(step: Step, has: (name: string) => boolean): string[] {
  const attribute = step.attribute.name;
  const readsOf = (validator: Validator | undefined): string[] => {
    if (!validator) return [];
    const { when, reads = [] } = validator.options;
    const compared = comparedAttributeOf(validator, attribute, has) ?? [];
    return [compared, isObject(when) ? Object.keys(when) : [], reads, readsOf(itemRuleOf(validator))].flat();
  };
  const batch = step.isBatch ? step.attributes.map(({ name }) => name) : [];
  return [...new Set([...batch, ...readsOf(step.validator)])];
}
