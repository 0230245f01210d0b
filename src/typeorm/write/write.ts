import type { EntityManager, EntityMetadata, ObjectLiteral, QueryRunner } from 'typeorm';
import type { Step } from '../../core/plan/step';
import { ValidationError } from '../../core/rule/errors';
import type { Issue } from '../../core/rule/issues';
import type { CallOptions } from '../../core/run/session';
import type { MaybeAsync } from '../../core/util/maybe-async';
import { isObject } from '../../core/util/values';
import { RequiredValidator } from '../../validators/required';
import { asRules, type Send, type WriteHooks } from '../connection/scope';
import { lateIssuesFor } from '../inference/late-issues';
import { hasLateRules } from '../inference/late-rules';
import type { Orphan, Trusts, WriteFacts } from '../lookup/shared-state';
import type { Target } from '../lookup/target';
import type { Row } from '../row/row';
import { optionsOf } from '../table/data-sources';
import type { DriverError } from '../table/driver-error';
import { hasReadConstraints, readConstraints } from '../table/existing-constraints';
import type { Column } from '../table/metadata';
import { reachOf, type Table } from '../table/table';
import { type Check, checkRows } from '../check/check-rows';
import { WriteConnection } from './write-connection';
import { dependsOnStored, hasLookups } from '../check/dependence';
import { explain, type FailedWrite } from './explain';
import { isEnforced, reportInvalid } from '../check/mode';
import type { Selection } from '../check/write-session';
import { isTrusted } from '../check/trust';

export type { Check };

export interface WriteSetup extends CallOptions {
  /** The manager through which the rules ask before TypeORM starts. It may be one that takes connections from the pool. */
  readonly manager: EntityManager;
  /** The query runner that the statements will use. */
  readonly runner: QueryRunner;
  readonly table: Table;
  /** Whether TypeORM is going to call listeners and subscribers. */
  readonly callsListeners: boolean;
  /** Whether TypeORM is going to open a transaction, unless one is open. */
  readonly opensTransaction: boolean;
  /** Set where the rules only report: they run on copies, for the tables in that mode, and nothing is locked or written. */
  readonly isDryRun: boolean;
}

/** Throws the refusal if a row is invalid. */
export type CheckPage = (rows: readonly Row[]) => Promise<void>;

/** A dry run calls no listener, so it cannot tell whether one would fill what is missing. */
const isKnownEarly = ({ validator }: Step) => !(validator instanceof RequiredValidator);

export const ALL_DECLARED: Selection = { declared: true, inferred: false };

/**
 * One guarded call. Its rules run before TypeORM starts, so that most refusals have nothing to take back. Just before the
 * first statement it locks the stored rows that the rules relied on, and what the database refuses it turns into their
 * verdict. Each subclass says which rows its method writes.
 */
export abstract class Write implements WriteHooks {
  protected readonly connection: WriteConnection;
  protected readonly orphans: Orphan[] = [];
  protected conflictKeys: readonly (readonly Column[])[] = [];
  /** Whether inferred rules are left for after the listeners, which may fill a slug or an id. */
  defersInferred = false;
  private isAtRisk = false;
  private isWritten = false;
  private trusts: Trusts | undefined;
  /** Whether any lookup was left to its constraint. */
  private hasTrusted = false;
  /** The issues that the mode `changed` has let pass. */
  private excused: Issue[] = [];
  private readonly refusals = new WeakSet<object>();
  private confirmed: Promise<void> | undefined;

  constructor(protected readonly setup: WriteSetup) {
    this.connection = new WriteConnection(setup.runner, setup.table, setup.opensTransaction && !setup.isDryRun);
  }

  abstract covers(record: object): boolean;

  /** Validates, and then lets TypeORM write. */
  async perform<Result>(statements: () => Promise<Result>): Promise<Result> {
    const { connection } = this;
    let restore: (() => void) | undefined;
    try {
      await asRules(() => this.validate());
      if (connection.isInTransaction && this.usesSavepoints && this.canBeRefusedLate) await connection.protect();
      restore = this.remember();
      const result = await statements();
      const pending = this.finish();
      if (pending) await pending;
      if (connection.hasEarlyTransaction) await connection.endEarlyTransaction(true);
      if (this.excused.length > 0) reportInvalid(this.setup.table, this.distinct(this.excused), false);
      return result;
    } catch (error) {
      const verdict = await asRules(() => this.recover(error, restore));
      // A listener's own write has been reported already.
      if (this.isOwnRefusal(verdict)) reportInvalid(this.setup.table, verdict.issues, true);
      throw verdict;
    }
  }

