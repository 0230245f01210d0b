import { remember } from '../core/util/values';

/** The `maxlength` that each input came with, or -1. */
const written = new WeakMap<object, number>();

function setLimit(input: HTMLInputElement, limit: number): void {
  if (limit < 0) input.removeAttribute('maxlength');
  else input.maxLength = limit;
}

/**
 * Sets `maxlength` for one edit. A limit that is `derived` from the rules stops single keys alone: cutting pasted text
 * could leave another valid value, so the rule reports it instead.
 */
export function limitEdit({ target, data, inputType }: InputEvent, derived: number | undefined): void {
  const input = target as HTMLInputElement;
  const own = remember(written, input, () => input.maxLength);
  const isKey = inputType === 'insertText' && [...(data ?? '')].length === 1;
  const limit = derived === undefined ? own : isKey ? derived : -1;
  // Browsers count an emoji as two and the rules as one, so each gets an extra place.
  const text = input.value + (data ?? '');
  setLimit(input, limit > 0 ? limit + text.length - [...text].length : limit);
}

/** Autofill announces no edit, and must not be cut by the limit of the last key. */
export function endEdit({ target }: Event): void {
  if (written.get(target!) === -1) setLimit(target as HTMLInputElement, -1);
}
