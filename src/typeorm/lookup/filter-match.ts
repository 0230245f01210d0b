import type { ObjectLiteral } from 'typeorm';
import { isComparable, isSendable } from '../table/column-parameter';
import { mentions } from '../table/constraints';
import type { Column } from '../table/metadata';
import { inBatches, onPrimary } from '../table/read-primary';
import { PendingKey } from '../row/foreign-key';
import type { Row } from '../row/row';
import { keyIn } from './keys';
import type { QueryBatcher } from './sql/query-batcher';
import type { FilteredTable } from './sql/filtered-table';
import { Statement } from './sql/statement';

function columnsReadBy({ table, conditions }: FilteredTable): Column[] {
  return table.metadata.columns.filter((column) => column.isPrimary || mentions(conditions, column));
}

/** Whether the database can be given the values that the filter reads. */
export function canApplyFilter({ dialect }: QueryBatcher, filtered: FilteredTable): boolean {
  const isSendableColumn = (column: Column) => isComparable(column) && !column.isVirtualProperty;
  return dialect.keyTable !== undefined && columnsReadBy(filtered).every(isSendableColumn);
}

/**
 * The rows of the call that the filter will let through once they are written. The database applies the filter to their
 * values; where it cannot, they all pass.
 */
export async function rowsWithin(
  batcher: QueryBatcher,
  filtered: FilteredTable,
  rows: readonly Row[],
): Promise<ReadonlySet<Row>> {
  if (!filtered.isFiltered || rows.length === 0 || !canApplyFilter(batcher, filtered)) return new Set(rows);
  const { table } = filtered;
  const { keyTable, valueLimit } = batcher.dialect;
  const columns = columnsReadBy(filtered);

  const within = new Set<Row>();
  for (const batch of inBatches(rows, Math.min(Math.floor(valueLimit / columns.length), rows.length))) {
    const statement = new Statement(table.dataSource);
    const values = batch.map((row) =>
      keyIn(row, columns).map((value) => (isSendable(value) && !(value instanceof PendingKey) ? value : null)),
    );
    const named = columns.map((column, at) => `v${at} AS ${statement.escape(column.databaseName)}`);
    const written = statement.define(
      `SELECT i AS rules_row, ${named.join(', ')} FROM (${keyTable!(statement, columns, values)}) p`,
    );
    const query = statement.finish([filtered.appliedTo(statement, written, 'rules_row')]);
    const answers = await batcher.inOrder(() =>
      onPrimary(batcher.manager, (runner) => runner.query(...query) as Promise<ObjectLiteral[]>),
    );
    for (const answer of answers) within.add(batch[Number(answer.rules_row)]!);
  }
  return within;
}
