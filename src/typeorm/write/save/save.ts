import type { EntityMetadata, ObjectLiteral, QueryRunner, SaveOptions } from 'typeorm';
import { andThen, type MaybeAsync } from '../../../core/util/maybe-async';
import { groupBy } from '../../../core/util/values';
import { asRules, beforeTransaction, type Send } from '../../connection/scope';
import { isPrimaryKeyGuarded } from '../../inference/primary-key-rule';
import type { Target } from '../../lookup/target';
import type { Row } from '../../row/row';
import { type Column, fingerprint } from '../../table/metadata';
import { type Table, tableOf } from '../../table/table';
import { childChangesOf } from './children';
import type { Graph } from './graph';
import { isOnlyRelinked, raiseVersions } from './link-versions';
import { KeyedWrite } from '../keyed-write';
import { convertDateKeys, nullifyEmpties } from '../../check/normalize';
import { rememberValues } from '../../check/remember-values';
import { answers, loadHiddenColumns, loadStoredRows, type StoredRead } from '../../check/stored-rows';
import type { Check, CheckPage, WriteSetup } from '../write';

const NOTHING: ReadonlySet<string> = new Set();
const NO_ROWS: ReadonlySet<Row> = new Set();

function rootOf(row: Row): Row {
  return row.origin.owner ? rootOf(row.origin.owner) : row;
}

function identityOf(row: Row): string {
  return `${row.table.metadata.tablePath} ${fingerprint(row.storedKey ?? [])}`;
}

/** Several objects for one stored row each write their own changes, so each is judged together with the others'. */
function mergeRepeats(rows: readonly Row[]): void {
  const stored = rows.filter((row) => row.stored);
  if (stored.length < 2) return;
  for (const group of groupBy(stored, (row) => row.stored).values()) {
    if (group.length < 2) continue;
    const changed = group.map((row) => row.table.metadata.columns.filter((column) => row.changes([column])));
    const values = group.flatMap((row, at) =>
      changed[at]!.map((column): [Column, unknown] => [column, row.supplied(column)]),
    );
    group.forEach((row, at) =>
      row.rebase(new Map(values.filter(([column]) => !changed[at]!.includes(column))), changed[at]!),
    );
  }
}

/** A `save()`, with everything that it cascades to. */
export class SaveWrite extends KeyedWrite {
  protected readonly rows: Row[] = [];
  private families: Map<Row, Row[]> | undefined;
  private readonly written: Table[] = [];
  /** The stored rows that TypeORM is going to ask for. It is given these, so validation adds no query and no event. */
  private reads: StoredRead[] = [];
  /** The rows whose versions the guard has to raise, and what then tells their records. */
  private relinked = NO_ROWS;
  private raised: Promise<(() => void)[]> | undefined;

  constructor(
    setup: WriteSetup,
    private readonly graph: Graph,
    private readonly options: SaveOptions,
  ) {
    super(setup);
  }

  covers(record: object): boolean {
    return this.graph.rows.has(record);
  }

  override storedRows(
    metadata: EntityMetadata,
    ids: readonly ObjectLiteral[],
    relations: readonly string[],
  ): object[] | undefined {
    const at = this.reads.findIndex((read) => answers(read, metadata, ids, relations));
    return at < 0 ? undefined : this.reads.splice(at, 1)[0]!.entities;
  }

  override forgetStoredRows(): void {
    if (this.reads.length > 0) this.reads = [];
  }

  override aroundStatement(runner: QueryRunner, sql: string, send: Send): Promise<unknown> {
    if (this.relinked.size === 0) return super.aroundStatement(runner, sql, send);
    return super.aroundStatement(runner, sql, async (text) => {
      await (this.raised ??= asRules(() => this.raiseVersions(runner)));
      return await send(text);
    });
  }

  override finish(): MaybeAsync<void> {
    const { raised } = this;
    if (!raised) return super.finish();
    return andThen(super.finish(), async () => (await raised).forEach((tell) => tell()));
  }

