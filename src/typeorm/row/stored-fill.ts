import { copyData } from '../../core/util/equality';
import { type Bag, isObject } from '../../core/util/values';
import type { Table } from '../table/table';

interface Filled {
  readonly holder: Bag;
  readonly key: string;
  readonly hadKey: boolean;
  /** What the record had there. */
  readonly given: unknown;
  readonly isEmbedded: boolean;
  value: unknown;
}

/**
 * Fills a record with the values that its row will have although the record does not give them, so that its rules judge
 * the whole row. They are taken out again before the write, so that none of them is written.
 */
export class StoredFill {
  private readonly byPath = new Map<string, Filled>();

  constructor(private readonly table: Table) {}

  /** Whether the attribute still holds what it was filled with. */
  has(path: string): boolean {
    const filled = this.byPath.get(path);
    return filled !== undefined && Object.is(filled.holder[filled.key], filled.value);
  }

  /** Takes a filter's result for part of the fill: later rules see it, but it is not written. */
  amend(path: string, value: unknown): void {
    this.byPath.get(path)!.value = value;
  }

  forget(path: string): void {
    this.byPath.delete(path);
  }

  /** Leaves only what a listener or a method has assigned. */
  takeOut(): void {
    for (const [path, { holder, key, hadKey, given, isEmbedded }] of [...this.byPath].reverse()) {
      if (!this.has(path) || (isEmbedded && Object.keys(holder[key] as Bag).length > 0)) continue;
      if (hadKey) holder[key] = given;
      else delete holder[key];
    }
    this.byPath.clear();
  }

  /** Puts one value in place of what `holder` has, unless that is read-only. */
  put(holder: Bag, key: string, path: string, value: unknown, isEmbedded = false): void {
    const { hadKey, given } = this.has(path) ? this.byPath.get(path)! : { hadKey: key in holder, given: holder[key] };
    if (Reflect.set(holder, key, value)) this.byPath.set(path, { holder, key, hadKey, given, isEmbedded, value });
  }

  /** Fills in what `holder` lacks. `prefix` is its path with a closing dot, if it is an embedded object. */
  fillFrom(holder: Bag, stored: Bag, prefix = ''): void {
    const columns = this.table.propertiesIn(prefix);
    for (const key of new Set([...Object.keys(stored), ...columns])) {
      const path = prefix + key;
      const member = this.table.member(path);
      // The stored row has only the keys of related rows, and keeps those of a lazy relation under `__name__`.
      if (member ? member.relation || member.columns[0]?.isSelect === false : key.startsWith('__')) continue;
      // Of the rest, only fields count, as an @AfterLoad listener sets them. A getter may throw.
      if (!member && !(isField(stored, key) && isField(holder, key))) continue;
      const value = stored[key];
      if (value === undefined) continue;
      const embedded = member?.embedded && isObject(value) ? value : undefined;
      if (holder[key] === undefined) {
        // A copy, since TypeORM compares with the stored row, and a filter may work in place.
        const filling: unknown = embedded ? Object.create(Object.getPrototypeOf(embedded) as object | null) : value;
        this.put(holder, key, path, member && !embedded ? copyData(value) : filling, embedded !== undefined);
      }
      if (embedded && isObject(holder[key])) this.fillFrom(holder[key], embedded, `${path}.`);
    }
  }
}

function isField(holder: object, key: string): boolean {
  return Object.getOwnPropertyDescriptor(holder, key)?.get === undefined;
}
