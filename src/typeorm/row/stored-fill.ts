import { type Bag, isObject } from '../../core/util/values';
import type { Table } from '../table/table';

interface Loan {
  readonly holder: Bag;
  readonly key: string;
  readonly hadKey: boolean;
  readonly isEmbedded: boolean;
  value: unknown;
}

/**
 * Lends a partial record the stored values that it lacks, so that its rules judge the whole row, and takes them back
 * before the write, so that none of them is written.
 */
export class Loans {
  private readonly byPath = new Map<string, Loan>();

  constructor(private readonly table: Table) {}

  /** Whether the attribute still holds what it was lent. */
  has(path: string): boolean {
    const loan = this.byPath.get(path);
    return loan !== undefined && Object.is(loan.holder[loan.key], loan.value);
  }

  /** Takes a filter's result for part of the loan: later rules see it, but it is not written. */
  amend(path: string, value: unknown): void {
    this.byPath.get(path)!.value = value;
  }

  forget(path: string): void {
    this.byPath.delete(path);
  }

  /** Leaves only what a listener or a method has assigned. */
  takeBack(): void {
    for (const [path, { holder, key, hadKey, isEmbedded }] of [...this.byPath].reverse()) {
      if (!this.has(path) || (isEmbedded && Object.keys(holder[key] as Bag).length > 0)) continue;
      if (hadKey) holder[key] = undefined;
      else delete holder[key];
    }
    this.byPath.clear();
  }

  /** `prefix` is the path of `holder` with a closing dot, if it is an embedded object. */
  lend(holder: Bag, stored: Bag, prefix = ''): void {
    for (const key of Object.keys(stored)) {
      const path = prefix + key;
      const member = this.table.member(path);
      // The stored row has only the keys of related rows, and keeps those of a lazy relation under `__name__`.
      if (stored[key] === undefined || member?.relation || (!member && key.startsWith('__'))) continue;
      if (member?.columns[0]?.isSelect === false) continue;
      const embedded = member?.embedded && isObject(stored[key]) ? stored[key] : undefined;
      if (holder[key] === undefined) {
        const value: unknown = embedded ? Object.create(Object.getPrototypeOf(embedded) as object | null) : stored[key];
        const hadKey = key in holder;
        if (Reflect.set(holder, key, value))
          this.byPath.set(path, { holder, key, hadKey, isEmbedded: !!embedded, value });
      }
      if (embedded && isObject(holder[key])) this.lend(holder[key], embedded, `${path}.`);
    }
  }
}
