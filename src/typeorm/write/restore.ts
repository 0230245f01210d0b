import { type Bag, isObject } from '../../core/util/values';
import type { Embedded } from '../table/metadata';
import type { Table } from '../table/table';

function rememberObject(record: Bag, embeddeds: readonly Embedded[], undo: (() => void)[]): void {
  const before = { ...record };
  undo.push(() => {
    for (const key of Object.keys(record)) {
      if (!Object.hasOwn(before, key)) delete record[key];
      else if (!Object.is(record[key], before[key])) record[key] = before[key];
    }
  });
  for (const embedded of embeddeds) {
    const part = record[embedded.propertyName];
    if (isObject(part)) rememberObject(part, embedded.embeddeds, undo);
  }
}

/**
 * Gives a function that takes back what happened to the records since: a password that a listener hashed, or an id from
 * an insert that was rolled back. Without it, a refused record could not be corrected and saved again.
 */
export function rememberValues(records: Iterable<{ readonly table: Table; readonly source: object }>): () => void {
  const undo: (() => void)[] = [];
  for (const { table, source } of records) rememberObject(source as Bag, table.metadata.embeddeds, undo);
  return () => undo.forEach((step) => step());
}
