import type { Step } from '../core/plan/step';
import { isEmpty } from '../core/util/values';
import { FileValidator } from '../validators/file';
import type { StringValidator } from '../validators/string';
import type { Binding } from './binding';
import { expectationFor } from './loading';
import { optionsOf } from './browser-rules';
import { stepsOnSentValue } from './browser-steps';

/** What HTML itself can say of an attribute's rules. */
export interface Constraints {
  readonly required: boolean;
  /** The one value that passes, as for a box that must be ticked. */
  readonly requiredValue: unknown;
  /** Written only on request, since a browser cuts pasted text to it without a word. */
  readonly maxlength: number | undefined;
  readonly accept: string | undefined;
  readonly multiple: boolean;
}

function acceptOf({ extensions, mimeTypes, alias }: FileValidator): string | undefined {
  // A dialogue offers whatever matches any entry, and knows only the last part of `.tar.gz`.
  const types = extensions.length > 0 ? extensions.map((extension) => `.${extension.split('.').at(-1)}`) : mimeTypes;
  return [...new Set(types)].join(',') || (alias === 'image' ? 'image/*' : undefined);
}

function refusesBlank(step: Step, isBlankNull: boolean): boolean {
  const { alias } = step.validator;
  const { strict, requiredValue } = optionsOf(step.validator);
  if (step.skipOnEmpty) return false;
  if (alias !== 'required') return ['file', 'image', 'captcha'].includes(alias);
  return requiredValue === undefined || requiredValue === null ? !strict || isBlankNull : !isEmpty(requiredValue);
}

export function constraintsOf(binding: Binding, isEnabled: boolean | undefined): Constraints {
  const steps = stepsOnSentValue(binding, isEnabled);
  const { isBlankNull } = expectationFor(binding);
  const always = steps.filter((step) => !step.when && !optionsOf(step.validator).isEmpty);
  const filled = steps.findIndex(({ validator }) => validator.alias === 'default');
  const required = always.filter(
    (step) => refusesBlank(step, isBlankNull) && (filled < 0 || steps.indexOf(step) < filled),
  );
  const lengths = always
    .filter(({ validator }) => validator.alias === 'string')
    .map(({ validator }) => (validator as StringValidator).bounds)
    .flatMap(({ max, exact }) => exact ?? max ?? [])
    .filter(Number.isFinite);
  // Neither attribute refuses anything, so they may follow from a rule that stays on the server.
  const upload = binding.steps.find((step) => step.validator instanceof FileValidator && !step.when);
  const files = upload?.validator as FileValidator | undefined;
  return {
    required: required.length > 0,
    requiredValue: required.map((step) => optionsOf(step.validator).requiredValue).find((value) => value !== undefined),
    maxlength: lengths.length > 0 ? Math.min(...lengths) : undefined,
    accept: files && acceptOf(files),
    multiple: files !== undefined && files.maxFiles > 1,
  };
}