  /** Validates, and only tells `onInvalid` of the outcome. */
  async report(): Promise<void> {
    const { connection, setup } = this;
    try {
      // A query that fails would abort a PostgreSQL transaction.
      if (connection.isInTransaction && reachOf(setup.table).some(dependsOnStored)) await connection.protect();
      await asRules(() => this.validate());
    } catch (error) {
      if (!this.isOwnRefusal(error)) throw error;
      reportInvalid(setup.table, error.issues, false);
    } finally {
      await connection.rollBack();
      await connection.endEarlyTransaction(false);
    }
  }

  beforeCheckQuery(runner: QueryRunner): MaybeAsync<void> {
    return this.connection.beforeCheckQuery(runner);
  }

  storedRows(
    _metadata: EntityMetadata,
    _ids: readonly ObjectLiteral[],
    _relations: readonly string[],
  ): object[] | undefined {
    return undefined;
  }

  forgetStoredRows(): void {}

  afterListeners(manager: EntityManager, records: ReadonlySet<object>): Promise<void> {
    return asRules(() =>
      this.check({ selection: { declared: false, inferred: true }, manager, records, trusts: this.trusts }),
    );
  }

  aroundStatement(runner: QueryRunner, sql: string, send: Send): Promise<unknown> {
    if (!this.reliesOnStored) return send(sql);
    return (this.confirmed ??= asRules(() => this.confirm(runner))).then(() => send(sql));
  }

  finish(): MaybeAsync<void> {
    this.isWritten = true;
    return this.connection.keep();
  }

  /** The tables that are written. */
  protected abstract get tables(): readonly Table[];

  /** Finds the rows, and reads what is stored for them. */
  protected abstract prepare(): MaybeAsync<void>;

  /** Gives `checkPage` the rows, at once or in pages. */
  protected abstract visit(check: Check, checkPage: CheckPage): Promise<void>;

  /** Whether `confirm()` has anything to do. */
  protected abstract get reliesOnStored(): boolean;

  /**
   * Locks the stored rows that the rules relied on, and judges again those that another write has changed since. This
   * comes after the listeners, so that no lock is held while the application's code runs.
   */
  protected abstract confirm(runner: QueryRunner): Promise<void>;

  /** The rows that count as part of the call while `page` is checked. */
  protected companyOf(page: readonly Row[], _check: Check): readonly Row[] {
    return page;
  }

  /** Whether a failure leaves nothing behind without a savepoint. */
  protected isAtomic(): boolean {
    return true;
  }

  /** Notes the records' values, and gives a function that brings them back after listeners have changed them in vain. */
  protected abstract remember(): () => void;

  /** Whether the statement lets the constraint on this key refuse it. */
  protected reachesConstraint(_target: Target): boolean {
    return true;
  }

  protected get usesSavepoints(): boolean {
    return optionsOf(this.setup.table.dataSource)?.savepoints !== false;
  }

  protected get isListenedTo(): boolean {
    const isWaiting = (table: Table) => table.isListenedTo('beforeInsert') || table.isListenedTo('beforeUpdate');
    return this.setup.callsListeners && this.tables.some(isWaiting);
  }

  /** Whether the rows of this table are this write's to judge. */
  protected judges(table: Table): boolean {
    return isEnforced(table) !== this.setup.isDryRun;
  }

  /** The issues as the caller gets them. */
  protected distinct(issues: readonly Issue[]): readonly Issue[] {
    return issues;
  }

  protected refusal(issues: readonly Issue[], cause?: Error): ValidationError {
    const refusal = new ValidationError(this.setup.table.type.name, this.distinct(issues), cause && { cause });
    this.refusals.add(refusal);
    return refusal;
  }

  protected check(check: Check): Promise<void> {
    return this.visit(check, this.pageChecker(check));
  }

