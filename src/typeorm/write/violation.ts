import type { EntityManager } from 'typeorm';
import { foreignKeysOf, uniqueKeysOf } from '../table/constraints';
import { DriverError } from '../table/driver-error';
import type { ViolatedConstraint } from '../lookup/shared-state';
import type { Key } from '../lookup/sql/key-query';
import type { LookupAlias, Target } from '../lookup/target';
import type { Column } from '../table/metadata';
import { onPrimary } from '../table/read-primary';
import type { Table } from '../table/table';

interface Constraint {
  readonly name: string | undefined;
  readonly tablePath: string;
  readonly columnNames: readonly string[];
}

function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ databaseName }) => databaseName);
}

/** A unique or foreign key that the database found violated. It tells the lookups which of them is concerned. */
export class Violation implements ViolatedConstraint {
  private constraint: Constraint | undefined;

  private constructor(
    readonly alias: LookupAlias,
    private readonly error: DriverError,
  ) {}

  static of(thrown: unknown): Violation | undefined {
    const error = DriverError.of(thrown);
    return error?.objection === 'unique' || error?.objection === 'exist'
      ? new Violation(error.objection, error)
      : undefined;
  }

  /** The driver's error without any value, so that it is safe to log. */
  get cause(): Error {
    return this.error.cause;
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
    return keys.map((key) => keys.length === 1 || this.error.quotes(order.map((at) => key[at])));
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
    // SQLite leaves out the name of an attached database.
    return this.error.names(name) || this.error.lists(tablePath.split('.').at(-1)!, columnNames);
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
