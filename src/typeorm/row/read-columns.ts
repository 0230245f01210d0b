import type { EntityManager, ObjectLiteral } from 'typeorm';
import { groupBy } from '../../core/util/values';
import { isSendable, toParameter } from '../table/column-parameter';
import { type Column, fingerprint } from '../table/metadata';
import { inBatches, onPrimary } from '../table/read-primary';
import type { Row } from './row';
import type { Table } from '../table/table';

// SQLite limits the depth of an expression to 1,000, and a composite key adds a level per row.
const KEYS_PER_QUERY = 500;

/**
 * Reads `columns` of the rows whose `keyColumns` hold each of the keys, also columns that an entity is loaded without.
 * The answers are in the order of the keys.
 */
export async function readColumns(
  manager: EntityManager,
  table: Table,
  keyColumns: readonly Column[],
  keys: readonly (readonly unknown[])[],
  columns: readonly Column[],
): Promise<(unknown[] | undefined)[]> {
  const { driver } = table.dataSource;
  const nameOf = (column: Column) => `${driver.escape('stored')}.${driver.escape(column.databaseName)}`;
  const parametersOf = (key: readonly unknown[]) => keyColumns.map((column, at) => toParameter(column, key[at]));
  const selected = [...keyColumns, ...columns];
  const wanted = keys.map(parametersOf);
  const found = new Map<string, unknown[]>();
  for (const batch of inBatches(
    wanted.filter((key) => key.every(isSendable)),
    KEYS_PER_QUERY,
  )) {
    const records = await onPrimary(manager, (runner) => {
      const query = manager
        .createQueryBuilder(table.metadata.target, 'stored', runner)
        .withDeleted()
        .cache(false)
        .select([]);
      selected.forEach((column, at) => query.addSelect(nameOf(column), `c${at}`));
      batch.forEach((key, index) => {
        const condition = keyColumns.map((column, at) => `${nameOf(column)} = :k${index}_${at}`).join(' AND ');
        query.orWhere(`(${condition})`, Object.fromEntries(key.map((value, at) => [`k${index}_${at}`, value])));
      });
      return query.getRawMany<ObjectLiteral>();
    });
    for (const record of records) {
      const values = selected.map((column, at): unknown => driver.prepareHydratedValue(record[`c${at}`], column));
      found.set(fingerprint(parametersOf(values)), values.slice(keyColumns.length));
    }
  }
  return wanted.map((key) => found.get(fingerprint(key)));
}

/** Reads, for stored records, these columns where their stored values are not known yet. */
export async function completeRows(
  manager: EntityManager,
  rows: readonly Row[],
  columns: readonly Column[],
): Promise<void> {
  for (const [table, group] of groupBy(rows, (row) => row.table)) {
    const keys = group.map((row) => row.storedKey ?? []);
    const answers = await readColumns(manager, table, table.metadata.primaryColumns, keys, columns);
    group.forEach((row, index) => {
      columns.forEach((column, at) => (row.extra ??= new Map()).set(column, answers[index]?.[at] ?? null));
    });
  }
}

/** The foreign keys for which an entity has no property. TypeORM selects them, and then leaves them in the raw result. */
export function hiddenKeysIn(
  { metadata, dataSource }: Table,
  alias: string,
  raw: ObjectLiteral,
): Map<Column, unknown> | undefined {
  let keys: Map<Column, unknown> | undefined;
  for (const column of metadata.columns) {
    // A name that was too long and has been hashed is not found, and is read when a rule needs it.
    const value: unknown =
      column.isVirtual && column.relationMetadata ? raw[`${alias}_${column.databaseName}`] : undefined;
    if (value !== undefined) (keys ??= new Map()).set(column, dataSource.driver.prepareHydratedValue(value, column));
  }
  return keys;
}
