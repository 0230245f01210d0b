import { Attribute } from '../../../core/rule/attribute';
import { beforeTransaction } from '../../connection/scope';
import { Row } from '../../row/row';
import { valueIn } from '../../table/metadata';
import type { Table } from '../../table/table';
import { concernsRules } from '../../check/dependence';
import { edgesOf, type Root, tableAt } from './graph';
import { KeyedWrite } from '../keyed-write';
import { idMapOf, loadHiddenColumns, loadStoredRows } from '../../check/stored-rows';
import type { Check, CheckPage, WriteSetup } from '../write';

/** The delete date that a row gets: null where it comes back. The database takes its own clock's, which is about now. */
export type DeleteDate = Date | null;

/** Whether giving a row of the table this delete date leaves any rule something to judge. */
export function checksDeleteDate(table: Table, date: DeleteDate): boolean {
  const column = table.metadata.deleteDateColumn;
  if (!column || !table.isChecked) return false;
  const attributes = new Set([column.propertyPath]);
  if (date === null) return table.infers || concernsRules(table, attributes);
  // A row that leaves can clash with no other.
  return concernsRules(table, attributes, ({ validator }) => !validator.isLookup);
}

export function withDeleteDate(table: Table, date: DeleteDate, values: object = {}): object {
  new Attribute(table.metadata.deleteDateColumn!.propertyPath).write(values, date);
  return values;
}

function rowWith(date: DeleteDate, { table, source, path }: Root): Row {
  const { primaryColumns, deleteDateColumn } = table.metadata;
  const key = idMapOf(
    primaryColumns,
    primaryColumns.map((column) => valueIn(column, source)),
  );
  const scope = new Set([deleteDateColumn!.propertyPath]);
  return new Row(table, withDeleteDate(table, date, key), { path, coverage: { scope, isQuiet: true, isFinal: true } });
}

/** The rows that `softRemove()` or `recover()` reaches from these records and that any rule cares about. */
export function rowsGiven(date: DeleteDate, roots: readonly Root[]): Row[] {
  const seen = new Set<object>();
  const rows: Row[] = [];
  const due = [...roots];
  for (const root of due) {
    const { table, source, path } = root;
    if (seen.has(source)) continue;
    seen.add(source);
    if (checksDeleteDate(table, date)) rows.push(rowWith(date, root));
    const relations = table.metadata.relations.filter((each) =>
      date ? each.isCascadeSoftRemove : each.isCascadeRecover,
    );
    for (const edge of relations.flatMap((relation) => edgesOf(new Row(table, source), relation)))
      due.push({ table: tableAt(edge), source: edge.to, path: [...path, ...edge.path] });
  }
  return rows;
}

/** A `softRemove()` or a `recover()`, which changes nothing but the delete dates. */
export class DeleteDateWrite extends KeyedWrite {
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
