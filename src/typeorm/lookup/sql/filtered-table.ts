import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { AnyModel } from '../../../core/rule/options';
import { remember } from '../../../core/util/values';
import { engineOf } from '../../table/driver-family';
import { type Column, fingerprint } from '../../table/metadata';
import type { Table } from '../../table/table';
import { applyFilter, type FilterArguments, type LookupFilter } from './filter';
import type { Statement } from './statement';

const ALIAS = 'target';

/** The rows that count for a lookup: its table, less what the filter, soft deletion and inheritance rule out. */
export class FilteredTable {
  private readonly selections = new Map<string, [sql: string, parameters: ObjectLiteral]>();
  private readonly query: SelectQueryBuilder<ObjectLiteral>;
  private readonly isWhole: boolean;
  readonly isFiltered: boolean;
  readonly isSqlite: boolean;

  constructor(
    readonly table: Table,
    withDeleted: boolean,
    filter?: LookupFilter<AnyModel>,
    given?: FilterArguments,
  ) {
    const { deleteDateColumn, parentEntityMetadata } = table.metadata;
    this.isFiltered = filter !== undefined;
    this.isSqlite = engineOf(table.dataSource) === 'sqlite';
    this.isWhole = !this.isFiltered && !parentEntityMetadata && (withDeleted || !deleteDateColumn);
    this.query = table.dataSource.createQueryBuilder<ObjectLiteral>(table.metadata.target, ALIAS);
    this.query.setOption('disable-global-order');
    if (withDeleted) this.query.withDeleted();
    if (filter) applyFilter(this.query, filter, given);
  }

  /** Equal for two that select the same rows. */
  get identity(): string {
    return fingerprint([this.query.getQuery(), this.query.getParameters()]);
  }

  /** What `selecting` calls the column that it was given at this place. */
  nameOf(column: Column, at: number): string {
    return this.isWhole ? column.databaseName : `c${at}`;
  }

  /** The table, or the rows as a derived table with these columns. An outer query's `lock` would not reach into that. */
  selecting(statement: Statement, columns: readonly Column[], lock: string): string {
    if (this.isWhole) return statement.tableOf(columns[0]!);
    const names = columns.map(({ databaseName }) => databaseName);
    const [sql, parameters] = remember(this.selections, fingerprint(names), () => {
      const query = this.query.clone().select([]);
      names.forEach((name, at) => query.addSelect(`${statement.escape(ALIAS)}.${statement.escape(name)}`, `c${at}`));
      return [query.getQuery(), query.getParameters()];
    });
    return `(${statement.adopt(sql, parameters)}${lock})`;
  }

  /** The joins and conditions alone, to see which columns they use. */
  get conditions(): string {
    const sql = this.from('x').select('1').getQuery();
    const alias = this.query.escape(ALIAS);
    return sql.slice(sql.indexOf(alias) + alias.length);
  }

  /** The same conditions on other rows than the table's: a query for `column` from the derived table `rows`. */
  appliedTo(statement: Statement, rows: string, column: string): string {
    const query = this.from(rows).select(`${statement.escape(ALIAS)}.${column}`, column);
    return statement.adopt(query.getQuery(), query.getParameters());
  }

  private from(rows: string): SelectQueryBuilder<ObjectLiteral> {
    const query = this.query.clone();
    // The clone has its own aliases, but its main alias is still the original's.
    query.expressionMap.mainAlias = Object.assign(query.expressionMap.findAliasByName(ALIAS), { subQuery: rows });
    return query;
  }
}
