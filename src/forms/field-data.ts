import {
  type AttributeData,
  type FieldData,
  type RuleData,
  type StateClasses,
  type Triggers,
  USUALLY_EXPECTED,
  type ValidatorData,
} from '../browser/protocol';
import { sameData } from '../core/util/equality';
import { itemRuleOf, traitsOf } from '../core/rule/inspect';
import type { Expectation } from '../core/load/value-type';
import type { Step } from '../core/plan/step';
import type { ValidatorLike } from '../core/rule/validator-like';
import { RequiredValidator } from '../validators/required';
import type { Binding } from './binding';
import { ANSWER_SUFFIX } from './controls';
import { messagesOf } from './failures';
import type { FieldSetup, FieldSpec } from './field-setup';
import { expectationFor } from './loading';
import type { FormClasses } from './options';
import { browserNameOf, comparedAttributeOf, isCustom, mayWrite, otherReadsOf, sentOptionsOf } from './browser-rules';
import { browserStepsOf } from './browser-steps';

export function triggersOf({ validateOnChange, validateOnBlur, validateOnType, validationDelay }: Triggers): Triggers {
  return { validateOnChange, validateOnBlur, validateOnType, validationDelay };
}

export function stateClassesOf({ invalid, valid, fieldInvalid }: FormClasses): StateClasses {
  return { invalid, valid, fieldInvalid };
}

function unlessEmpty<Value extends object>(value: Value): Value | undefined {
  return Object.keys(value).length > 0 ? value : undefined;
}

function validatorDataOf(validator: ValidatorLike, binding: Binding, locale: string | undefined): ValidatorData {
  const { attribute } = binding;
  const { when, whenClient, message } = validator.options;
  const compared = comparedAttributeOf(validator, attribute, binding.has);
  // A batch rule reports on each of its attributes, so the browser puts the label in.
  const labels = { attribute: validator.options.batch ? '{attribute}' : binding.labelOf(attribute, locale) };
  const known = compared === undefined ? labels : { ...labels, compareTo: binding.labelOf(compared, locale) };
  const messages = messagesOf(validator, known, locale);
  const inner = itemRuleOf(validator);
  const data = {
    alias: validator.alias,
    options: unlessEmpty({ ...sentOptionsOf(validator), ...(compared && { compareAttribute: compared }) }),
    messages: unlessEmpty(messages),
    whenClient: typeof when === 'function' ? whenClient : undefined,
    inner: inner && validatorDataOf(inner, binding, locale),
  };
  if (!isCustom(validator)) return data;
  return {
    ...data,
    alias: browserNameOf(validator)!,
    code: validator.alias,
    options: { ...data.options, skipOnEmpty: validator.options.skipOnEmpty ?? validator.skipsEmpty },
    // The page's validator may bring a message, which gives way only to the rule's own.
    messages: { ...(message !== undefined && messages), '': messages[validator.alias] ?? '' },
  };
}

function ruleDataOf(step: Step, binding: Binding, locale: string | undefined): RuleData {
  const { validator } = step;
  return {
    order: step.order,
    ...validatorDataOf(validator, binding, locale),
    reads: unlessEmpty(otherReadsOf(step, binding.has)),
    batch: step.isBatch ? step.attributes.map(({ name }) => name) : undefined,
    awaits: comparedAttributeOf(validator, binding.attribute, binding.has),
    writes: mayWrite(validator) || undefined,
  };
}

function expectedOf(binding: Binding, sent: readonly Step[]): Partial<Expectation> | undefined {
  const expected = expectationFor(binding);
  // Members matter only where text becomes a number, and must not give away a range that stays on the server.
  const hidesRange = binding.steps.some(
    (step) => traitsOf(itemRuleOf(step.validator) ?? step.validator).members && !sent.includes(step),
  );
  const members = hidesRange ? [] : expected.members.filter((member) => typeof member === 'number');
  const isUnusual = ([key, value]: [string, unknown]) => !sameData(value, USUALLY_EXPECTED[key as keyof Expectation]);
  return unlessEmpty(Object.fromEntries(Object.entries({ ...expected, members }).filter(isUnusual)));
}

/** What a browser needs to check one attribute. `isEnabled` is the option `enableClientValidation`, if it is given. */
export function attributeDataOf(
  binding: Binding,
  isEnabled: boolean | undefined,
  locale: string | undefined,
): AttributeData {
  const { steps, isOpaque } = browserStepsOf(binding, isEnabled, locale);
  return {
    attribute: binding.attribute,
    label: binding.labelOf(binding.attribute, locale),
    rules: unlessEmpty(steps.map((step) => ruleDataOf(step, binding, locale))),
    expected: isOpaque ? undefined : expectedOf(binding, steps),
    isOpaque: isOpaque || undefined,
    isSet: binding.isSet || undefined,
  };
}

/** Everything that the browser is told about a field. */
export function fieldDataOf(setup: FieldSetup, spec: FieldSpec, classes: FormClasses, isRequired: boolean): FieldData {
  const { form, options, binding } = setup;
  const { locale } = form;
  const isEnabled = options.enableClientValidation ?? form.enableClientValidation;
  const common = {
    attribute: binding.attribute,
    label: binding.labelOf(binding.attribute, locale),
    ...triggersOf(options),
    classes: options.classes && stateClassesOf(classes),
  };
  if (spec.kind === 'captcha') {
    // Only a blank answer can be refused without using the challenge up.
    const blank = { order: -1, ...validatorDataOf(new RequiredValidator(), binding, locale) };
    return { ...common, suffix: ANSWER_SUFFIX, rules: isRequired && isEnabled !== false ? [blank] : undefined };
  }
  return {
    ...common,
    ...attributeDataOf(binding, isEnabled, locale),
    // An AJAX check carries no files.
    ajax: (spec.kind !== 'file' && (options.enableAjaxValidation ?? form.enableAjaxValidation)) || undefined,
  };
}
