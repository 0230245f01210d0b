import type { EntityManager, QueryRunner } from 'typeorm';
import { ValidationError } from '../../core/rule/errors';
import type { Issue } from '../../core/rule/issues';
import type { MaybeAsync } from '../../core/util/maybe-async';
import type { CallOptions } from '../../core/run/session';
import type { Step } from '../../core/plan/step';
import { dataSourceOf, optionsOf } from '../table/data-sources';
import { lateIssuesFor } from '../inference/late-issues';
import { hasLateRules } from '../inference/late-rules';
import { DriverError } from '../table/driver-error';
import type { Orphan, ViolatedConstraint, WriteFacts } from '../lookup/shared-state';
import { lookupOf } from '../lookup/steps';
import type { Column } from '../table/metadata';
import type { Row } from '../row/row';
import type { Table } from '../table/table';
import { Pass, type Selection } from './pass';
import { openSavepoint } from './savepoint';
import { Violation } from './violation';

export interface WriteSetup extends CallOptions {
  readonly manager: EntityManager;
  /** The query runner that the statements will use, unless TypeORM is going to take a fresh one. */
  readonly runner: QueryRunner | undefined;
  readonly table: Table;
  /** Whether TypeORM is going to call listeners and subscribers. */
  readonly callsListeners: boolean;
}

/** One look at a write's rows. */
export interface Look {
  readonly selection: Selection;
  readonly manager: EntityManager;
  /** Set for the look that follows the listeners: the records for which they have run. */
  readonly records: ReadonlySet<object> | undefined;
}

/** Throws the refusal if a row is invalid. */
export type CheckPage = (rows: readonly Row[]) => Promise<void>;

/** One guarded call: its rules before TypeORM starts, and what the database refuses turned into their verdict. */
export abstract class Write {
  protected readonly orphans: Orphan[] = [];
  protected conflictKeys: readonly (readonly Column[])[] = [];
  /** Whether inferred rules are left for after the listeners, which may fill a slug or an id. */
  defersInferred = false;
  private isAtRisk = false;

  constructor(protected readonly setup: WriteSetup) {}

  /** Whether this call validates the object itself, so that the subscriber need not. */
  abstract covers(record: object): boolean;

  /** Validates, and then lets TypeORM write. */
  async perform<Result>(statements: () => Promise<Result>): Promise<Result> {
    const { runner, manager } = this.setup;
    await this.prepare();
    this.defersInferred = this.isListenedTo && this.tables.some((table) => table.infers);
    await this.check({ declared: true, inferred: !this.defersInferred });

    const isInTransaction = runner?.isTransactionActive === true;
    const wantsSavepoint =
      isInTransaction && optionsOf(dataSourceOf(manager))?.savepoints !== false && this.canBeRefusedLate;
    const savepoint = wantsSavepoint ? await openSavepoint(runner) : undefined;
    const restore = this.remember();
    try {
      const result = await statements();
      if (savepoint) await savepoint.release();
      return result;
    } catch (error) {
      // If even the rollback fails, the connection is lost, and the first error says why.
      await savepoint?.rollBack().catch(() => Promise.reject(error as Error));
      const isUndone = savepoint !== undefined || this.isAtomic(isInTransaction);
      const isAborted = isInTransaction && !savepoint && this.setup.table.family === 'postgres';
      let refusal = await this.explain(error, isUndone, isAborted);
      if (refusal === error) refusal = await this.explainByLateRules(error, !isAborted);
      if (isUndone) restore();
      throw refusal;
    }
  }

  /** Runs the deferred inferred rules for the records whose listeners have just finished. */
  checkInferred(manager: EntityManager, records: ReadonlySet<object>): Promise<void> {
    return this.check({ declared: false, inferred: true }, { manager, records });
  }

  /** The tables that are written. */
  protected abstract get tables(): readonly Table[];

  protected abstract prepare(): MaybeAsync<unknown>;

  /** Gives `check` the rows, at once or in pages. */
  protected abstract visit(look: Look, check: CheckPage): Promise<void>;

