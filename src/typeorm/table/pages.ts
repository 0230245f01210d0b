import type { EntityManager, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { type Column, kindOf } from './metadata';
import { onPrimary } from './read-primary';
import type { Table } from './table';

export interface PageOptions {
  readonly size: number;
  /** Narrows the rows. The query's alias is the table's name. */
  readonly narrow?: (query: SelectQueryBuilder<ObjectLiteral>) => void;
}

/** A stored row. The foreign keys for which its entity has no property are in `extra`. */
export interface StoredRow {
  readonly entity: ObjectLiteral;
  readonly extra: Map<Column, unknown>;
}

/** As text, because JavaScript would round microseconds and 64-bit integers, and the next page would start too early. */
function exactly(table: Table, column: Column, name: string): string {
  const isLossy =
    ['datetime', 'date', 'time'].includes(kindOf(column)) || (table.family === 'sqlite' && kindOf(column) === 'bigint');
  if (!isLossy || table.family === 'other') return name;
  return `CAST(${name} AS ${table.family === 'mysql' ? 'CHAR' : 'text'})`;
}

/** `(a, b) > (:a, :b)` in a form that every database can answer from the primary key's index. */
function after([first, ...rest]: readonly string[], at = 0): string {
  const parameter = `:rulesAfter${at}`;
  return rest.length === 0
    ? `${first} > ${parameter}`
    : `${first} >= ${parameter} AND (${first} > ${parameter} OR (${after(rest, at + 1)}))`;
}

interface Page {
  readonly entities: ObjectLiteral[];
  readonly raw: ObjectLiteral[];
}

/** Reads a table in pages by its primary key, soft-deleted rows included, so that memory stays flat. */
export async function* pagesOf(
  manager: EntityManager,
  table: Table,
  { size, narrow }: PageOptions,
): AsyncGenerator<StoredRow[]> {
  const { driver } = table.dataSource;
  const { target, tableName, primaryColumns, columns } = table.metadata;
  const hidden = columns.filter((column) => column.isVirtual && column.relationMetadata);

  const select = (last: ObjectLiteral | undefined, limit: number) =>
    onPrimary(manager, (runner) => {
      const query = manager.createQueryBuilder<ObjectLiteral>(target, tableName, runner);
      query.withDeleted().cache(false).limit(limit);
      const nameOf = (column: Column) => `${driver.escape(query.alias)}.${driver.escape(column.databaseName)}`;
      const key = primaryColumns.map(nameOf);
      narrow?.(query);
      primaryColumns.forEach((column, at) =>
        query.addSelect(`(${exactly(table, column, key[at]!)})`, `rulesAfter${at}`),
      );
      hidden.forEach((column, at) => query.addSelect(`(${nameOf(column)})`, `rulesHidden${at}`));
      if (last)
        query.andWhere(
          `(${after(key)})`,
          Object.fromEntries(key.map((_, at) => [`rulesAfter${at}`, last[`rulesAfter${at}`]])),
        );
      for (const name of key) query.addOrderBy(name);
      return query.getRawAndEntities<ObjectLiteral>();
    });

  // TypeORM merges rows whose keys it spells alike, as 0.3 does ('a_b', 'c') and ('a', 'b_c'). Halving parts them.
  const read = async (last: ObjectLiteral | undefined, limit: number): Promise<Page> => {
    const page = await select(last, limit);
    if (page.entities.length === page.raw.length || page.raw.length === 1) return page;
    const half = Math.floor(page.raw.length / 2);
    const [left, right] = [await read(last, half), await read(page.raw[half - 1], page.raw.length - half)];
    return { entities: [...left.entities, ...right.entities], raw: [...left.raw, ...right.raw] };
  };

  const extraOf = (record: ObjectLiteral) =>
    new Map(
      hidden.map((column, at) => [column, driver.prepareHydratedValue(record[`rulesHidden${at}`], column) as unknown]),
    );

  let last: ObjectLiteral | undefined;
  for (;;) {
    const { entities, raw } = await read(last, size);
    if (entities.length > 0) yield entities.map((entity, index) => ({ entity, extra: extraOf(raw[index]!) }));
    if (raw.length < size) return;
    last = raw.at(-1);
  }
}
