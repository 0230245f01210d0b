import type { QueryRunner } from 'typeorm';
import type { MaybeAsync } from '../../core/util/maybe-async';
import { preparesTransactions } from '../connection/prepared-transactions';
import { within } from '../connection/scope';
import { outermostLevelOf } from '../connection/transaction-levels';
import { asGuard, openUndo, type Undo } from '../connection/undo';
import { engineOf } from '../table/driver-family';
import { hasOtherWriters } from '../table/row-lock';
import type { Table } from '../table/table';

/** The transaction and the savepoint that one write opens beyond TypeORM's own. */
export class WriteConnection {
  /** Whether the caller had a transaction open. */
  readonly isInTransaction: boolean;
  private undo: Undo | undefined;
  /** The start of TypeORM's transaction, where the rules needed it first. */
  private earlyStart: Promise<void> | undefined;

  constructor(
    readonly runner: QueryRunner,
    private readonly table: Table,
    /** Whether TypeORM is going to open a transaction, unless one is open. */
    private readonly opensTransaction: boolean,
  ) {
    this.isInTransaction = runner.isTransactionActive;
  }

  get canUndo(): boolean {
    return this.undo !== undefined;
  }

  /** Lets a rule's query see what the write will see. */
  beforeCheckQuery(runner: QueryRunner): MaybeAsync<void> {
    if (runner !== this.runner) return;
    if (this.opensTransaction && !runner.isTransactionActive && preparesTransactions(this.table)) {
      this.earlyStart = within({ actor: 'typeorm' }, () => runner.startTransaction());
    }
    return this.earlyStart ?? this.takeWriteLock();
  }

  /** Makes what the write does from now on undoable: in a savepoint, or else in a transaction of the guard's own. */
  async protect(runner = this.runner): Promise<void> {
    this.undo ??= await openUndo(runner);
  }

  /** A lock lasts as long as its transaction, so there has to be one. */
  async allowLocks(runner = this.runner): Promise<void> {
    if (!runner.isTransactionActive) await this.protect(runner);
  }

  /** Keeps what was written since `protect()`. */
  keep(): MaybeAsync<void> {
    return this.takeUndo()?.keep();
  }

  /** Takes back what was written since `protect()`. */
  rollBack(): MaybeAsync<void> {
    return this.takeUndo()?.rollBack();
  }

  /** Ends the transaction that TypeORM would have started and ended itself. */
  async endEarlyTransaction(isCommitted: boolean): Promise<void> {
    const { runner, earlyStart } = this;
    this.earlyStart = undefined;
    if (!earlyStart || !runner.isTransactionActive) return;
    try {
      await within({ actor: 'typeorm' }, () =>
        isCommitted ? runner.commitTransaction() : runner.rollbackTransaction(),
      );
    } catch (error) {
      if (!isCommitted) return;
      this.earlyStart = earlyStart;
      throw error;
    }
  }

  get hasEarlyTransaction(): boolean {
    return this.earlyStart !== undefined;
  }

  private takeUndo(): Undo | undefined {
    const { undo } = this;
    this.undo = undefined;
    return undo;
  }

  /**
   * An SQLite transaction that begins with a write waits for other processes. One that has read first fails at once
   * instead. So before the rules read, they take the lock that the write is going to need, with the one
   * statement that does so and touches no row.
   */
  private takeWriteLock(): MaybeAsync<void> {
    const { dataSource, metadata } = this.table;
    if (engineOf(dataSource) !== 'sqlite' || outermostLevelOf(this.runner)?.isUsed !== false) return;
    if (!hasOtherWriters(dataSource)) return;
    const attached = metadata.tablePath.split('.').slice(0, -1);
    const prefix = attached.map((name) => `${dataSource.driver.escape(name)}.`).join('');
    return asGuard(() => this.runner.query(`PRAGMA ${prefix}incremental_vacuum(1)`)) as Promise<void>;
  }
}
