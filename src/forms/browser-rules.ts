import { isBuiltIn } from '../core/rule/aliases';
import { itemRuleOf, traitsOf } from '../core/rule/inspect';
import type { Step } from '../core/plan/step';
import type { ValidatorLike } from '../core/rule/validator-like';
import { type Bag, isObject } from '../core/util/values';
import { isEncodable } from './encoding';
import { failuresOf, isWordable } from './failures';

// Which rules, and which of their options, a browser may be given. Each rule's own part is in its `traits()`.

/** The options of every rule that the server has already applied, or that only it can. */
const SERVER_OPTIONS = ['on', 'except', 'name', 'reads', 'skipOnUnchanged', 'enableClientValidation', 'whenClient'];

export const optionsOf = (validator: ValidatorLike | undefined) => (validator?.options ?? {}) as Bag;

export function isCustom(validator: ValidatorLike): boolean {
  return validator.alias === 'custom' || !isBuiltIn(validator.constructor);
}

export function isDateRule(validator: ValidatorLike): boolean {
  return traitsOf(validator).readsDates === true;
}

/** The name under which a page registers its counterpart of a custom rule. */
export function browserNameOf(validator: ValidatorLike): string | undefined {
  const hasOwnAlias = validator.alias !== 'custom' && Object.hasOwn(validator.constructor, 'alias');
  return hasOwnAlias ? validator.alias : validator.options.name;
}

export function sentOptionsOf(validator: ValidatorLike): Bag {
  // A built-in rule needs its params and templates only for messages, which are sent already worded.
  const worded = isCustom(validator)
    ? []
    : ['params', 'rule', 'message', ...failuresOf(validator).map(({ kind }) => kind)];
  const withheld = [...SERVER_OPTIONS, ...(traitsOf(validator).serverOptions ?? [])];
  const isSent = ([name, value]: [string, unknown]) =>
    value !== undefined &&
    !withheld.includes(name) &&
    !worded.includes(name) &&
    !(name === 'when' && typeof value === 'function');
  return Object.fromEntries(Object.entries(optionsOf(validator)).filter(isSent));
}

function runsInBrowser(validator: ValidatorLike, attribute: string): boolean {
  const isOffered = (validator.constructor as { runsInBrowser?: boolean }).runsInBrowser === true;
  return isOffered && !traitsOf(validator).needsServer?.(attribute);
}

/** Whether a page can run this rule with the same verdict and message as the server. */
export function canSend(validator: ValidatorLike, step: Step, locale: string | undefined): boolean {
  const { enableClientValidation, when, whenClient } = validator.options;
  const attribute = step.attribute.name;
  if (enableClientValidation === false || (typeof when === 'function' && whenClient === undefined)) return false;
  if (isCustom(validator)) {
    if (enableClientValidation !== true) return false;
    if (!browserNameOf(validator)) throw step.mistake('a custom rule needs a "name" for a page to register it under.');
  } else if (!runsInBrowser(validator, attribute)) return false;
  const inner = itemRuleOf(validator);
  return (
    isEncodable(sentOptionsOf(validator)) && isWordable(validator, locale) && (!inner || canSend(inner, step, locale))
  );
}

/** Whether the rule may change the value of its attribute. */
export function mayWrite(validator: ValidatorLike): boolean {
  const inner = itemRuleOf(validator);
  if (inner) return mayWrite(inner);
  // A custom rule that takes its context can call `set()`.
  if (isCustom(validator) && validator.seesModel) return true;
  return Boolean(traitsOf(validator).writes);
}

/** The other attributes that the rule writes to, which it does on the server alone. */
export function otherWritesOf(validator: ValidatorLike): string[] {
  const { writesTo } = traitsOf(itemRuleOf(validator) ?? validator);
  return writesTo === undefined ? [] : [writesTo];
}

/** The attribute that a `compare` rule looks at, given the names that the model has. */
export function comparedAttributeOf(validator: ValidatorLike, attribute: string, has: (name: string) => boolean) {
  const candidates = traitsOf(validator).compares ? (validator.reads?.(attribute) ?? []) : [];
  return candidates.findLast(has) ?? candidates[0];
}

/** The other attributes that the step needs. */
export function otherReadsOf(step: Step, has: (name: string) => boolean): string[] {
  const attribute = step.attribute.name;
  const readsOf = (validator: ValidatorLike | undefined): string[] => {
    if (!validator) return [];
    const { when, reads = [] } = validator.options;
    const compared = comparedAttributeOf(validator, attribute, has) ?? [];
    return [compared, isObject(when) ? Object.keys(when) : [], reads, readsOf(itemRuleOf(validator))].flat();
  };
  const batch = step.isBatch ? step.attributes.map(({ name }) => name) : [];
  return [...new Set([...batch, ...readsOf(step.validator)])];
}
