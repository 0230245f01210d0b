export type Bag = Record<string, unknown>;

export function isObject(value: unknown): value is Bag {
  return typeof value === 'object' && value !== null;
}

/** True for literals and parsed JSON, also when they come from another realm. */
export function isPlainObject(value: unknown): value is Bag {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

// `instanceof` misses objects from another realm, such as a driver's dates under Jest.
function hasTag(value: unknown, tag: string): boolean {
  return isObject(value) && Object.prototype.toString.call(value) === tag;
}

export function isDate(value: unknown): value is Date {
  return hasTag(value, '[object Date]');
}

export function isRegExp(value: unknown): value is RegExp {
  return hasTag(value, '[object RegExp]');
}

export function isBytes(value: unknown): value is Uint8Array {
  return hasTag(value, '[object Uint8Array]');
}

/** The default test for empty. `0` and `false` are values. */
export function isEmpty(value: unknown): boolean {
  if (typeof value === 'string') return value.length === 0;
  return value === undefined || value === null || (Array.isArray(value) && value.length === 0);
}

// White space and zero-width characters. Marks, such as the variation selector that ends an emoji, belong to the text.
const PADDING = /(?!\p{M})[\s\p{DI}]/u;

/** As `trim()`, but it also strips zero-width characters. */
export function trimText(text: string): string {
  let start = 0;
  let end = text.length;
  const isPadding = (at: number) => start < end && !isSurelyFilled(text[at]) && PADDING.test(text[at]!);
  while (isPadding(start)) start += 1;
  // In Malayalam, a joiner after the virama forms the last letter of a word.
  while (isPadding(end - 1) && !text.endsWith('\u0d4d\u200d', end)) end -= 1;
  return text.slice(start, end);
}

/** A quick test that a value is neither empty nor blank. `false` only means "not sure", as for any object. */
export function isSurelyFilled(value: unknown): boolean {
  if (typeof value !== 'string') return typeof value === 'number' || typeof value === 'boolean';
  const first = value.length > 0 ? value.charCodeAt(0) : 0;
  // The no-break space and the soft hyphen are the only blank characters in this range.
  return first > 0x20 && first < 0x61c && first !== 0xa0 && first !== 0xad;
}

export function toList<T>(value: T | readonly T[] | undefined): readonly T[] {
  if (value === undefined) return [];
  return isList(value) ? (value as readonly T[]) : [value as T];
}

export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) remember(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** The entry of `cache` under `key`, created on first use. */
export function remember<Key, T>(
  cache: { get(key: Key): T | undefined; set(key: Key, value: T): unknown },
  key: Key,
  create: () => NoInfer<T>,
): T {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = create()));
  return value;
}

/** Assigns an own property, even one named `__proto__`. */
export function setOwn(target: object, key: string, value: unknown): void {
  if (key !== '__proto__') (target as Bag)[key] = value;
  else Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}
