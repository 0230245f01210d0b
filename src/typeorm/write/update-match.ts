import type { EntityManager, ObjectLiteral, QueryBuilder, SelectQueryBuilder } from 'typeorm';
import { changesRows } from '../connection/statement-kind';
import { type Column } from '../table/metadata';
import { pagesOf, type StoredRow } from '../table/pages';
import { lockRows } from '../table/row-lock';
import type { Table } from '../table/table';

const PAGE_SIZE = 1000;

type Builder = QueryBuilder<ObjectLiteral>;
type Select = SelectQueryBuilder<ObjectLiteral>;
type Cte = Builder['expressionMap']['commonTableExpressions'][number];

/** The parts of a query builder that TypeORM keeps protected. Nothing else tells which rows an update means. */
interface Internals {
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

/** Finds the rows that an `update()` or a `restore()` is going to change. */
export class UpdateMatch {
  private readonly internals: Internals;
  private found: { readonly condition: string; readonly ctes: Cte[] } | undefined;

  constructor(
    private readonly table: Table,
    private readonly builder: Builder,
  ) {
    this.internals = builder as unknown as Internals;
  }

  /** False where the condition rests on a `WITH` that changes rows, which must run once, with the statement. */
  get isReadable(): boolean {
    const { commonTableExpressions } = this.builder.expressionMap;
    return commonTableExpressions.length === 0 || !this.parts.ctes.some((cte) => changesRows(sqlOf(cte)));
  }

  /** The matching rows, a page at a time. No listener hears of them. */
  async *pages(
    manager: EntityManager,
    columns: readonly Column[] | undefined,
    locks: boolean,
  ): AsyncIterable<StoredRow[]> {
    const { limit } = this.builder.expressionMap;
    const narrow = (select: Select) => {
      this.narrow(select.callListeners(false));
      if (locks) lockRows(select, this.table.dataSource);
    };
    for await (const page of pagesOf(manager, this.table, { size: limit || PAGE_SIZE, narrow, columns })) {
      yield page;
      if (limit) return;
    }
  }

  /** The statement, made to return the keys of its rows as text under these names. For PostgreSQL. */
  returningKeys(sql: string, names: readonly string[]): string {
    const escape = (name: string) => this.builder.escape(name);
    const keys = this.table.metadata.primaryColumns.map(
      ({ databaseName }, at) => `CAST(${escape(databaseName)} AS text) AS ${escape(names[at]!)}`,
    );
    return `${sql}${this.hasReturning ? ',' : ' RETURNING'} ${keys.join(', ')}`;
  }

  get hasReturning(): boolean {
    return this.internals.createReturningExpression('update') !== '';
  }

  /** The rows with these keys, as `returningKeys` gave them. */
  async *pagesByKeys(manager: EntityManager, keys: readonly (readonly unknown[])[]): AsyncIterable<StoredRow[]> {
    for (let start = 0; start < keys.length; start += PAGE_SIZE) {
      const narrow = (select: Select) => {
        const rows = keys.slice(start, start + PAGE_SIZE).map((key, index) => {
          key.forEach((value, at) => select.setParameter(`k${index}_${at}`, value));
          return `(${key.map((_, at) => `:k${index}_${at}`).join(', ')})`;
        });
        const names = this.table.metadata.primaryColumns.map(({ databaseName }) => select.escape(databaseName));
        select.callListeners(false).where(`(${names.join(', ')}) IN (${rows.join(', ')})`);
      };
      yield* pagesOf(manager, this.table, { size: PAGE_SIZE + 1, narrow });
    }
  }

  private get parts(): NonNullable<UpdateMatch['found']> {
    if (this.found) return this.found;
    const { internals, builder } = this;
    const condition = internals
      .replacePropertyNamesForTheWholeQuery(internals.createWhereExpression())
      .replace(/^ WHERE /, '');
    return (this.found = { condition, ctes: namedBy(condition, builder.expressionMap.commonTableExpressions) });
  }

  private narrow(select: Select): void {
    const { internals, builder } = this;
    const { condition, ctes } = this.parts;
    const { limit, orderBys } = builder.expressionMap;
    select.expressionMap.commonTableExpressions = ctes;
    select.setParameters(builder.getParameters());
    if (condition !== '') select.where(`(${condition})`);
    if (!limit) return;
    const columnOrder = Object.entries(orderBys).map(([name, order]) => [
      internals.replacePropertyNamesForTheWholeQuery(name),
      order,
    ]);
    select.expressionMap.orderBys = Object.fromEntries(columnOrder) as typeof orderBys;
  }
}
