import type { ObjectLiteral } from 'typeorm';
import { isComparable, isSendable } from '../table/column-parameter';
import { mentions } from '../table/constraints';
import { inBatches, onPrimary } from '../table/read-primary';
import { PendingKey, type Row } from '../row/row';
import { keyIn } from './keys';
import type { QueryBatcher } from './sql/query-batcher';
import type { FilteredTable } from './sql/filtered-table';
import { Statement } from './sql/statement';

/**
 * The rows of the call that the filter will let through once they are written. The database applies the
 * filter to their values; where it cannot, they all pass.
 */
export async function rowsWithin(
  batcher: QueryBatcher,
  filtered: FilteredTable,
  rows: readonly Row[],
): Promise<ReadonlySet<Row>> {
  const { table } = filtered;
  const { keyTable, valueLimit } = batcher.dialect;
  if (!filtered.isFiltered || !keyTable || rows.length === 0) return new Set(rows);
  const { conditions } = filtered;
  const columns = table.metadata.columns.filter((column) => column.isPrimary || mentions(conditions, column));
  if (columns.some((column) => !isComparable(column) || column.isVirtualProperty)) return new Set(rows);

  const within = new Set<Row>();
  for (const batch of inBatches(rows, Math.min(Math.floor(valueLimit / columns.length), rows.length))) {
    const statement = new Statement(table.dataSource);
    const values = batch.map((row) =>
      keyIn(row, columns).map((value) => (isSendable(value) && !(value instanceof PendingKey) ? value : null)),
    );
    const named = columns.map((column, at) => `v${at} AS ${statement.escape(column.databaseName)}`);
    const written = statement.define(
      `SELECT i AS rules_row, ${named.join(', ')} FROM (${keyTable(statement, columns, values)}) p`,
    );
    const query = statement.finish([filtered.appliedTo(statement, written, 'rules_row')]);
    const answers = await batcher.inOrder(() =>
      onPrimary(batcher.manager, (runner) => runner.query(...query) as Promise<ObjectLiteral[]>),
    );
    for (const answer of answers) within.add(batch[Number(answer.rules_row)]!);
  }
  return within;
}
