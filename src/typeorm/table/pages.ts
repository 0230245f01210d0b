import type { EntityManager, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { type Column, kindOf } from './metadata';
import { onPrimary } from './read-primary';
import type { Table } from './table';

export interface PageOptions {
  readonly size: number;
  /** Narrows the rows. The query's alias is the table's name. */
  readonly narrow?: (query: SelectQueryBuilder<ObjectLiteral>) => void;
  /** The columns to read beside the key. Default: all that an entity is loaded with. */
  readonly columns?: readonly Column[] | undefined;
  /** Columns with `select: false` to read into `extra`. */
  readonly hidden?: readonly Column[];
}

/** A stored row. The foreign keys for which its entity has no property are in `extra`. */
export interface StoredRow {
  readonly entity: ObjectLiteral;
  readonly extra: Map<Column, unknown>;
  /** As the driver gave it. */
  readonly raw?: ObjectLiteral;
}

/**
 * A key in a form that comes back from JavaScript unchanged and compares as the column sorts. Mostly that is text, because
 * JavaScript would round microseconds and 64-bit integers, and the next page would start too early or too late.
 */
function exactly(table: Table, column: Column, name: string): string {
  const kind = kindOf(column);
  if (table.family === 'other' || kind === 'text' || kind === 'binary') return name;
  if (table.family !== 'mysql') return kind === 'float' && table.family === 'sqlite' ? name : `CAST(${name} AS text)`;
  // MySQL sorts an enum by its position, but compares it with text by its spelling.
  if (/^(?:enum|simple-enum|set|bit)$/.test(String(column.type))) return `${name} + 0`;
  return kind === 'float' ? `${name} + 0e0` : `CAST(${name} AS CHAR)`;
}

/** An update has no alias, so its condition may name a column by schema and table, which an alias would hide. */
function dropAlias(query: SelectQueryBuilder<ObjectLiteral>): void {
  const name = query.escape(query.alias);
  const getQuery = query.getQuery.bind(query);
  query.getQuery = () =>
    getQuery()
      .replaceAll(`.${name} ${name}`, () => `.${name}`)
      .replace(` FROM ${name} ${name}`, () => ` FROM ${name}`);
}

/** `(a, b) > (:a, :b)` in a form that every database can answer from the primary key's index. */
function after([first, ...rest]: readonly string[], at = 0): string {
  const parameter = `:rulesAfter${at}`;
  return rest.length === 0
    ? `${first} > ${parameter}`
    : `${first} >= ${parameter} AND (${first} > ${parameter} OR (${after(rest, at + 1)}))`;
}

/** A part of the row's primary key, as PostgreSQL writes it. */
export function keyPartOf({ raw }: StoredRow, at: number): string {
  const part: unknown = raw![`rulesAfter${at}`];
  return Buffer.isBuffer(part) ? `\\x${part.toString('hex')}` : String(part);
}

interface Page {
  readonly entities: ObjectLiteral[];
  readonly raw: ObjectLiteral[];
}

/** Reads a table in pages by its primary key, soft-deleted rows included, so that memory stays flat. */
export async function* pagesOf(
  manager: EntityManager,
  table: Table,
  { size, narrow, columns: wanted, hidden: unselected = [] }: PageOptions,
): AsyncGenerator<StoredRow[]> {
  const { driver } = table.dataSource;
  const { target, tableName, primaryColumns, columns } = table.metadata;
  const hidden = [
    ...(wanted ?? columns).filter((column) => column.isVirtual && column.relationMetadata),
    ...unselected,
  ];
  const selected = wanted && [...new Set([...primaryColumns, ...wanted])].filter(({ isVirtual }) => !isVirtual);

  const select = (last: ObjectLiteral | undefined, limit: number) =>
    onPrimary(manager, (runner) => {
      const query = table.dataSource.createQueryBuilder<ObjectLiteral>(target, tableName, runner);
      // A view may have no key to page by.
      query
        .withDeleted()
        .cache(false)
        .limit(primaryColumns.length > 0 ? limit : undefined);
      if (selected?.length) query.select(selected.map(({ propertyPath }) => `${query.alias}.${propertyPath}`));
      dropAlias(query);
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
    if (page.entities.length === page.raw.length || page.raw.length === 1 || primaryColumns.length === 0) return page;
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
    if (entities.length > 0)
      yield entities.map((entity, index) => ({ entity, extra: extraOf(raw[index]!), raw: raw[index]! }));
    if (raw.length < size || primaryColumns.length === 0) return;
    last = raw.at(-1);
  }
}
