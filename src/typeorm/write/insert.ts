import type { EntityManager, InsertQueryBuilder, ObjectLiteral } from 'typeorm';
import { isList, toList } from '../../core/values';
import { uniqueKeysOf } from '../constraints';
import { type Column, holderOf } from '../metadata';
import { Row } from '../row';
import { markStored } from '../stored-mark';
import { readColumns } from '../stored-values';
import type { Table } from '../table';
import { nullifyEmpties } from './normalize';
import type { Selection } from './pass';
import { rememberValues } from './restore';
import { Write, type WriteSetup } from './write';

type Expression = InsertQueryBuilder<ObjectLiteral>['expressionMap'];

/** The unique keys on which the statement does not fail. */
function conflictKeysOf({ metadata }: Table, expression: Expression): (readonly Column[])[] {
  const { onUpdate, onIgnore } = expression;
  // TypeORM 0.3 also takes a conflict clause as SQL.
  if (!onUpdate && !onIgnore && !(expression as { onConflict?: string }).onConflict) return [];
  const target = onUpdate?.conflict;
  if (isList(target) && target.length > 0)
    return [target.flatMap((name) => metadata.findColumnWithDatabaseName(name) ?? [])];
  const keys = uniqueKeysOf(metadata);
  const named = keys.filter(({ name }) => name !== undefined && name === target);
  return (named.length > 0 ? named : keys).map(({ columns }) => columns);
}

/** An `insert()`, `upsert()` or `orIgnore()`, from an entity manager or a query builder. */
export class InsertWrite extends Write {
  private readonly rows: readonly Row[];
  private readonly sources: ReadonlySet<object>;
  /** In an upsert, the columns that the caller left out of each row. */
  private readonly omitted = new Map<Row, Column[]>();
  /** Those of them that a rule or a listener then filled. */
  private filled: { readonly row: Row; readonly column: Column }[] = [];

  constructor(
    setup: WriteSetup,
    private readonly expression: Expression,
    isLone: boolean,
  ) {
    super(setup);
    const { table } = setup;
    const values = expression.valuesSet as object | object[];
    this.conflictKeys = conflictKeysOf(table, expression).filter((columns) => columns.length > 0);
    this.sources = new Set(toList(values));
    this.rows = toList(values).map((source, index) => {
      const row = new Row(table, source);
      row.statement = 'insert';
      if (expression.insertColumns.length > 0) row.insertedColumns = expression.insertColumns;
      if (!isLone) row.path = [index];
      return row;
    });
  }

  covers(record: object): boolean {
    return this.sources.has(record);
  }

  override async perform<Result>(statements: () => Promise<Result>): Promise<Result> {
    try {
      const result = await super.perform(statements);
      const { table } = this.setup;
      if (!this.expression.onIgnore) for (const source of this.sources) markStored(table, source);
      return result;
    } finally {
      // Left on the caller's object, a default would pass for a supplied value in the next upsert.
      for (const { row, column } of this.filled) holderOf(column, row.source)![column.propertyName] = undefined;
    }
  }

  protected get tables(): readonly Table[] {
    return [this.setup.table];
  }

  protected async prepare(): Promise<void> {
    const { table } = this.setup;
    const columns = this.expression.onUpdate ? table.metadata.columns.filter((column) => !column.isVirtual) : [];
    for (const row of this.rows) {
      nullifyEmpties(table, row.source);
      if (columns.length > 0)
        this.omitted.set(
          row,
          columns.filter((column) => row.supplied(column) === undefined),
        );
    }
  }

  protected async *pages(selection: Selection, manager: EntityManager): AsyncIterable<readonly Row[]> {
    try {
      yield this.rows;
    } finally {
      if (selection.declared === true) this.noteFilled();
    }
    if (selection.declared !== true) return;
    await this.keepStoredValues(manager);
    this.overwriteDerived();
  }

  protected isAtomic(): boolean {
    return true;
  }

  protected remember(): () => void {
    return rememberValues(this.isListenedTo ? this.rows : []);
  }

  private noteFilled(): void {
    this.filled = [...this.omitted].flatMap(([row, columns]) =>
      columns
        .filter((column) => row.supplied(column) !== undefined && !row.derived?.has(column.propertyPath))
        .map((column) => ({ row, column })),
    );
  }

  /** TypeORM listed the columns to overwrite before a rule derived further ones from them. */
  private overwriteDerived(): void {
    const { onUpdate } = this.expression;
    if (!onUpdate?.overwrite) return;
    const derived = this.setup.table.metadata.columns.filter(({ propertyPath }) =>
      this.rows.every((row) => row.derived?.has(propertyPath)),
    );
    onUpdate.overwrite = [...new Set([...onUpdate.overwrite, ...derived.map(({ databaseName }) => databaseName)])];
  }

  /** Where the statement would overwrite a column with what a rule filled in, it writes the stored value instead. */
  private async keepStoredValues(manager: EntityManager): Promise<void> {
    const overwritten = this.expression.onUpdate?.overwrite ?? [];
    const atRisk = this.filled.filter(({ column }) => overwritten.includes(column.databaseName));
    const columns = [...new Set(atRisk.map(({ column }) => column))];
    for (const key of atRisk.length > 0 ? this.conflictKeys : []) {
      const keys = atRisk.map(({ row }) => key.map((column) => row.written(column)));
      const stored = await readColumns(manager, this.setup.table, key, keys, columns);
      atRisk.forEach(({ row, column }, index) => {
        if (stored[index]) column.setEntityValue(row.source, stored[index][columns.indexOf(column)]);
      });
    }
  }
}
