import type { EntityManager, ObjectLiteral, QueryBuilder, QueryResult, QueryRunner } from 'typeorm';
import { peekState } from '../../../core/record/state';
import { RuleConfigError, ValidationError } from '../../../core/rule/errors';
import { type Issue, keyOf } from '../../../core/rule/issues';
import { sameData } from '../../../core/util/equality';
import { asRules, type Send } from '../../connection/scope';
import { targetOfStep } from '../../lookup/steps';
import type { Row } from '../../row/row';
import { attributesOf, type Column } from '../../table/metadata';
import type { StoredRow } from '../../table/pages';
import { hasOtherWriters } from '../../table/row-lock';
import { type Table, tableOf } from '../../table/table';
import { dependsOn, mayAwaitApplication, stepsOf } from '../../check/dependence';
import type { Increments } from './increments';
import { nullifyEmpties } from '../../check/normalize';
import { rememberValues } from '../../check/remember-values';
import { NO_ROWS, type Pages, survey, UpdateMatch } from './match';
import { suppliedColumns } from './needs';
import { readsOf, type UpdateReads } from './reads';
import { rowForUpdate, takeFiltered, UpdateOutcome, type UpdateRowOptions } from './rows';
import { withoutVersion } from '../../check/version';
import { ALL_DECLARED, type Check, type CheckPage, Write, type WriteSetup } from '../write';

/** How often a statement is sent again because rows came to match it after they were locked. */
const RETRIES = 2;

export interface UpdateRequest {
  readonly builder: QueryBuilder<ObjectLiteral>;
  /** The builder in whose `WITH` clause the statement stands. */
  readonly enclosing?: QueryBuilder<ObjectLiteral>;
  /** What the statement sets. Filters and listeners change it in place. */
  readonly values: object;
  readonly increments: Increments;
  /** Set for `increment()`, `softDelete()` and `restore()`, which run the rules that they concern and fire no validation event. */
  readonly isQuiet: boolean;
}

/** What the rules saw, where their verdict rests on stored values. */
interface Judged {
  readonly values: object;
  readonly reads: UpdateReads;
  readonly digest: string;
  count: number;
}

/** An `update()` or one of its kin: one statement for however many rows, which are read in pages. */
export class UpdateWrite extends Write {
  protected readonly tables: readonly Table[];
  private readonly match: UpdateMatch;
  private readonly scenario: string | undefined;
  private values: object;
  private judged: Judged | undefined;
  private knownReads: UpdateReads | undefined;
  private isLocked = false;
  private isSent = false;
  /** Set once the application's code has asked for a stored value with `old()`. */
  private readsOld = false;

  constructor(
    setup: WriteSetup,
    private readonly request: UpdateRequest,
  ) {
    super(setup);
    this.tables = [setup.table, ...setup.table.metadata.childEntityMetadatas.map(tableOf)];
    this.match = new UpdateMatch(setup.table, request.builder, request.enclosing);
    this.values = request.values;
    this.scenario = peekState(request.values)?.scenario;
  }

  covers(): boolean {
    return true;
  }

  /** The object to give TypeORM: the caller's own, so that subscribers get that, unless the rules have made another of it. */
  valuesToWrite(given: object): object {
    const values = withoutVersion(this.setup.table, this.scenario, this.values);
    // Its listeners may change it before the inferred rules run.
    return (this.values = sameData(given, values) ? given : values);
  }

  override aroundStatement(runner: QueryRunner, sql: string, send: Send): Promise<unknown> {
    if (this.isSent || !this.reliesOnStored) return send(sql);
    this.isSent = true;
    return this.request.enclosing ? this.sendByKeys(runner, send) : this.sendLocked(runner, sql, send);
  }

  protected get reliesOnStored(): boolean {
    return this.judged !== undefined;
  }

  protected prepare(): Promise<void> | void {
    const { connection, setup } = this;
    const { table } = setup;
    nullifyEmpties(table, this.values);
    if (setup.isDryRun || !this.reads.reliesOnStored || !this.match.isReadable || !hasOtherWriters(table.dataSource))
      return;
    // One locking read is enough where no code of the application's runs between it and the statement. In a transaction,
    // MySQL shows the current rows to no other read.
    const isBrief =
      !this.isListenedTo &&
      !this.tables.some(mayAwaitApplication) &&
      (connection.isInTransaction || !setup.opensTransaction);
    this.isLocked = isBrief || (connection.isInTransaction && table.family === 'mysql');
    if (this.isLocked) return connection.allowLocks();
  }

