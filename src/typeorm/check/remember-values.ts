import { type Bag, isObject } from '../../core/util/values';
import type { Embedded } from '../table/metadata';
import type { Table } from '../table/table';

/** The keys of the record's fields. A getter is left alone, since reading it may throw. */
function fieldsOf(record: Bag): string[] {
  return Object.keys(record).filter((key) => 'value' in Object.getOwnPropertyDescriptor(record, key)!);
}

function rememberObject(record: Bag, embeddeds: readonly Embedded[], undo: (() => void)[]): void {
  const before = new Map(fieldsOf(record).map((key) => [key, record[key]]));
  undo.push(() => {
    for (const key of fieldsOf(record)) {
      if (!before.has(key)) delete record[key];
      else if (!Object.is(record[key], before.get(key))) record[key] = before.get(key);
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
