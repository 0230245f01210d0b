import { overlap } from '../core/rule/attribute';
import { traitsOf } from '../core/rule/inspect';
import { shapeOf } from '../core/record/table-hooks';
import type { Step } from '../core/plan/step';
import type { Binding } from './binding';
import { isLoadedAsSent } from './loading';
import { canSend, isDateRule, mayWrite, otherReadsOf, otherWritesOf } from './browser-rules';

// The browser must never refuse what the server accepts. So a rule is sent only if it sees the same values there.

export interface BrowserSteps {
  /** The steps of the attribute that the browser can run. */
  readonly steps: readonly Step[];
  /** Whether the browser cannot work out the value that the server's rules begin with. */
  readonly isOpaque: boolean;
}

/**
 * Whether the rules will start from just what the field sends. `isEnabled` is the `enableClientValidation` option of
 * the field or its form, where one of them gives it.
 */
function isPredictable(binding: Binding, isEnabled: boolean | undefined): boolean {
  // A listener may fill or change any attribute, unless the form vouches that it does not.
  const mayBeChanged = binding.type.listeners.beforeValidate.length > 0 && isEnabled !== true;
  return binding.isGoverned && !mayBeChanged && isLoadedAsSent(binding, binding.attribute);
}

/**
 * Picks the steps to send with a field. Once a step that stays on the server may have changed an attribute, no later
 * step that reads it is sent.
 */
export function browserStepsOf(
  binding: Binding,
  isEnabled: boolean | undefined,
  locale: string | undefined,
): BrowserSteps {
  const { type, plan, isNew, steps: own } = binding;
  if (!isPredictable(binding, isEnabled)) return { steps: [], isOpaque: true };
  if (isEnabled === false) {
    return { steps: [], isOpaque: own.some(({ validator }) => mayWrite(validator) || isDateRule(validator)) };
  }
  const changed: string[] = [];
  const isSendable = (step: Step) => canSend(step.validator, step, locale) && (isNew || !step.skipOnUnchanged);
  const knows = ({ validator, attribute }: Step, name: string) => {
    if (changed.some((other) => overlap(other, name)) || !isLoadedAsSent(binding, name)) return false;
    // A relation's key becomes a record, of which the browser can tell only whether it is there.
    if (shapeOf(type)?.relations.has(name)) return validator.alias === 'required' && name === attribute.name;
    // Dates are compared in the formats of their own rules.
    const isDateOf = (other: Step) => other.attribute.name === name && isDateRule(other.validator);
    return !traitsOf(validator).compares || plan.steps.filter(isDateOf).every(isSendable);
  };
  const steps: Step[] = [];
  for (const step of plan.steps) {
    const isOwn = own.includes(step);
    const writes = mayWrite(step.validator);
    const isSent =
      (isOwn || writes) &&
      isSendable(step) &&
      [step.attribute.name, ...otherReadsOf(step, binding.has)].every((name) => knows(step, name));
    if (isSent && isOwn) steps.push(step);
    if (!isSent && writes) changed.push(...step.attributes.map(({ name }) => name));
    changed.push(...otherWritesOf(step.validator));
  }
  return { steps, isOpaque: false };
}

/** The steps of the attribute, up to the first that may change its value in a way that HTML cannot allow for. */
export function stepsOnSentValue(binding: Binding, isEnabled: boolean | undefined): Step[] {
  if (!isPredictable(binding, isEnabled)) return [];
  const own = binding.steps;
  const steps: Step[] = [];
  for (const step of binding.plan.steps) {
    const { validator } = step;
    const keepsMeaning = traitsOf(validator).writes === 'tidies';
    const written = mayWrite(validator) && !keepsMeaning ? step.attributes.map(({ name }) => name) : [];
    if (own.includes(step) && validator.options.enableClientValidation !== false) steps.push(step);
    if ([...written, ...otherWritesOf(validator)].some((name) => overlap(name, binding.attribute))) break;
  }
  return steps.filter((step) => binding.isNew || !step.skipOnUnchanged);
}
