import { isSendable } from '../table/column-parameter';
import { type Column, fingerprint } from '../table/metadata';
import { PendingKey } from '../row/foreign-key';
import type { Row } from '../row/row';
import { keyIn, rowOf, toKey } from './keys';
import type { KeyBatch } from './key-batch';
import type { Key } from './sql/key-query';

const isValue = (value: unknown) => value !== null && isSendable(value) && !(value instanceof PendingKey);

/** Tells which stored row is a record's own, and so no duplicate of it: by primary key, or by an upsert's conflict. */
export class OwnRows {
  readonly keys: readonly (readonly Column[])[];
  private readonly isUpsert: boolean;

  constructor(private readonly batch: KeyBatch) {
    const { state, target, lookups } = batch;
    const conflictKeys = state.write?.conflictKeys ?? [];
    this.isUpsert = conflictKeys.length > 0 && lookups.some(({ field }) => this.isInTable(rowOf(field)));
    if (this.isUpsert) this.keys = conflictKeys;
    else
      this.keys = lookups.some(({ field }) => this.storedKeyOf(rowOf(field)))
        ? [target.table.metadata.primaryColumns]
        : [];
  }

  /** The record's values for all the keys in turn, with null for each that it lacks. */
  valuesOf(row: Row | undefined): Key | undefined {
    if (this.keys.length === 0) return undefined;
    const columns = this.keys.flat();
    const own = this.isUpsert && this.isInTable(row) ? keyIn(row, columns) : this.storedKeyOf(row);
    return columns.map((_, at) => (own && isValue(own[at]) ? own[at] : null));
  }

  /** Whether two records of the call stand for the same row. */
  areSame(left: Row, right: Row): boolean {
    if (left === right) return true;
    if (!this.isUpsert)
      return !left.isNew && !right.isNew && fingerprint(left.storedKey ?? []) === fingerprint(right.storedKey ?? []);
    return this.keys.some((columns) => {
      const key = keyIn(left, columns);
      return key.every(isValue) && fingerprint(key) === fingerprint(keyIn(right, columns));
    });
  }

  private isInTable(row: Row | undefined): row is Row {
    return row?.table.metadata.tablePath === this.batch.target.table.metadata.tablePath;
  }

  /** The row that a save would overwrite is the record's own, unless the rule is there to prevent just that. */
  private storedKeyOf(row: Row | undefined): Key | undefined {
    const { target, state } = this.batch;
    // Without a write, nobody has looked whether a record with a natural key is stored.
    if (!this.isInTable(row) || (row.isNew && state.write)) return undefined;
    const key = target.isPrimaryKey && (row.isNew || row.hasUnloadedKey) ? undefined : row.storedKey;
    return key && toKey(target.table.metadata.primaryColumns, key);
  }
}
