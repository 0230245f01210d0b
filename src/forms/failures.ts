import type { Messages } from '../browser/protocol';
import { hasOwnAlias } from '../core/rule/aliases';
import type { Failure } from '../core/rule/context';
import { traitsOf } from '../core/rule/inspect';
import type { ValidatorLike } from '../core/rule/validator-like';
import type { Bag } from '../core/util/values';
import { findTemplate, wordMessage } from '../messages/wording';

// The server words every way in which a rule can fail, so that a page needs no catalogue and no formatter, and gets the
// work of the application's `translate` hook too. A parameter that only the browser knows stays as `{name}`.

export function failuresOf(validator: ValidatorLike): Failure[] {
  return (traitsOf(validator).failures ?? [{}]).filter((failure) => failure !== false);
}

function requestFor(validator: ValidatorLike, { kind, variant }: Failure, locale: string | undefined) {
  const { alias, options } = validator;
  const template = (options as Bag)[kind ?? 'message'] as string | undefined;
  return {
    code: kind === undefined ? alias : `${alias}.${kind}`,
    variant,
    template,
    locale,
    isOwnCode: hasOwnAlias(validator),
  };
}

/** A page can put a value into a message, but it can neither format it nor choose a wording by it. */
export function isWordable(validator: ValidatorLike, locale: string | undefined): boolean {
  const placeholders = failuresOf(validator).flatMap(({ params = {} }) =>
    Object.keys(params).filter((name) => params[name] === `{${name}}`),
  );
  const late = ['value', ...(traitsOf(validator).pageParams ?? []), ...placeholders];
  const formats = new RegExp(`\\{\\s*(?:${late.join('|')})\\s*,`);
  return failuresOf(validator).every(
    (failure) => !formats.test(findTemplate(requestFor(validator, failure, locale)).text),
  );
}

/** `known` holds the label as `attribute`, and whatever else depends on the model. */
export function messagesOf(validator: ValidatorLike, known: Bag, locale: string | undefined): Messages {
  // Named, so that the formatter knows them for parameters and keeps an apostrophe before them.
  const late = Object.fromEntries((traitsOf(validator).pageParams ?? []).map((name) => [name, `{${name}}`]));
  const entries = failuresOf(validator).map((failure) => {
    const request = requestFor(validator, failure, locale);
    const values = { ...late, ...validator.options.params, ...failure.params, ...known, value: '{value}' };
    const key = failure.variant === undefined ? request.code : `${request.code}:${failure.variant}`;
    return [key, wordMessage({ ...request, values })] as const;
  });
  return Object.fromEntries(entries);
}
