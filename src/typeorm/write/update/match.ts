import { createHash, type Hash } from 'node:crypto';
import type { EntityManager, ObjectLiteral, QueryBuilder, QueryResult, SelectQueryBuilder } from 'typeorm';
import type { Send } from '../../connection/scope';
import { changesRows } from '../../connection/statement-kind';
import { withExpression } from '../../table/builders';
import { fingerprint } from '../../table/metadata';
import { keyPartOf, type PageOptions, pagesOf, type StoredRow } from '../../table/pages';
import { lockRows } from '../../table/row-lock';
import type { Table } from '../../table/table';
import { idMapOf } from '../../check/stored-rows';

const PAGE_SIZE = 1000;
const BY_KEY = /^ (?:= :(\w+)|IN \(:(\w+)\))$/;

type Wanted = Pick<PageOptions, 'columns' | 'hidden'>;
export type Pages = AsyncIterable<StoredRow[]> | Iterable<StoredRow[]>;

type Builder = QueryBuilder<ObjectLiteral>;
type Select = SelectQueryBuilder<ObjectLiteral>;
type Cte = Builder['expressionMap']['commonTableExpressions'][number];

/** The parts of a query builder that TypeORM keeps protected. Nothing else tells which rows an update means. */
interface Internals {
  createParameter(value: unknown): string;
  createWhereExpression(): string;
  createReturningExpression(kind: 'update'): string;
  replacePropertyNamesForTheWholeQuery(sql: string): string;
}

function sqlOf({ queryBuilder }: Cte): string {
  return typeof queryBuilder === 'string' ? queryBuilder : queryBuilder.getQuery();
}

/** The expressions of the `WITH` clause that the condition names, directly or through one another. */
function namedBy(condition: string, all: readonly Cte[]): Cte[] {
  const named = new Set<Cte>();
  const texts = [condition];
  for (const text of texts) {
    for (const cte of all) {
      if (named.has(cte) || !text.toLowerCase().includes(cte.alias.toLowerCase())) continue;
      named.add(cte);
      texts.push(sqlOf(cte));
    }
  }
  return all.filter((cte) => named.has(cte));
}

/** Finds the rows that an `update()`, `softDelete()` or `restore()` is going to change. */
export class UpdateMatch {
  private readonly internals: Internals;
  private found: { readonly condition: string; readonly ctes: Cte[] } | undefined;

  constructor(
    private readonly table: Table,
    private readonly builder: Builder,
    /** The builder whose `WITH` clause and parameters the condition can use. */
    private readonly enclosing = builder,
  ) {
    this.internals = builder as unknown as Internals;
  }

  /** False where the condition rests on a `WITH` that changes rows, which must run once, with the statement. */
  get isReadable(): boolean {
    const { commonTableExpressions } = this.enclosing.expressionMap;
    return commonTableExpressions.length === 0 || !this.parts.ctes.some((cte) => changesRows(sqlOf(cte)));
  }

  /** The key of the one row that it can match, where the condition is nothing but that. */
  get key(): ObjectLiteral | undefined {
    const [column, ...others] = this.table.metadata.primaryColumns;
    if (!column || others.length > 0 || column.transformer || column.isVirtual) return undefined;
    const name = this.builder.escape(column.databaseName);
    const { condition } = this.parts;
    const [, equal, listed] = (condition.startsWith(name) && BY_KEY.exec(condition.slice(name.length))) || [];
    const value: unknown = this.builder.getParameters()[equal ?? listed ?? ''];
    return typeof value === 'string' || typeof value === 'number' ? idMapOf([column], [value]) : undefined;
  }

  /** The matching rows, a page at a time. No listener hears of them. */
  async *pages(manager: EntityManager, { columns, hidden }: Wanted, locks: boolean): AsyncIterable<StoredRow[]> {
    const { limit } = this.builder.expressionMap;
    const narrow = (select: Select) => {
      this.narrow(select.callListeners(false));
      if (locks) lockRows(select, this.table.dataSource);
    };
    for await (const page of pagesOf(manager, this.table, { size: limit || PAGE_SIZE, narrow, columns, hidden })) {
      yield page;
      if (limit) return;
    }
  }