  protected async visit(check: Check, checkPage: CheckPage): Promise<void> {
    const { selection, manager, cause } = check;
    const { table } = this.setup;
    const { values, reads } = this;
    const { isQuiet, increments } = this.request;
    if (reads.ownRowSteps && !cause && !this.readsOld && (await this.passesUnread(check, reads))) return;
    const outcome = selection.declared === true && !isQuiet ? new UpdateOutcome(table, values) : undefined;
    const readsRows = this.readsOld || reads.needsRows(selection);
    const isLocked = this.isLocked && !cause;
    const pages =
      readsRows && this.match.isReadable
        ? this.match.pages(isLocked ? this.setup.runner.manager : manager, reads, isLocked)
        : undefined;
    const checkStored = async (page: StoredRow[]) => {
      const rows = this.rowsFor(page, values, { isFinal: isQuiet, reads });
      await checkPage(rows);
      for (const row of rows) outcome?.add(row);
      this.readsOld ||= rows.some((row) => row.askedOld);
    };
    const seen = pages ? await survey(pages, checkStored) : NO_ROWS;
    if (seen.count === 0) {
      const row = rowForUpdate(table, values, undefined, {
        isFinal: isQuiet,
        reads: increments.size > 0 ? undefined : reads,
      });
      // A rule that names what it reads may still ask for a stored value. Its verdict without one does not count.
      await checkPage([row]).catch((error: Error) => (row.askedOld && !readsRows ? undefined : Promise.reject(error)));
      this.readsOld ||= row.askedOld !== undefined;
      if (this.readsOld && !readsRows) return this.visit(check, checkPage);
      outcome?.add(row);
    }
    if (selection.declared !== true) return;
    const added = outcome?.added ?? [];
    outcome?.apply();
    if (added.length > 0) await this.judgeAssigned(added, manager);
    const isReliant = this.readsOld || reads.reliesOnStored || (added.length > 0 && this.reads.reliesOnStored);
    if (isReliant && (hasOtherWriters(table.dataSource) || !this.match.isReadable))
      this.judged = { values: rowForUpdate(table, values).source, reads: this.reads, ...seen };
  }

  protected async confirm(runner: QueryRunner): Promise<void> {
    const { manager } = runner;
    const judged = this.judged!;
    await this.connection.allowLocks(runner);
    const { digest, count } = await survey(this.match.pages(manager, judged.reads, true));
    judged.count = count;
    if (digest !== judged.digest)
      await this.judgeAgain(this.match.pages(manager, judged.reads, true), judged.values, manager);
  }

  protected override get isListenedTo(): boolean {
    return this.request.builder.expressionMap.queryType === 'update' && super.isListenedTo;
  }

  protected remember(): () => void {
    const { valuesSet } = this.request.builder.expressionMap;
    return rememberValues(this.isListenedTo ? [{ table: this.setup.table, source: valuesSet as object }] : []);
  }

  /** All the rows that an update matches report at the same paths. */
  protected override distinct(issues: readonly Issue[]): readonly Issue[] {
    return [...new Map(issues.map((issue) => [`${keyOf(issue.path)} ${issue.code} ${issue.message}`, issue])).values()];
  }

  private get reads(): UpdateReads {
    const { table } = this.setup;
    const { increments, isQuiet } = this.request;
    // Filters and listeners may have supplied more.
    const supplied = suppliedColumns(table, this.values);
    if (this.knownReads?.isFor(supplied)) return this.knownReads;
    const incremented = [...increments.keys()];
    return (this.knownReads = readsOf({ table, scenario: this.scenario, supplied, incremented, isQuiet }));
  }

  /** Sends the statement once the rows that the verdict rests on are locked. */
  private async sendLocked(runner: QueryRunner, sql: string, send: Send): Promise<unknown> {
    const { connection, match } = this;
    const judged = this.judged!;
    for (let attempt = 0; match.isReadable && attempt <= RETRIES; attempt += 1) {
      if (!this.isLocked) await asRules(() => this.confirm(runner));
      // PostgreSQL locks no gaps, so a row can come to match between the locking read and the statement.
      const mayGrow = this.setup.table.family === 'postgres' && !(judged.count === 1 && match.key);
      if (mayGrow && this.usesSavepoints) await connection.protect(runner);
      const result = (await send(sql)) as QueryResult;
      if (!mayGrow || !connection.canUndo || (result.affected ?? 0) <= judged.count) return result;
      await connection.rollBack();
      this.isLocked = false;
    }
    return await this.judgeAfterwards(runner, sql, send);
  }