  /** The rows that count as part of the call while `page` is checked. */
  protected companyOf(page: readonly Row[], _isLate: boolean): readonly Row[] {
    return page;
  }

  /** Whether a failure leaves nothing behind without a savepoint. */
  protected abstract isAtomic(isInTransaction: boolean): boolean;

  /** Notes the records' values, and gives a function that brings them back after listeners have changed them in vain. */
  protected abstract remember(): () => void;

  protected get isListenedTo(): boolean {
    const isWaiting = (table: Table) => table.isListenedTo('beforeInsert') || table.isListenedTo('beforeUpdate');
    return this.setup.callsListeners && this.tables.some(isWaiting);
  }

  private get canBeRefusedLate(): boolean {
    if (this.defersInferred || this.isAtRisk || this.tables.some(hasLateRules)) return true;
    // A listener can still give a looked-up attribute another value.
    return this.isListenedTo && this.tables.some(({ type }) => type.steps.some(lookupOf));
  }

  protected refusal(issues: readonly Issue[], cause?: Error): ValidationError {
    return new ValidationError(this.setup.table.type.name, issues, cause && { cause });
  }

  private check(
    selection: Selection,
    { manager = this.setup.manager, records, violation, cause }: CheckOptions = {},
  ): Promise<void> {
    const { locale, context } = this.setup;
    const keyHolders: WriteFacts['keyHolders'] = new Map();
    return this.visit({ selection, manager, records }, async (page) => {
      const { orphans, conflictKeys } = this;
      const rows = this.companyOf(page, records !== undefined);
      const facts: WriteFacts = { rows, orphans, conflictKeys, keyHolders, violation, isAtRisk: false };
      const issues = await new Pass({ manager, locale, context }, facts, selection).check(page);
      if (issues.length > 0) throw this.refusal(issues, cause);
      this.isAtRisk ||= facts.isAtRisk === true;
    });
  }

  /** The ValidationError that a rule has for the violated constraint, or else `error` as it is. */
  private async explain(error: unknown, isUndone: boolean, isAborted: boolean): Promise<unknown> {
    const violation = Violation.of(error);
    if (!violation) return error;
    const isOfKind = (step: Step) => lookupOf(step)?.alias === violation.alias;
    const selection = { declared: isOfKind, inferred: isOfKind };
    const { cause } = violation;
    try {
      // The rival row is committed by now, so the rules can simply be asked again.
      const canAsk = isUndone && !isAborted;
      if (canAsk) await this.check(selection, { cause });
      if (!(await violation.identify(this.tables, isAborted ? undefined : this.setup.manager))) return error;
      // The constraint may be stricter than its rule: about '', or about a value that another row is yet to give up.
      if (canAsk) await this.check(selection, { cause, violation: { backs: violation.backs, blame: () => undefined } });
      // Or the transaction has failed, or reads from a snapshot that is older than the rival row.
      await this.check(selection, { cause, violation });
    } catch (verdict) {
      if (verdict instanceof ValidationError) return verdict;
    }
    return error;
  }

  /** The same for what only the database can check, such as a check constraint. */
  private async explainByLateRules(error: unknown, canAsk: boolean): Promise<unknown> {
    const driverError = DriverError.of(error);
    if (!driverError) return error;
    const { manager, locale, context } = this.setup;
    try {
      await this.visit(
        { selection: { declared: false, inferred: false }, manager, records: undefined },
        async (rows) => {
          const issues = await lateIssuesFor(driverError, rows, { manager, locale, context }, canAsk);
          if (issues.length > 0) throw this.refusal(issues, driverError.cause);
        },
      );
    } catch (verdict) {
      if (verdict instanceof ValidationError) return verdict;
    }
    return error;
  }
}

interface CheckOptions {
  readonly manager?: EntityManager;
  readonly records?: ReadonlySet<object>;
  readonly violation?: ViolatedConstraint;
  readonly cause?: Error;
}