  /** Sends the statement so that it also returns the keys of its rows, as text. For PostgreSQL. */
  async sendForKeys(sql: string, send: Send): Promise<{ result: QueryResult; keys: unknown[][] }> {
    const { builder, internals } = this;
    const { primaryColumns } = this.table.metadata;
    const hasReturning = internals.createReturningExpression('update') !== '';
    const names = primaryColumns.map((_, at) => `rulesKey${at}`);
    const list = primaryColumns.map(
      ({ databaseName }, at) => `CAST(${builder.escape(databaseName)} AS text) AS "${names[at]}"`,
    );
    const result = (await send(
      `${sql}${hasReturning ? ',' : ' RETURNING'} ${list.join(', ')}`,
    )) as QueryResult<ObjectLiteral>;
    const keys = result.records.map((record) => names.map((name): unknown => record[name]));
    // The caller gets what its own statement would have returned.
    if (!hasReturning) result.records.length = 0;
    for (const record of result.records) for (const name of names) delete record[name];
    return { result, keys };
  }

  /** The rows with these keys, as `sendForKeys` gave them. */
  async *pagesByKeys(
    manager: EntityManager,
    { columns, hidden }: Wanted,
    keys: readonly (readonly unknown[])[],
  ): AsyncIterable<StoredRow[]> {
    for (let start = 0; start < keys.length; start += PAGE_SIZE) {
      const narrow = (select: Select) => {
        const rows = keys.slice(start, start + PAGE_SIZE).map((key, index) => {
          key.forEach((value, at) => select.setParameter(`k${index}_${at}`, value));
          return `(${key.map((_, at) => `:k${index}_${at}`).join(', ')})`;
        });
        const names = this.table.metadata.primaryColumns.map(({ databaseName }) => select.escape(databaseName));
        select.callListeners(false).where(`(${names.join(', ')}) IN (${rows.join(', ')})`);
      };
      yield* pagesOf(manager, this.table, { size: PAGE_SIZE + 1, narrow, columns, hidden });
    }
  }

  /** The statement with the keys of these rows in place of its condition. For PostgreSQL. */
  sqlFor(rows: readonly StoredRow[]): string {
    const { builder, internals } = this;
    const names = this.table.metadata.primaryColumns.map(({ databaseName }) => builder.escape(databaseName));
    const listOf = (at: number) => internals.createParameter(rows.map((row) => keyPartOf(row, at)));
    const conditions = names.map((name, at) => `${name} = ANY(${listOf(at)})`);
    if (names.length > 1) {
      const texts = names.map((name) => `CAST(${name} AS text)`);
      const lists = names.map((_, at) => `CAST(${listOf(at)} AS text[])`);
      conditions.push(`(${texts.join(', ')}) IN (SELECT * FROM unnest(${lists.join(', ')}))`);
    }
    return withExpression(builder, { wheres: [], extraAppendedAndWhereCondition: conditions.join(' AND ') }).getQuery();
  }

  private get parts(): NonNullable<UpdateMatch['found']> {
    if (this.found) return this.found;
    const { internals, enclosing } = this;
    const condition = internals
      .replacePropertyNamesForTheWholeQuery(internals.createWhereExpression())
      .replace(/^ WHERE /, '');
    return (this.found = { condition, ctes: namedBy(condition, enclosing.expressionMap.commonTableExpressions) });
  }

  private narrow(select: Select): void {
    const { internals, builder } = this;
    const { condition, ctes } = this.parts;
    const { limit, orderBys } = builder.expressionMap;
    select.expressionMap.commonTableExpressions = ctes;
    select.setParameters({ ...this.enclosing.getParameters(), ...builder.getParameters() });
    if (condition !== '') select.where(`(${condition})`);
    if (!limit) return;
    const columnOrder = Object.entries(orderBys).map(([name, order]) => [
      internals.replacePropertyNamesForTheWholeQuery(name),
      order,
    ]);
    select.expressionMap.orderBys = Object.fromEntries(columnOrder) as typeof orderBys;
  }
}

export const NO_ROWS = { digest: '', count: 0 };

/** Goes through the pages, and sums them up in constant memory, so that a later read can tell whether any row has changed. */
export async function survey(
  pages: Pages,
  visit?: (page: StoredRow[]) => Promise<void>,
): Promise<{ digest: string; count: number }> {
  let hash: Hash | undefined;
  let count = 0;
  for await (const page of pages) {
    (hash ??= createHash('sha256')).update(fingerprint([page.map(({ raw }) => raw)]));
    count += page.length;
    await visit?.(page);
  }
  return { digest: hash?.digest('base64') ?? '', count };
}
