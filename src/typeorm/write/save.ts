import type { SaveOptions } from 'typeorm';
import { groupBy } from '../../core/util/values';
import { isPrimaryKeyGuarded } from '../inference/primary-key-rule';
import type { Row } from '../row/row';
import { type Table, tableOf } from '../table/table';
import { childChangesOf } from './children';
import type { Graph } from './graph';
import { nullifyEmpties } from './normalize';

import { rememberValues } from './restore';
import { loadStoredRows, loadWatchedColumns } from './stored-rows';
import { type CheckPage, type Look, Write, type WriteSetup } from './write';

const NOTHING: ReadonlySet<string> = new Set();

function rootOf(row: Row): Row {
  return row.owner ? rootOf(row.owner) : row;
}

/** A `save()`, with everything that it cascades to. */
export class SaveWrite extends Write {
  private readonly rows: Row[] = [];
  private families: Map<Row, Row[]> | undefined;
  private readonly written: Table[] = [];

  constructor(
    setup: WriteSetup,
    private readonly graph: Graph,
    private readonly options: SaveOptions,
    /** Runs the reads that TypeORM is going to repeat. */
    private readonly recording: (read: () => Promise<void>) => Promise<void>,
  ) {
    super(setup);
  }

  covers(record: object): boolean {
    return this.graph.rows.has(record);
  }

  protected get tables(): readonly Table[] {
    return this.written;
  }

  protected prepare(): Promise<unknown> {
    return this.discover();
  }

  protected async visit({ selection, records }: Look, check: CheckPage): Promise<void> {
    if (records) return check(this.options.chunk ? this.familiesOf(records) : this.rows);
    await check(this.rows);
    if (selection.declared !== true || !this.graph.canCascade) return;
    // A listener or a filter may have added related records.
    for (let added = await this.discover(); added.length > 0; added = await this.discover()) await check(added);
  }

  protected override companyOf(page: readonly Row[], isLate: boolean): readonly Row[] {
    // By then, earlier chunks are in the database and later ones are still to have their listeners called.
    return isLate ? page : this.rows;
  }

  protected isAtomic(isInTransaction: boolean): boolean {
    return this.rows.length === 1 || (!isInTransaction && this.options.transaction !== false);
  }

  protected remember(): () => void {
    return rememberValues(this.isListenedTo || this.options.chunk ? this.rows : []);
  }

  /** The records with all that is saved along with them, since a listener may change a relative that fires no event. */
  private familiesOf(records: ReadonlySet<object>): Row[] {
    const families = (this.families ??= groupBy(this.rows, rootOf));
    const roots = new Set([...records].flatMap((record) => this.graph.rows.get(record) ?? []).map(rootOf));
    return [...roots].flatMap((root) => families.get(root) ?? []);
  }

  /** Finds the rows that are not known yet, and reads what is stored for them. */
  private async discover(): Promise<Row[]> {
    const { graph } = this;
    const { manager } = this.setup;
    const chunks = graph.walk();
    const found = chunks.length === 1 ? chunks[0]! : chunks.flat();
    for (const row of found) {
      if (!row.owner) row.scenario = this.options.scenario;
      if (row.table.isChecked) nullifyEmpties(row.table, row.source);
    }
    const hasKeys = found.some((row) => row.key);
    if (hasKeys) for (const chunk of chunks) await this.recording(() => loadStoredRows(manager, chunk));
    const added = found.filter((row) => this.classify(row));
    if (hasKeys) await loadWatchedColumns(manager, added);
    if (graph.canCascade) for (const row of await this.followChildren(added)) added.push(row);
    for (const row of added) {
      this.rows.push(row);
      if (!this.written.includes(row.table)) this.written.push(row.table);
    }
    return added;
  }

  /** Settles whether the row is new and how much of it is written. Returns whether any of it is. */
  private classify(row: Row): boolean {
    row.isNew = row.stored === undefined;
    if (!this.graph.isWritten(row)) {
      this.graph.drop(row);
      return false;
    }
    if (!row.stored) {
      // A cascade inserts a record that has only a natural key. A generated key that is not stored points at nothing.
      row.isReference &&= row.table.metadata.primaryColumns.some((column) => column.isGenerated);
      return true;
    }
    // A partial record that is saved through its parent entity has the rules of the stored row's class.
    row.table = tableOf(row.table.metadata.findInheritanceMetadata(row.stored));
    if (row.isReference) {
      row.scope = NOTHING;
      row.parents = undefined;
    } else if (row.isStranger && isPrimaryKeyGuarded(row)) {
      // TypeORM would overwrite the stored row, but the caller means a new one, and the rule is going to say so.
      row.isNew = true;
      row.stored = undefined;
    }
    return true;
  }

  /** Notes the children that these parents let go, and gives rows for the stored ones that they take over. */
  private async followChildren(parents: readonly Row[]): Promise<Row[]> {
    const changes = parents
      .filter(({ table }) => table.savedRelations.length > 0)
      .map((row) => childChangesOf(row, this.graph));
    for (const orphan of changes.flatMap(({ orphans }) => orphans)) this.orphans.push(orphan);
    const candidates = changes.flatMap(({ moved }) => moved);
    await loadStoredRows(this.setup.manager, candidates, true);
    const moved = candidates.filter((row) => row.stored);
    for (const row of moved) row.isNew = false;
    return moved;
  }
}
