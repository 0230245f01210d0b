import type { EntityManager, InsertQueryBuilder, ObjectLiteral } from 'typeorm';
import { isEmpty, isList, toList } from '../../core/util/values';
import { uniqueKeysOf } from '../table/constraints';
import { type Column, holderOf, propertyOf } from '../table/metadata';
import { Row } from '../row/row';

import { readColumns } from '../row/read-columns';
import type { Table } from '../table/table';
import { nullifyEmpties } from './normalize';

import { rememberValues } from './restore';
import { type CheckPage, type Look, Write, type WriteSetup } from './write';

type Expression = InsertQueryBuilder<ObjectLiteral>['expressionMap'];

interface Gap {
  readonly row: Row;
  readonly column: Column;
  readonly given: unknown;
}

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
  private readonly expression: Expression;
  private readonly rows: readonly Row[];
  private readonly sources: ReadonlySet<object>;
  /** In an upsert, the values that the caller left out or empty. */
  private gaps: Gap[] = [];
  /** Those of them that a rule or a listener then filled. */
  private filled: Gap[] = [];

  constructor(setup: WriteSetup, builder: InsertQueryBuilder<ObjectLiteral>, isLone: boolean) {
    super(setup);
    const { table } = setup;
    const expression = (this.expression = builder.expressionMap);
    // Protected, but nothing else tells that PostgreSQL is never sent a generated id, and so has no conflict on it.
    const insertedColumns = new Set((builder as unknown as { getInsertedColumns(): Column[] }).getInsertedColumns());
    const values = expression.valuesSet as object | object[];
    this.conflictKeys = conflictKeysOf(table, expression).filter((columns) => columns.length > 0);
    this.sources = new Set(toList(values));
    this.rows = toList(values).map((source, index) => {
      const row = new Row(table, source);
      row.statement = 'insert';
      row.insertedColumns = insertedColumns;
      if (!isLone) row.path = [index];
      return row;
    });
  }

  covers(record: object): boolean {
    return this.sources.has(record);
  }

  override async perform<Result>(statements: () => Promise<Result>): Promise<Result> {
    try {
      return await super.perform(statements);
    } finally {
      // Left on the caller's object, a default would pass for a supplied value in the next upsert.
      for (const { row, column, given } of this.filled) holderOf(column, row.source)![column.propertyName] = given;
    }
  }

  protected get tables(): readonly Table[] {
    return [this.setup.table];
  }

  protected prepare(): void {
    const { table } = this.setup;
    const columns = this.expression.onUpdate ? table.metadata.columns.filter((column) => !column.isVirtual) : [];
    for (const row of this.rows) nullifyEmpties(table, row.source);
    const gapsOf = (row: Row) => columns.map((column) => ({ row, column, given: propertyOf(column, row.source) }));
    this.gaps = this.rows.flatMap(gapsOf).filter(({ given }) => isEmpty(given));
  }

  protected async visit({ selection, manager }: Look, check: CheckPage): Promise<void> {
    try {
      await check(this.rows);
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
    const isFilled = ({ row, column, given }: Gap) =>
      !Object.is(propertyOf(column, row.source), given) && !row.derived?.has(column.propertyPath);
    this.filled = this.gaps.filter(isFilled);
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
