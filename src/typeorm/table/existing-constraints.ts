import type { EntityManager, Table as DatabaseTable } from 'typeorm';
import { onPrimary } from './read-primary';
import type { Column } from './metadata';
import type { Table } from './table';

// An entity may declare a constraint that no migration has made.

const existing = new WeakMap<Table, DatabaseTable>();

export function hasReadConstraints(table: Table): boolean {
  return existing.has(table);
}

/** Asks the database which constraints the table has. A table that does not exist yet is asked about again. */
export async function readConstraints(table: Table, manager: EntityManager): Promise<void> {
  const found = await onPrimary(manager, (runner) => runner.getTable(table.metadata.tablePath));
  if (found) existing.set(table, found);
}

function areNamed(columns: readonly Column[], names: readonly string[]): boolean {
  return names.length === columns.length && columns.every(({ databaseName }) => names.includes(databaseName));
}

/** A deferrable constraint may wait for the commit. */
function isImmediate({ deferrable }: { deferrable?: string }): boolean {
  return !deferrable || deferrable === 'NOT DEFERRABLE';
}

/** Whether the database is known to keep these columns unique in all rows. */
export function keepsUnique(table: Table, columns: readonly Column[]): boolean {
  const { uniques = [], indices = [], primaryColumns = [] } = existing.get(table) ?? {};
  const keys = [...uniques.filter(isImmediate), ...indices.filter(({ isUnique, where }) => isUnique && !where)];
  return (
    keys.some(({ columnNames }) => areNamed(columns, columnNames)) ||
    areNamed(
      columns,
      primaryColumns.map(({ name }) => name),
    )
  );
}

/** Whether the database is known to keep these columns pointing at those of the other table. */
export function keepsReference(
  table: Table,
  columns: readonly Column[],
  other: Table,
  referenced: readonly Column[],
): boolean {
  return (existing.get(table)?.foreignKeys ?? []).some(
    (key) =>
      isImmediate(key) &&
      key.referencedTableName.split('.').at(-1) === other.metadata.tableName &&
      areNamed(columns, key.columnNames) &&
      areNamed(referenced, key.referencedColumnNames),
  );
}
