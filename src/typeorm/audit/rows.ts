import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { overlap } from '../../core/rule/attribute';
import { typeOf } from '../../core/plan/model-type';
import { type Column, valueIn } from '../table/metadata';
import { pagesOf } from '../table/pages';
import { onPrimary } from '../table/read-primary';
import type { Table } from '../table/table';
import { AuditedRow } from './audit-session';
import { partsOf } from './stored-plan';
import type { AuditFinding, AuditOptions } from './types';

const PAGE_SIZE = 1000;

type Query = SelectQueryBuilder<ObjectLiteral>;

/** Under single-table inheritance a row belongs to its own class alone, and one of an unknown class to the root. */
function keepOwnRows(query: Query, { metadata }: Table, { withDeleted = true }: AuditOptions): void {
  const { discriminatorColumn, deleteDateColumn, childEntityMetadatas } = metadata;
  const nameOf = (column: Column) => `${query.escape(query.alias)}.${query.escape(column.databaseName)}`;
  if (!withDeleted && deleteDateColumn) query.andWhere(`${nameOf(deleteDateColumn)} IS NULL`);
  if (!discriminatorColumn || childEntityMetadatas.length === 0) return;
  const kind = nameOf(discriminatorColumn);
  const rulesSubclasses = childEntityMetadatas.map((child) => child.discriminatorValue);
  query.andWhere(`(${kind} IS NULL OR ${kind} NOT IN (:...rulesSubclasses))`, { rulesSubclasses });
}

/** The columns with `select: false` that a rule is known to read. The others may well be large. */
function unselectedColumns(table: Table): Column[] {
  const read = partsOf(table).flatMap(({ target, prefix }) =>
    typeOf(target).steps.flatMap((step) => step.reads.map((name) => prefix + name)),
  );
  const isRead = ({ propertyPath, relationMetadata }: Column) =>
    table.infers || relationMetadata !== undefined || read.some((name) => overlap(name, propertyPath));
  return table.metadata.columns.filter((column) => !column.isSelect && !column.isVirtual && isRead(column));
}

export function countRows(table: Table, options: AuditOptions): Promise<number> {
  const { dataSource, metadata } = table;
  return onPrimary(dataSource.manager, async (runner) => {
    const query = dataSource.createQueryBuilder<ObjectLiteral>(metadata.target, 'stored', runner);
    keepOwnRows(query.withDeleted().cache(false).setOption('disable-global-order'), table, options);
    return Number((await query.select('COUNT(*)', 'count').getRawOne<{ count: unknown }>())!.count);
  });
}

export async function* pagesToAudit(table: Table, options: AuditOptions): AsyncGenerator<AuditedRow[]> {
  const unselected = unselectedColumns(table);
  const narrow = (query: Query) => {
    keepOwnRows(query, table, options);
    for (const { propertyPath } of unselected) query.addSelect(`${query.alias}.${propertyPath}`);
  };
  let done = 0;
  try {
    for await (const page of pagesOf(table.dataSource.manager, table, { size: PAGE_SIZE, narrow })) {
      yield page.map((stored) => new AuditedRow(table, stored, options.scenario));
      done += page.length;
    }
  } catch (cause) {
    const place = done === 0 ? '' : ` past its first ${done} rows`;
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`${table.metadata.name} could not be read${place}: ${reason}`, { cause });
  }
}

/** The key as it is stored, whatever a filter has made of it. */
export function keyOfRow({ table, stored }: AuditedRow): AuditFinding['key'] {
  return Object.fromEntries(
    table.metadata.primaryColumns.map((column) => [column.propertyPath, valueIn(column, stored!)]),
  );
}