  protected pageChecker(check: Check): CheckPage {
    const keyHolders: WriteFacts['keyHolders'] = new Map();
    return async (all) => {
      const page = this.tables.every((table) => this.judges(table))
        ? all
        : all.filter(({ table }) => this.judges(table));
      const { orphans, conflictKeys } = this;
      const facts = { rows: this.companyOf(all, check), orphans, conflictKeys, keyHolders };
      const { issues, isExcused, isAtRisk, hasTrusted } = await checkRows(page, check, facts, this.setup);
      this.isAtRisk ||= isAtRisk;
      this.hasTrusted ||= hasTrusted;
      if (isExcused) this.excused = [...this.distinct([...this.excused, ...issues])];
      else if (issues.length > 0) throw this.refusal(issues, check.cause);
    };
  }

  private isOwnRefusal(error: unknown): error is ValidationError {
    return isObject(error) && this.refusals.has(error);
  }

  private async validate(): Promise<void> {
    const pending = this.prepare();
    if (pending) await pending;
    this.defersInferred = this.isListenedTo && this.tables.some((table) => table.infers);
    const selection = { declared: true, inferred: !this.defersInferred || (this.setup.isDryRun && isKnownEarly) };
    const { manager } = this.setup;
    if (this.mayTrustConstraints) {
      for (const table of this.tables) if (!hasReadConstraints(table)) await readConstraints(table, manager);
      this.trusts = (step, plan, target, table) =>
        this.reachesConstraint(target) && isTrusted(step, plan, target, table);
    }
    await this.check({ selection, manager, trusts: this.trusts });
  }

  /** A constraint can stand in for a lookup only where it fails the statement, and nothing of the write is left then. */
  private get mayTrustConstraints(): boolean {
    const { setup, connection } = this;
    if (!optionsOf(setup.table.dataSource)?.trustConstraints || setup.isDryRun || this.conflictKeys.length > 0)
      return false;
    return (connection.isInTransaction ? this.usesSavepoints : this.isAtomic()) && this.tables.some(hasLookups);
  }

  private get canBeRefusedLate(): boolean {
    if (this.defersInferred || this.isAtRisk || this.tables.some(hasLateRules)) return true;
    // A listener can still give a looked-up attribute another value.
    return this.isListenedTo && this.tables.some(hasLookups);
  }

  /** Cleans up after a failure, and gives the error to throw. `restore` is missing if TypeORM had not started. */
  private async recover(error: unknown, restore: (() => void) | undefined): Promise<unknown> {
    const { connection } = this;
    const { isInTransaction, canUndo } = connection;
    // As in TypeORM alone, a listener's own error takes nothing back.
    const isRefused = error instanceof ValidationError || (isObject(error) && 'driverError' in error);
    try {
      await (isRefused ? connection.rollBack() : connection.keep());
    } catch {
      // The connection is lost, and the first error says why.
      return error;
    } finally {
      await connection.endEarlyTransaction(false);
    }
    if (!restore || (this.isWritten && (isInTransaction || !this.setup.opensTransaction))) return error;
    const isUndone = canUndo || this.isAtomic();
    const isAborted = isInTransaction && !canUndo && this.setup.table.family === 'postgres';
    const refusal = await this.explain(error, isUndone, isAborted);
    await connection.endEarlyTransaction(false);
    if (isUndone && refusal instanceof ValidationError) restore();
    return refusal;
  }

  private explain(error: unknown, isUndone: boolean, isAborted: boolean): Promise<unknown> {
    const { tables } = this;
    const {
      runner: { manager },
      locale,
      context,
    } = this.setup;
    const checkLateRules = (driverError: DriverError) =>
      this.visit({ selection: { declared: false, inferred: false }, manager }, async (rows) => {
        const issues = await lateIssuesFor(
          driverError,
          rows.filter(({ table }) => this.judges(table)),
          { manager, locale, context },
          !isAborted,
        );
        if (issues.length > 0) throw this.refusal(issues, driverError.cause);
      });
    const checkAgain: FailedWrite['checkAgain'] = (keep, cause, violation) =>
      this.check({ selection: { declared: keep, inferred: keep }, manager, cause, violation });
    return explain(
      error,
      { tables, manager, isUndone, isAborted, hasTrusted: this.hasTrusted, checkAgain, checkLateRules },
      tables.some(hasLookups),
    );
  }
}
