import { Attribute } from '../../../core/rule/attribute';
import type { Path } from '../../../core/rule/issues';
import { beforeTransaction } from '../../connection/scope';
import { Row } from '../../row/row';
import { valueIn } from '../../table/metadata';
import type { Table } from '../../table/table';
import { concernsRules } from '../../check/dependence';
import { edgesOf, type Root, tableAt } from './graph';
import { KeyedWrite } from '../keyed-write';
import { idMapOf, loadHiddenColumns, loadStoredRows } from '../../check/stored-rows';
import type { Check, CheckPage, WriteSetup } from '../write';

/** Whether bringing a soft-deleted row of the table back gives any rule something to judge. */
export function checksRestore(table: Table): boolean {
  const column = table.metadata.deleteDateColumn;
  return (
    column !== undefined && table.isChecked && (table.infers || concernsRules(table, new Set([column.propertyPath])))
  );
}

function restoredRow(table: Table, record: object, path: Path): Row {
  const { primaryColumns, deleteDateColumn } = table.metadata;
  const values = idMapOf(
    primaryColumns,
    primaryColumns.map((column) => valueIn(column, record)),
  );
  new Attribute(deleteDateColumn!.propertyPath).write(values, null);
  const scope = new Set([deleteDateColumn!.propertyPath]);
  return new Row(table, values, { path, coverage: { scope, isQuiet: true, isFinal: true } });
}

/** The rows that `recover()` reaches from these records and that any rule cares about. */
export function recoveredRows(roots: readonly Root[]): Row[] {
  const seen = new Set<object>();
  const rows: Row[] = [];
  const due = [...roots];
  for (const { table, source, path } of due) {
    if (seen.has(source)) continue;
    seen.add(source);
    if (checksRestore(table)) rows.push(restoredRow(table, source, path));
    const relations = table.metadata.relations.filter(({ isCascadeRecover }) => isCascadeRecover);
    for (const edge of relations.flatMap((relation) => edgesOf(new Row(table, source), relation)))
      due.push({ table: tableAt(edge), source: edge.to, path: [...path, ...edge.path] });
  }
  return rows;
}

/** A `recover()`, which changes nothing but the delete dates. */
export class RecoverWrite extends KeyedWrite {
  constructor(
    setup: WriteSetup,
    protected rows: readonly Row[],
  ) {
    super(setup);
  }

  covers(): boolean {
    return true;
  }

  protected get tables(): readonly Table[] {
    return [...new Set(this.rows.map(({ table }) => table))];
  }

  protected override get isListenedTo(): boolean {
    return false;
  }

  protected async prepare(): Promise<void> {
    await beforeTransaction(() => loadStoredRows(this.setup.manager, this.rows));
    for (const row of this.rows) row.isNew = false;
    this.rows = this.rows.filter((row) => row.stored && row.changes([row.table.metadata.deleteDateColumn!]));
    await loadHiddenColumns(this.setup.manager, this.rows);
    await this.leaveSnapshot();
  }

  protected async visit({ selection }: Check, checkPage: CheckPage): Promise<void> {
    await checkPage(this.rows);
    if (selection.declared === true) this.noteJudged();
  }

  protected override isAtomic(): boolean {
    return this.rows.length === 1 || (!this.connection.isInTransaction && this.setup.opensTransaction);
  }

  protected remember(): () => void {
    return () => undefined;
  }
}
