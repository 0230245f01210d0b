import { type Bag, isObject, remember, toList, trimText } from '../util/values';
import type { Expectation } from './value-type';

// A decimal column loads one and a half as '1.500', which is also how a German writes 1500. Only `load()` knows which of
// the two an attribute holds.

const typed = new WeakMap<object, Map<string, Set<string>>>();

/** Notes that input gave this value to a property, if a rule is going to read it in a locale's spelling. */
export function noteTyped(model: object, property: string, value: unknown, { isLocalized }: Expectation): void {
  if (!isLocalized) return;
  const texts = toList(value).filter((item) => typeof item === 'string');
  remember(typed, model, () => new Map()).set(property, new Set(texts.map(trimText)));
}

function typedFor(model: object, attribute: string): Set<string> | undefined {
  const path = attribute.split('.');
  const holder = path.slice(0, -1).reduce<unknown>((outer, key) => (outer as Bag | undefined)?.[key], model);
  return isObject(holder) ? typed.get(holder)?.get(path.at(-1)!) : undefined;
}

/** Whether `value` is text that `load()` gave the attribute, and that its rule has still to read. */
export function isTyped(model: object, attribute: string, value: unknown): boolean {
  return typeof value === 'string' && typedFor(model, attribute)?.has(trimText(value)) === true;
}

export function forgetTyped(model: object, attribute: string, text: string): void {
  typedFor(model, attribute)?.delete(trimText(text));
}
