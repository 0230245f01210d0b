import type { QueryRunner } from 'typeorm';
import type { Row } from '../row/row';
import type { Column } from '../table/metadata';
import { type Judged, lockAndCompare, rejudged, rowsToLock } from './locks';
import { settleVersion } from '../check/version';
import { ALL_DECLARED, Write } from './write';

/** A write that knows each of its rows, and has them all in memory. */
export abstract class KeyedWrite extends Write {
  protected abstract readonly rows: readonly Row[];
  private judged: readonly Judged[] = [];
  private readonly locked = new Set<Row>();
  /** While rows are judged again: the copies that take their places. */
  private copies: ReadonlyMap<Row, Row> | undefined;

  /** Whether the statement sets the column, even if to the value that it seemed to have. */
  protected writes(row: Row, column: Column): boolean {
    return row.changes([column]);
  }

  /** Notes what the rules have just relied on. */
  protected noteJudged(): void {
    for (const row of this.rows) if (row.table.metadata.versionColumn && this.judges(row.table)) settleVersion(row);
    const judged = this.rowsToLock();
    this.judged = judged.every(({ row }) => this.locked.has(row)) ? [] : judged;
  }

  /** Adds a row that was judged later. */
  protected relyOn(judged: Judged): void {
    this.judged = [...this.judged, judged];
  }

  /** In a transaction, MySQL reads from a snapshot but writes the current row. Only a locking read shows that one. */
  protected async leaveSnapshot(): Promise<void> {
    const { connection, setup } = this;
    if (!connection.isInTransaction || setup.table.family !== 'mysql') return;
    const judged = this.rowsToLock();
    for (const [{ row, changed }, current] of await lockAndCompare(setup.manager, judged)) row.rebase(current, changed);
    for (const { row } of judged) this.locked.add(row);
  }

  protected get reliesOnStored(): boolean {
    return this.judged.length > 0;
  }

  protected async confirm(runner: QueryRunner): Promise<void> {
    if (!this.reliesOnStored) return;
    const { manager } = runner;
    await this.connection.allowLocks(runner);
    const outdated = [...(await lockAndCompare(manager, this.judged))];
    if (outdated.length === 0) return;
    this.copies = new Map(outdated.map(([judged, current]) => [judged.row, rejudged(judged, current)]));
    try {
      await this.pageChecker({ selection: ALL_DECLARED, manager })([...this.copies.values()]);
    } finally {
      this.copies = undefined;
    }
  }

  protected override companyOf(_page: readonly Row[], _check?: unknown): readonly Row[] {
    const { rows, copies } = this;
    return copies ? rows.map((row) => copies.get(row) ?? row) : rows;
  }

  private rowsToLock(): Judged[] {
    const rows = this.setup.isDryRun ? [] : this.rows.filter(({ stored, table }) => stored && this.judges(table));
    return rowsToLock(rows, (row, column) => this.writes(row, column));
  }
}
