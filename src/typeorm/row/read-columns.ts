import type { EntityManager, ObjectLiteral } from 'typeorm';
import { groupBy, remember } from '../../core/util/values';
import { isSendable, toParameter } from '../table/column-parameter';
import { type Column, fingerprint } from '../table/metadata';
import { inBatches, onPrimary } from '../table/read-primary';
import { lockRows } from '../table/row-lock';
import type { Table } from '../table/table';
import type { Row } from './row';

// SQLite limits the depth of an expression to 1,000, and a composite key adds a level per row.
const KEYS_PER_QUERY = 500;

export interface ColumnRead {
  /** The columns that tell the rows apart. */
  readonly by: readonly Column[];
  readonly keys: readonly (readonly unknown[])[];
  readonly columns: readonly Column[];
  /** Further SQL that a row has to match, as that of a partial index. */
  readonly where?: string | undefined;
  /** Whether to lock the rows, in the order of their keys. */
  readonly locks?: boolean;
}

/** Reads some columns of some rows, also those that an entity is loaded without. The answers are in the keys' order. */
export async function readColumns(
  manager: EntityManager,
  { dataSource, metadata }: Table,
  { by, keys, columns, where, locks }: ColumnRead,
): Promise<(unknown[] | undefined)[]> {
  const { driver } = dataSource;
  const nameOf = (column: Column) => `${driver.escape('stored')}.${driver.escape(column.databaseName)}`;
  const wanted = new Map<string, { readonly key: unknown[]; values?: unknown[] }>();
  const answers = keys.map((values) => {
    const key = by.map((column, at) => toParameter(column, values[at]));
    const isKey = key.every((value) => value !== null && isSendable(value));
    return isKey ? remember(wanted, fingerprint(key), () => ({ key })) : undefined;
  });
  const ordered = [...wanted];
  if (locks && ordered.length > KEYS_PER_QUERY) {
    const byKey = new Intl.Collator('en', { numeric: true });
    ordered.sort(([left], [right]) => byKey.compare(left, right));
  }
  for (const batch of inBatches(ordered, KEYS_PER_QUERY)) {
    const records = await onPrimary(manager, (runner) => {
      const query = dataSource.createQueryBuilder<ObjectLiteral>(metadata.target, 'stored', runner);
      const conditions = batch.map(([, { key }], index) => {
        key.forEach((value, at) => query.setParameter(`k${index}_${at}`, value));
        return `(${by.map((column, at) => `${nameOf(column)} = :k${index}_${at}`).join(' AND ')})`;
      });
      // The database says which key a row has, since its collation may take other spellings for the same.
      const place = `CASE ${conditions.map((condition, index) => `WHEN ${condition} THEN ${index}`).join(' ')} END`;
      query.withDeleted().cache(false).setOption('disable-global-order').select(place, 'place');
      columns.forEach((column, at) => query.addSelect(`(${nameOf(column)})`, `c${at}`));
      query.where(`(${conditions.join(' OR ')})${where ? ` AND (${where})` : ''}`);
      if (locks)
        lockRows(query.orderBy(Object.fromEntries(by.map((column) => [nameOf(column), 'ASC' as const]))), dataSource);
      return query.getRawMany<ObjectLiteral>();
    });
    for (const record of records) {
      const [, answer] = batch[Number(record.place)]!;
      answer.values = columns.map((column, at): unknown => driver.prepareHydratedValue(record[`c${at}`], column));
    }
  }
  return answers.map((answer) => answer?.values);
}

/** Reads, for stored records, these columns where their stored values are not known yet. */
export async function completeRows(
  manager: EntityManager,
  rows: readonly Row[],
  columns: readonly Column[],
): Promise<void> {
  for (const [table, group] of groupBy(rows, (row) => row.table)) {
    const keys = group.map((row) => row.storedKey ?? []);
    const answers = await readColumns(manager, table, { by: table.metadata.primaryColumns, keys, columns });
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
