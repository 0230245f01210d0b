import { type Bag, isList, isObject, isPlainObject } from '../util/values';

/** Text or a file under a name such as `Order[lines][2][sku]`. */
export type Entry = readonly [name: string, value: unknown];

const INDEX = /^\d+$/;
const CLOSING_BRACKET = ']'.charCodeAt(0);
const BRACKETED = /^[^[\]]+\[/;

const repeats = new WeakSet<object>();

/** Whether the list came from a name that was sent several times without brackets, as a checkbox's is. */
export function isRepeated(value: unknown): value is unknown[] {
  return isList(value) && repeats.has(value);
}

/** Tells `FormData` and `URLSearchParams`, also those of another realm or of a polyfill. */
export function isFormEntries(data: unknown): data is Iterable<Entry> {
  return isObject(data) && typeof data.getAll === 'function' && Symbol.iterator in data;
}

export function isBracketed(name: string): boolean {
  return name.charCodeAt(name.length - 1) === CLOSING_BRACKET && BRACKETED.test(name);
}

export function keysOfName(name: string, limit?: number): string[] {
  if (!isBracketed(name)) return [name];
  const start = name.indexOf('[');
  return [name.slice(0, start), ...name.slice(start + 1, -1).split('][', limit)];
}

/** An object without a prototype, on which every key is just data. */
export function emptyBag(): Bag {
  return Object.create(null) as Bag;
}

/** The rows of a list or of an index-keyed object, in order and without the gaps. Anything else has none. */
export function rowsOf(value: unknown): Entry[] | undefined {
  if (!isList(value) && !isPlainObject(value)) return undefined;
  const rows = Object.entries(value);
  return isList(value) || (rows.length > 0 && rows.every(([key]) => INDEX.test(key))) ? rows : undefined;
}

/** Builds nested data from bracketed names. Indexes stay keys of an object, so a huge one costs nothing. */
class Expansion {
  readonly root = emptyBag();
  /** The next free index of each branch. Whatever is not in here is a value, and is never written to. */
  private readonly branches = new Map<unknown, number>([[this.root, 0]]);

  add(keys: readonly string[], value: unknown): void {
    let holder = this.root;
    for (const key of keys.slice(0, -1)) holder = this.branchAt(holder, this.claim(holder, key));
    const last = keys.at(-1)!;
    if (last !== '') this.put(holder, this.claim(holder, last), value);
    else for (const item of isList(value) ? Object.values(value) : [value]) holder[this.claim(holder, '')] = item;
  }

  /** Empty brackets stand for the next index. */
  private claim(holder: Bag, key: string): string {
    const next = this.branches.get(holder)!;
    const claimed = key === '' ? String(next) : key;
    if (claimed.length < 16 && INDEX.test(claimed)) this.branches.set(holder, Math.max(next, Number(claimed) + 1));
    return claimed;
  }

  /** A branch replaces the hidden field that stands in for an emptied list. */
  private branchAt(holder: Bag, key: string): Bag {
    if (!this.branches.has(holder[key])) this.branches.set((holder[key] = emptyBag()), 0);
    return holder[key] as Bag;
  }

  private put(holder: Bag, key: string, value: unknown): void {
    const earlier = holder[key];
    if (earlier === undefined) holder[key] = value;
    else if (isRepeated(earlier)) earlier.push(value);
    else if (!this.branches.has(earlier)) repeats.add((holder[key] = [earlier, value]));
  }

  /** Turns the branches whose keys are 0, 1, 2 and so on into real lists. */
  finish(): Bag {
    if (this.branches.size === 1) return this.root;
    // Innermost first, since a branch is made after the one that holds it.
    for (const branch of [...this.branches.keys()].reverse() as Bag[]) {
      for (const [key, value] of Object.entries(branch)) {
        const length = this.branches.get(value);
        if (length && Object.keys(value as Bag).every((name, index) => name === String(index))) {
          branch[key] = Object.values(value as Bag);
        }
      }
    }
    return this.root;
  }
}

/** A name is cut off after `maxKeys` brackets, which the caller chooses to be past its own limit. */
export function expand(entries: Iterable<Entry>, maxKeys: number): Bag {
  const expansion = new Expansion();
  for (const [name, value] of entries) expansion.add(keysOfName(name, maxKeys), value);
  return expansion.finish();
}
