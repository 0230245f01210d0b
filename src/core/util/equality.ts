import { isBytes, isDate, isList, isObject, isPlainObject, setOwn } from './values';

function spelling(value: unknown): string | undefined {
  switch (typeof value) {
    case 'string':
      return value;
    case 'number':
    case 'bigint':
      return String(value);
    case 'boolean':
      return value ? '1' : '0';
    default:
      return undefined;
  }
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Whether `text` is a plain decimal number: no spaces, separators, hexadecimal or `Infinity`. */
export function isNumericText(text: string): boolean {
  return DECIMAL.test(text);
}

function spellsNumber(text: unknown, number: unknown): boolean {
  return (
    typeof text === 'string' &&
    typeof number === 'number' &&
    Math.abs(number) <= Number.MAX_SAFE_INTEGER &&
    isNumericText(text) &&
    Number(text) === number
  );
}

/** Non-strict equality: `1`, `'1'` and `true` match, but two texts must be identical. */
export function looselyEqual(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (isDate(left) && isDate(right)) return left.getTime() === right.getTime();
  if (typeof left === typeof right) return false;
  if ((left ?? right ?? null) === null) return true;
  const text = spelling(left);
  return (text !== undefined && text === spelling(right)) || spellsNumber(left, right) || spellsNumber(right, left);
}

/** Whether two values hold the same data. Anything too deep to tell counts as different. */
export function sameData(left: unknown, right: unknown, depth = 32): boolean {
  if (left === right) return true;
  if (!isObject(left) || !isObject(right) || depth === 0) return false;
  if (isDate(left) || isDate(right)) return looselyEqual(left, right);
  if (isBytes(left) && isBytes(right))
    return left.length === right.length && left.every((byte, at) => byte === right[at]);
  const keys = Object.keys(left);
  // An object without visible keys may keep its data out of sight, as a Map does.
  if (keys.length === 0 && !(isList(left) && isList(right))) return isBare(left) && isBare(right);
  return (
    isList(left) === isList(right) &&
    keys.length === Object.keys(right).length &&
    keys.every((key) => sameData(left[key], right[key], depth - 1))
  );
}

function isBare(value: object): boolean {
  return isPlainObject(value) && Object.keys(value).length === 0;
}

/** Copies lists, literals and dates at every depth. Other objects are kept as they are. */
export function copyData<T>(value: T): T {
  if (!isObject(value)) return value;
  if (isList(value)) return value.map(copyData) as T;
  if (isDate(value)) return new Date(value) as T;
  if (!isPlainObject(value)) return value;
  const copy = {};
  for (const key of Object.keys(value)) setOwn(copy, key, copyData(value[key]));
  return copy as T;
}

/** As `copyData`, but it also copies bytes, maps, sets and the fields of instances, and calls no getter. */
export function copyInstances<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (!isObject(value)) return value;
  if (copies.has(value)) return copies.get(value) as T;
  if (isDate(value)) return new Date(value) as T;
  if (isBytes(value)) return Uint8Array.prototype.slice.call(value) as T;
  if (value instanceof Map) return new Map(value) as T;
  if (value instanceof Set) return new Set(value) as T;
  const fields = Reflect.ownKeys(value).map((key) => [key, Object.getOwnPropertyDescriptor(value, key)!] as const);
  // An instance without fields keeps its data out of sight, where no copy would have it.
  if (fields.length === 0 && !isPlainObject(value)) return value;
  const copy = (isList(value) ? [] : Object.create(Object.getPrototypeOf(value) as object | null)) as object;
  copies.set(value, copy);
  for (const [key, field] of fields) {
    if ('value' in field) field.value = copyInstances<unknown>(field.value, copies);
    Object.defineProperty(copy, key, field);
  }
  return copy as T;
}
