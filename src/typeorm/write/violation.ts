import { type EntityManager, QueryFailedError } from 'typeorm';
import { type Bag, isObject } from '../../core/util/values';
import { foreignKeysOf, uniqueKeysOf } from '../table/constraints';
import type { Violated } from '../lookup/shared-state';
import type { Key } from '../lookup/sql/key-set';
import type { Target } from '../lookup/target';
import type { Column } from '../table/metadata';
import { onPrimary } from '../table/read-primary';
import type { Table } from '../table/table';

type Alias = 'unique' | 'exist';

/** The codes of PostgreSQL, MySQL, SQLite, SQL Server and Oracle. Their messages can be in any language. */
const CODES = new Map<unknown, Alias>([
  ['23505', 'unique'],
  ['23503', 'exist'],
  ['ER_DUP_ENTRY', 'unique'],
  ['ER_DUP_ENTRY_WITH_KEY_NAME', 'unique'],
  ['ER_NO_REFERENCED_ROW', 'exist'],
  ['ER_NO_REFERENCED_ROW_2', 'exist'],
  ['SQLITE_CONSTRAINT_UNIQUE', 'unique'],
  ['SQLITE_CONSTRAINT_PRIMARYKEY', 'unique'],
  ['SQLITE_CONSTRAINT_FOREIGNKEY', 'exist'],
  ['mssql:2601', 'unique'],
  ['mssql:2627', 'unique'],
  ['mssql:547', 'exist'],
  ['ORA-00001', 'unique'],
  ['ORA-02291', 'exist'],
]);

/** What is kept of a driver's error. Its message, detail and SQL can all hold values. */
const HARMLESS_FIELDS = ['code', 'errno', 'number', 'sqlState', 'schema', 'table', 'constraint'];

function aliasOf({ code, number, message }: Bag): Alias | undefined {
  // Some SQLite drivers give one code for all constraints, but SQLite is never translated.
  const kind = /^(?:SQLITE_CONSTRAINT: )?(UNIQUE|FOREIGN KEY) constraint failed/.exec(String(message))?.[1];
  if (kind) return kind === 'UNIQUE' ? 'unique' : 'exist';
  return CODES.get(code) ?? CODES.get(`mssql:${String(number)}`);
}

interface Constraint {
  readonly name: string | undefined;
  readonly tablePath: string;
  readonly columnNames: readonly string[];
}

function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ databaseName }) => databaseName);
}

/** A unique or foreign key that the database found violated. */
export class Violation implements Violated {
  private constraint: Constraint | undefined;

  private constructor(
    readonly alias: Alias,
    private readonly driverError: Bag,
  ) {}

  static of(error: unknown): Violation | undefined {
    const driverError = isObject(error) ? error.driverError : undefined;
    const alias = isObject(driverError) ? aliasOf(driverError) : undefined;
    return alias && new Violation(alias, driverError as Bag);
  }

  /** The driver's error without any value, so that it is safe to log. */
  get cause(): Error {
    const kept = HARMLESS_FIELDS.filter((name) => this.driverError[name] !== undefined).map((name) => [
      name,
      this.driverError[name],
    ]);
    const message = `${this.alias === 'unique' ? 'A unique' : 'A foreign key'} constraint was violated.`;
    return new QueryFailedError('', undefined, Object.assign(new Error(message), Object.fromEntries(kept) as Bag));
  }

  /** Finds the constraint among those that the entities declare, or else, given a manager, among those that exist. */
  async identify(tables: readonly Table[], manager: EntityManager | undefined): Promise<boolean> {
    this.constraint = tables.flatMap((table) => this.declaredIn(table)).find((constraint) => this.names(constraint));
    for (const table of manager ? tables : []) {
      this.constraint ??= (await this.existingIn(table, manager!)).find((constraint) => this.names(constraint));
    }
    return this.constraint !== undefined;
  }

  readonly backs = (alias: string, target: Target): boolean => {
    const columns = this.columnsIn(target);
    const order = this.orderIn(target);
    const isSame = columns.length === order.length && !order.includes(-1);
    return alias === this.alias && isSame && columns[0]?.entityMetadata.tablePath === this.constraint!.tablePath;
  };

  /** The only key, or those that the server quotes. */
  blame(target: Target, keys: readonly Key[]): boolean[] {
    const order = this.orderIn(target);
    const text = `${String(this.driverError.detail)} ${String(this.driverError.message)}`;
    const isQuoted = (key: Key) => {
      const values = order.map((at) => String(key[at]));
      return text.includes(`=(${values.join(', ')})`) || text.includes(`'${values.join('-')}'`);
    };
    return keys.map((key) => keys.length === 1 || isQuoted(key));
  }

  private columnsIn({ parts }: Target): (Column | undefined)[] {
    return parts.map(({ ours, theirs }) => (this.alias === 'unique' ? theirs : ours));
  }

  /** Where each of the constraint's columns stands in a lookup's key. */
  private orderIn(target: Target): number[] {
    const columns = this.columnsIn(target);
    return this.constraint!.columnNames.map((name) => columns.findIndex((column) => column?.databaseName === name));
  }

  private names({ name, tablePath, columnNames }: Constraint): boolean {
    const { constraint, message } = this.driverError;
    if (typeof constraint === 'string') return constraint === name;
    const text = String(message);
    const listed = columnNames.map((column) => `${tablePath}.${column}`).join(', ');
    return (
      text.endsWith(`failed: ${listed}`) ||
      [`'${name}'`, `.${name}'`, `\`${name}\``].some((quoted) => name && text.includes(quoted))
    );
  }

  private primaryKeyName({ metadata, family, dataSource }: Table): string {
    if (family === 'mysql') return 'PRIMARY';
    const { primaryColumns, tableName } = metadata;
    return (
      primaryColumns[0]?.primaryKeyConstraintName ??
      dataSource.namingStrategy.primaryKeyName(tableName, namesOf(primaryColumns))
    );
  }

  private declaredIn(table: Table): Constraint[] {
    const { metadata } = table;
    const keys = this.alias === 'unique' ? uniqueKeysOf(metadata) : foreignKeysOf(metadata);
    return keys.map(({ name, columns }) => ({
      name: name ?? this.primaryKeyName(table),
      tablePath: metadata.tablePath,
      columnNames: namesOf(columns),
    }));
  }

  /** A hand-written migration may have given a constraint another name, or one that no entity declares. */
  private async existingIn({ metadata: { tablePath } }: Table, manager: EntityManager): Promise<Constraint[]> {
    const table = await onPrimary(manager, (runner) => runner.getTable(tablePath));
    if (!table) return [];
    const primary = {
      name: table.primaryColumns[0]?.primaryKeyConstraintName,
      columnNames: table.primaryColumns.map(({ name }) => name),
    };
    const keys = this.alias === 'unique' ? [primary, ...table.uniques, ...table.indices] : table.foreignKeys;
    return keys.map(({ name, columnNames }) => ({ name, tablePath, columnNames }));
  }
}
