import { IsNull, type ObjectLiteral, type SelectQueryBuilder } from 'typeorm';
import type { AnyModel } from '../../../core/rule/options';
import { isList, isPlainObject, remember } from '../../../core/util/values';
import { type Column, fingerprint } from '../../table/metadata';
import type { Table } from '../../table/table';
import type { LookupFilter } from '../options';
import type { Statement } from './statement';

const ALIAS = 'target';

/** `undefined` in a `where` drops the condition on TypeORM 0.3, and so does `null`. Here both mean IS NULL. */
function withNullChecks(where: unknown): unknown {
  if (where === undefined || where === null) return IsNull();
  if (isList(where)) return where.map((branch) => (isPlainObject(branch) ? withNullChecks(branch) : branch));
  if (!isPlainObject(where)) return where;
  return Object.fromEntries(Object.entries(where).map(([key, value]) => [key, withNullChecks(value)]));
}

/** The rows that count for a lookup: its table, less what the filter, soft deletion and inheritance rule out. */
export class Source {
  private readonly selections = new Map<string, [sql: string, parameters: ObjectLiteral]>();
  private readonly query: SelectQueryBuilder<ObjectLiteral>;
  private readonly isWhole: boolean;
  readonly isFiltered: boolean;

  constructor(
    readonly table: Table,
    withDeleted: boolean,
    filter?: LookupFilter<AnyModel>,
    model?: AnyModel,
  ) {
    const { deleteDateColumn, parentEntityMetadata } = table.metadata;
    this.isFiltered = filter !== undefined;
    this.isWhole = !this.isFiltered && !parentEntityMetadata && (withDeleted || !deleteDateColumn);
    this.query = table.dataSource.createQueryBuilder<ObjectLiteral>(table.metadata.target, ALIAS);
    this.query.setOption('disable-global-order');
    if (withDeleted) this.query.withDeleted();
    if (typeof filter === 'function') filter(this.query, model!);
    else if (filter)
      this.query.setFindOptions({ where: withNullChecks(filter) as ObjectLiteral, loadEagerRelations: false });
  }

  /** Equal for two sources that select the same rows. */
  get identity(): string {
    return fingerprint([this.query.getQuery(), this.query.getParameters()]);
  }

  /** What `selecting` calls the column that it was given at this place. */
  nameOf(column: Column, at: number): string {
    return this.isWhole ? column.databaseName : `c${at}`;
  }

  /** The table, or the rows as a derived table with these columns. */
  selecting(statement: Statement, columns: readonly Column[]): string {
    if (this.isWhole) return statement.tableOf(columns[0]!);
    const names = columns.map(({ databaseName }) => databaseName);
    const [sql, parameters] = remember(this.selections, fingerprint(names), () => {
      const query = this.query.clone().select([]);
      names.forEach((name, at) => query.addSelect(`${statement.escape(ALIAS)}.${statement.escape(name)}`, `c${at}`));
      return [query.getQuery(), query.getParameters()];
    });
    return `(${statement.adopt(sql, parameters)})`;
  }

  /** The joins and conditions alone, to see which columns they use. */
  get conditions(): string {
    const sql = this.query.clone().select('1').getQuery();
    // Past the table's name and alias, which may be spelt like columns.
    return sql.slice(
      sql.indexOf(ALIAS, sql.indexOf(this.table.metadata.tableName) + this.table.metadata.tableName.length),
    );
  }

  /** The same conditions on other rows than the table's: a query for `list` from the derived table `rows`. */
  appliedTo(statement: Statement, rows: string, list: string): string {
    const query = this.query.clone().select(`${statement.escape(ALIAS)}.${list}`, list);
    // The clone has its own aliases, but its main alias is still the original's.
    query.expressionMap.mainAlias = Object.assign(query.expressionMap.findAliasByName(ALIAS), { subQuery: rows });
    return statement.adopt(query.getQuery(), query.getParameters());
  }
}
