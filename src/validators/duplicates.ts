import { isBytes, isDate, isList, isObject, isPlainObject, remember } from '../core/util/values';

const MAX_DEPTH = 64;

/**
 * Gives values that hold the same data the same number. An object is described by the numbers of its parts, so each
 * part is looked at once, and no two items are ever compared.
 */
class Numbering {
  private readonly byValue = new Map<unknown, number>();
  private readonly byDescription = new Map<string, number>();
  private count = 0;

  numberOf(value: unknown, depth = 0): number {
    const known = this.byValue.get(value);
    if (known !== undefined) return known;
    const own = (this.count += 1);
    // Set first, which ends a cycle.
    this.byValue.set(value, own);
    const description = isObject(value) && depth < MAX_DEPTH ? this.describe(value, depth + 1) : undefined;
    if (description === undefined) return own;
    const shared = remember(this.byDescription, description, () => own);
    this.byValue.set(value, shared);
    return shared;
  }

  private describe(value: Record<string, unknown>, depth: number): string | undefined {
    if (isDate(value)) return `date ${value.getTime()}`;
    if (isBytes(value)) return `bytes ${value.join()}`;
    if (isList(value)) return `list ${value.map((item) => this.numberOf(item, depth)).join()}`;
    const keys = Object.keys(value);
    // An instance without visible fields, such as a File, keeps its data out of sight and equals only itself.
    if (keys.length === 0 && !isPlainObject(value)) return undefined;
    const fields = keys.sort().map((key) => `${this.numberOf(key)}:${this.numberOf(value[key], depth)}`);
    return `object ${fields.join()}`;
  }
}

/** The indexes of the items that hold the same data as an earlier one. */
export function duplicatesIn(items: readonly unknown[]): number[] {
  const numbering = new Numbering();
  const seen = new Set<number>();
  const duplicates: number[] = [];
  for (const [index, item] of items.entries()) {
    const number = numbering.numberOf(item);
    if (seen.has(number)) duplicates.push(index);
    seen.add(number);
  }
  return duplicates;
}