  /** Inside a `WITH`, the statement cannot tell which rows it has changed. So it is given the keys of those that were judged. */
  private async sendByKeys(runner: QueryRunner, send: Send): Promise<unknown> {
    const { match, setup } = this;
    const { manager } = runner;
    const { reads, values, digest } = this.judged!;
    const reason =
      'its rules need the rows of this update(), which depend on another write of its WITH. Send the two apart.';
    if (!match.isReadable) throw new RuleConfigError(reason, { className: setup.table.type.name });
    const pages: StoredRow[][] = [];
    await asRules(async () => {
      await this.connection.allowLocks(runner);
      const locked = await survey(match.pages(manager, reads, true), async (page) => void pages.push(page));
      if (locked.digest !== digest) await this.judgeAgain(pages, values, manager);
    });
    return await send(match.sqlFor(pages.flat()));
  }

  /**
   * `unique` needs no row where the condition gives the key of its own, or where its index is trusted. Returns whether the
   * values passed in that way. A refusal may be wrong, as for a row that does not exist, so then the rows are read after all.
   */
  private async passesUnread(check: Check, reads: UpdateReads): Promise<boolean> {
    const { table } = this.setup;
    const plan = table.type.plan(this.scenario, false);
    const isTrusted = reads.ownRowSteps!.every(({ step, prefix }) =>
      check.trusts?.(step, plan, targetOfStep(step, 'unique', table, prefix)!, table),
    );
    const key = isTrusted ? undefined : this.match.key;
    if (!isTrusted && !key) return false;
    const row = rowForUpdate(table, this.values, { entity: key ?? {}, extra: new Map() }, { isQuiet: true, reads });
    try {
      await this.pageChecker(check)([row]);
    } catch (error) {
      if (error instanceof ValidationError && (!key || error.issues.some(({ code }) => code === 'unique')))
        return false;
      throw error;
    }
    this.readsOld = row.askedOld !== undefined;
    if (this.readsOld) return false;
    if (check.selection.declared === true) takeFiltered(row, this.values);
    return true;
  }

  private rowsFor(page: StoredRow[], values: object, given: UpdateRowOptions): Row[] {
    const options = {
      ...given,
      increments: given.increments ?? this.request.increments,
      isQuiet: this.request.isQuiet,
    };
    return page.map((stored) => rowForUpdate(this.setup.table, values, stored, options));
  }

  /** Runs the rules on values that filters have had already. */
  private async judgeAgain(
    pages: Pages,
    values: object,
    manager: EntityManager,
    changes: Partial<Pick<Row, 'coverage'>> = {},
    increments?: Increments,
  ): Promise<void> {
    const checkPage = this.pageChecker({ selection: ALL_DECLARED, manager });
    for await (const page of pages)
      await checkPage(
        this.rowsFor(page, values, { isFinal: true, increments }).map((row) => Object.assign(row, changes)),
      );
  }

  /** What a listener has assigned is written too, so the rules that it concerns have their say. */
  private async judgeAssigned(columns: readonly Column[], manager: EntityManager): Promise<void> {
    const { table } = this.setup;
    const scope = new Set(columns.flatMap(attributesOf));
    const isConcerned = stepsOf(table, this.scenario).some(
      ({ step, prefix }) => step.mayReadAnything || dependsOn(step, table, prefix, scope),
    );
    const coverage = { scope, isQuiet: true, isFinal: true };
    if (isConcerned && this.match.isReadable)
      await this.judgeAgain(this.match.pages(manager, this.reads, false), this.values, manager, { coverage });
  }

  /** Where the rows cannot be known beforehand, the statement says which it has changed, and a refusal takes it back. */
  private async judgeAfterwards(runner: QueryRunner, sql: string, send: Send): Promise<unknown> {
    const { table } = this.setup;
    const { reads, values } = this.judged!;
    const blind = stepsOf(table, this.scenario).find(
      ({ step, prefix }) => step.validator.readsOld && dependsOn(step, table, prefix, reads.attributes),
    );
    const reason =
      'it needs the stored value, but the rows of this update() cannot be read before it runs. Select their keys first.';
    if (blind) throw new RuleConfigError(reason, blind.step.location);
    await this.connection.protect(runner);
    const { result, keys } = await this.match.sendForKeys(sql, send);
    // The rows hold their sums by now.
    const increments = new Map([...this.request.increments.keys()].map((column) => [column, '0']));
    const { manager } = runner;
    await asRules(() => this.judgeAgain(this.match.pagesByKeys(manager, reads, keys), values, manager, {}, increments));
    return result;
  }
}
