import { type Bag, isList, isObject, isPlainObject } from '../util/values';
import { emptyBag, expand, isBracketed, isFormEntries, keysOfName } from './form-data';

/** A request's data, split into what lies under the form's name and the rest. */
export interface Input {
  readonly form: unknown;
  readonly top: Bag;
  /** Whether it came as a form's entries, where a list of one looks like a single value. */
  readonly isFlat: boolean;
}

const NO_FORM = [''];

// Each level of records can take a name and an index, and the form takes some more.
const keysFor = (maxDepth: number) => Math.min(2 * maxDepth + 8, 2 ** 31);

export function ownValue(holder: unknown, key: string): unknown {
  return isObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;
}

/** What `holder` says about `name`, including what it says under keys such as `name.city`. */
export function valueWithin(holder: Bag, name: string): unknown {
  const value = ownValue(holder, name);
  const dotted = Object.keys(holder).filter((key) => key.startsWith(`${name}.`));
  if (dotted.length === 0 || !(value === undefined || isPlainObject(value))) return value;
  return { ...Object.fromEntries(dotted.map((key) => [key.slice(name.length + 1), holder[key]])), ...value };
}

function isBranch(value: unknown): value is Bag {
  return isList(value) || isPlainObject(value);
}

/** Joins a parsed body with the uploads that were put beside it under their field names. */
function join(parsed: unknown, added: unknown): unknown {
  if (!isBranch(parsed) || !isBranch(added)) return added !== undefined && !parsed ? added : parsed;
  const joined = Object.assign(emptyBag(), parsed);
  for (const [key, value] of Object.entries(added)) joined[key] = join(joined[key], value);
  return joined;
}

function hasBracketedKey(data: Bag): boolean {
  for (const key in data) if (isBracketed(key) && Object.hasOwn(data, key)) return true;
  return false;
}

function topOf(data: Bag, formKey: string, maxDepth: number): Bag {
  if (!hasBracketedKey(data)) return data;
  const entries = Object.entries(data);
  const bracketed = entries.filter(([name]) => isBracketed(name));
  const top = expand(bracketed, keysFor(maxDepth));
  for (const [name, value] of entries) {
    // No bracketed name can add to a value that the application put beside the body.
    if (name === formKey) top[name] = join(value, top[name]);
    else if (!isBracketed(name) && (value !== '' || !(name in top))) top[name] = value;
  }
  return top;
}

export function readInput(data: unknown, formName: string, maxDepth: number): Input {
  if (!isObject(data)) return { form: undefined, top: {}, isFlat: false };
  const formKeys = formName === '' ? NO_FORM : keysOfName(formName);
  const isFlat = isFormEntries(data);
  const top = isFlat ? expand(data, keysFor(maxDepth)) : topOf(data, formKeys[0]!, maxDepth);
  return { form: formName === '' ? undefined : formKeys.reduce<unknown>(ownValue, top), top, isFlat };
}
