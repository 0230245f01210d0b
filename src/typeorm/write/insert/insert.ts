import type { InsertQueryBuilder, ObjectLiteral } from 'typeorm';
import { isList, toList } from '../../../core/util/values';
import { Row } from '../../row/row';
import { uniqueKeysOf } from '../../table/constraints';
import type { Column } from '../../table/metadata';
import type { Table } from '../../table/table';
import { KeyedWrite } from '../keyed-write';
import { nullifyEmpties } from '../../check/normalize';
import { rememberValues } from '../../check/remember-values';
import type { Check, CheckPage, WriteSetup } from '../write';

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

/** An `insert()` or `orIgnore()`, from an entity manager or a query builder. */
export class InsertWrite extends KeyedWrite {
  protected readonly expression: Expression;
  protected readonly insertedColumns: ReadonlySet<Column>;
  protected readonly rows: readonly Row[];

  /** `isSingle` tells that the caller gave one record rather than a list, so that paths have no index. */
  constructor(setup: WriteSetup, builder: InsertQueryBuilder<ObjectLiteral>, isSingle: boolean) {
    super(setup);
    const { table } = setup;
    this.expression = builder.expressionMap;
    // Protected, but nothing else tells that PostgreSQL is never sent a generated id, and so has no conflict on it.
    this.insertedColumns = new Set((builder as unknown as { getInsertedColumns(): Column[] }).getInsertedColumns());
    this.conflictKeys = conflictKeysOf(table, this.expression).filter((columns) => columns.length > 0);
    this.rows = toList(this.expression.valuesSet as object | object[]).map((source, index) => {
      const row = new Row(table, source, {
        statement: 'insert',
        insertedColumns: this.insertedColumns,
        path: isSingle ? undefined : [index],
      });
      row.writtenColumns = this.insertedColumns;
      return row;
    });
  }

  covers(): boolean {
    return true;
  }

  protected get tables(): readonly Table[] {
    return [this.setup.table];
  }

  protected prepare(): Promise<void> | void {
    for (const row of this.rows) nullifyEmpties(row.table, row.source);
  }

  protected async visit({ selection }: Check, checkPage: CheckPage): Promise<void> {
    await checkPage(this.rows);
    if (selection.declared === true) this.noteJudged();
  }

  protected remember(): () => void {
    return rememberValues(this.isListenedTo ? this.rows : []);
  }
}