  protected get tables(): readonly Table[] {
    return this.written;
  }

  protected async prepare(): Promise<void> {
    await this.discover();
    await this.leaveSnapshot();
  }

  protected async visit({ selection, records }: Check, checkPage: CheckPage): Promise<void> {
    if (records) return checkPage(this.options.chunk ? this.familiesOf(records) : this.rows);
    await checkPage(this.rows);
    if (selection.declared !== true) return;
    // A listener or a filter may have added related records.
    while (this.graph.canCascade) {
      const added = await this.discover();
      if (added.length === 0) break;
      await checkPage(added);
    }
    if (!this.setup.isDryRun && this.written.some(({ metadata }) => metadata.versionColumn))
      this.relinked = new Set(this.rows.filter((row) => this.judges(row.table) && isOnlyRelinked(row)));
    this.noteJudged();
  }

  protected override writes(row: Row, column: Column): boolean {
    return super.writes(row, column) || (column.isVersion && this.relinked.has(row));
  }

  protected override companyOf(page: readonly Row[], { records }: Check): readonly Row[] {
    // After the listeners, earlier chunks are in the database and later ones are still to have theirs called.
    return records ? page : super.companyOf(page);
  }

  /** TypeORM overwrites the row that has a record's primary key. */
  protected override reachesConstraint(target: Target): boolean {
    return !target.isPrimaryKey;
  }

  protected override isAtomic(): boolean {
    return this.rows.length === 1 || (!this.connection.isInTransaction && this.setup.opensTransaction);
  }

  protected remember(): () => void {
    return rememberValues(this.isListenedTo || this.options.chunk ? this.rows : []);
  }

  private async raiseVersions(runner: QueryRunner): Promise<(() => void)[]> {
    const raised: (() => void)[] = [];
    for (const [table, rows] of groupBy(this.relinked, (row) => row.table))
      raised.push(await raiseVersions(runner, table, rows));
    return raised;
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
      if (!row.table.isChecked || !this.judges(row.table)) continue;
      nullifyEmpties(row.table, row.source);
      convertDateKeys(row, this.setup);
    }
    const hasKeys = found.some((row) => row.key);
    for (const chunk of hasKeys ? chunks : []) {
      const reads = await beforeTransaction(() => loadStoredRows(manager, chunk, !this.setup.isDryRun));
      this.reads.push(...reads);
    }
    const added = found.filter((row) => this.classify(row));
    if (graph.canCascade) for (const row of await this.followChildren(added)) added.push(row);
    if (hasKeys) await loadHiddenColumns(manager, added);
    if (hasKeys) mergeRepeats(added);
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
      row.coverage = { scope: NOTHING };
      row.parents = undefined;
    } else if (this.judges(row.table) && row.hasUnloadedKey && isPrimaryKeyGuarded(row)) {
      // TypeORM would overwrite the stored row, but the caller means a new one, and the rule is going to say so.
      row.isNew = true;
      row.stored = undefined;
    }
    return true;
  }

  /** Notes the children that these parents let go, and gives rows for the stored ones whose foreign keys change. */
  private async followChildren(parents: readonly Row[]): Promise<Row[]> {
    const changes = parents
      .filter(({ table }) => table.savedRelations.length > 0)
      .map((parent) => childChangesOf(parent, this.graph));
    for (const orphan of changes.flatMap(({ orphans }) => orphans)) this.orphans.push(orphan);
    const moved = changes.flatMap((change) => change.moved);
    let released = changes.flatMap((change) => change.released);
    if (released.length > 0) {
      // One that another parent of the same call takes over is judged there.
      const taken = new Set([...moved, ...parents.filter((row) => row.parents)].map(identityOf));
      released = released.filter((row) => !taken.has(identityOf(row)));
    }
    const candidates = [...moved, ...released];
    await loadStoredRows(this.setup.manager, candidates);
    const stored = candidates.filter((row) => row.stored);
    for (const row of stored) row.isNew = false;
    return stored;
  }
}
