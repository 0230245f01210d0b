import type { DataSource, ObjectLiteral } from 'typeorm';
import type { Column } from '../../table/metadata';

/** One SQL statement while it is being written. Values only ever enter it as bound parameters. */
export class Statement {
  readonly parameters: ObjectLiteral = {};
  readonly definitions: string[] = [];
  size = 0;

  constructor(readonly dataSource: DataSource) {}

  bind(value: unknown): string {
    const name = `rules${this.size}`;
    this.size += 1;
    this.parameters[name] = value;
    return `:${name}`;
  }

  /** Takes in a query builder's SQL, renaming its parameters so that they clash with no others. */
  adopt(sql: string, parameters: ObjectLiteral): string {
    return sql.replace(/(?<!:):(\.\.\.)?([\w.]+)/g, (text, spread: string | undefined, name: string) =>
      Object.hasOwn(parameters, name) ? `:${spread ?? ''}${this.bind(parameters[name]).slice(1)}` : text,
    );
  }

  /** Adds a common table expression, and returns its name. */
  define(sql: string): string {
    const name = `rules_keys${this.definitions.length}`;
    this.definitions.push(`${name} AS (${sql})`);
    return name;
  }

  escape(name: string): string {
    return this.dataSource.driver.escape(name);
  }

  /** A part of the path can be empty, as the schema is in SQL Server's `database..table`. */
  tableOf(column: Column): string {
    return column.entityMetadata.tablePath
      .split('.')
      .map((name) => name && this.escape(name))
      .join('.');
  }

  finish(selects: readonly string[]): [sql: string, parameters: unknown[]] {
    const head = this.definitions.length > 0 ? `WITH ${this.definitions.join(', ')} ` : '';
    const { driver } = this.dataSource;
    // TypeORM 0.3 also expects "native" parameters.
    const expand: (sql: string, named: ObjectLiteral, native: object) => [string, unknown[]] =
      driver.escapeQueryWithParameters.bind(driver);
    return expand(head + selects.join(' UNION ALL '), this.parameters, {});
  }
}
