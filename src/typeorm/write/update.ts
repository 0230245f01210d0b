import { createHash } from 'node:crypto';
import type { EntityManager, ObjectLiteral, QueryBuilder, QueryResult, QueryRunner } from 'typeorm';
import { peekState } from '../../core/record/state';
import { RuleConfigError } from '../../core/rule/errors';
import { type Issue, keyOf } from '../../core/rule/issues';
import { sameData } from '../../core/util/equality';
import type { Send } from '../connection/scope';
import type { Row } from '../row/row';
import { snapshotOf } from '../row/snapshot';
import { optionsOf } from '../table/data-sources';
import { attributesOf, type Column, fingerprint, holderOf, propertyOf } from '../table/metadata';
import type { StoredRow } from '../table/pages';
import { hasOtherWriters } from '../table/row-lock';
import { type Table, tableOf } from '../table/table';
import { dependsOn, mayAwaitApplication, readsOldValue, stepsOf } from './dependence';
import type { Increments } from './increments';
import { reliedOn } from './locks';
import { modeOf } from './mode';
import { nullifyEmpties } from './normalize';
import { rememberValues } from './restore';
import { loadHiddenColumns } from './stored-rows';
import { UpdateMatch } from './update-match';
import { columnsNeeded, needsRows, suppliedBy, suppliedColumns, variesBySubclass } from './update-needs';
import { rowForUpdate, UpdateOutcome } from './update-rows';
import { versionColumnOf } from './version';
import { ALL_DECLARED, asRules, type Check, type CheckPage, Write, type WriteSetup } from './write';

/** How often a statement is sent again because rows came to match it after they were locked. */
const RETRIES = 2;

export interface UpdateRequest {
  readonly builder: QueryBuilder<ObjectLiteral>;
  /** What the statement sets. Filters and listeners change it in place. */
  readonly values: object;
  readonly increments: Increments;
  /** Set for `increment()` and `restore()`, which run the rules that they concern and fire no validation event. */
  readonly isQuiet: boolean;
}

/** An `update()`, `increment()` or `restore()`: one statement for however many rows, which are read in pages. */
export class UpdateWrite extends Write {
  private readonly match: UpdateMatch;
  private readonly scenario: string | undefined;
  /** What the rules saw, where their verdict rests on stored values. */
  private judged: { readonly values: object; readonly digest: string; count: number } | undefined;
  private isLocked = false;
  private isSent = false;
  /** Set once the application's code has asked for a stored value with `old()`. */
  private readsOld = false;

  constructor(
    setup: WriteSetup,
    private request: UpdateRequest,
  ) {
    super(setup);
    this.match = new UpdateMatch(setup.table, request.builder);
    this.scenario = peekState(request.values)?.scenario;
  }

  covers(): boolean {
    return true;
  }

  /** The object to give TypeORM: the caller's own, so that subscribers get that, unless the rules have made another of it. */
  valuesToWrite(given: object): object {
    const { table } = this.setup;
    let { values } = this.request;
    const version = versionColumnOf(table, this.scenario);
    const carried = version && propertyOf(version, values);
    if (version && carried !== undefined && typeof carried !== 'function') {
      values = snapshotOf(values, table.metadata);
      delete holderOf(version, values)![version.propertyName];
    } else if (sameData(given, values)) {
      values = given;
    }
    // Its listeners may change it before the inferred rules run.
    this.request = { ...this.request, values };
    return values;
  }

  override async aroundStatement(runner: QueryRunner, sql: string, send: Send): Promise<unknown> {
    if (this.isSent || !this.judged) return await send(sql);
    this.isSent = true;
    const { connection, judged } = this;
    // PostgreSQL locks no gaps, so a row can come to match between the locking read and the statement.
    const countsRows =
      this.setup.table.family === 'postgres' &&
      (!connection.isInTransaction || optionsOf(this.setup.table.dataSource)?.savepoints !== false);
    for (let attempt = 0; this.match.isReadable && attempt <= RETRIES; attempt += 1) {
      if (countsRows) await connection.protect(runner);
      if (!this.isLocked) await asRules(() => this.confirm(runner));
      const result = (await send(sql)) as QueryResult;
      if (!countsRows || !connection.canUndo || (result.affected ?? 0) <= judged.count) return result;
      await connection.rollBack();
      this.isLocked = false;
    }
    return await this.judgeAfterwards(runner, sql, send);
  }

  protected get tables(): readonly Table[] {
    const { table } = this.setup;
    return [table, ...table.metadata.childEntityMetadatas.map(tableOf)];
  }

  protected async prepare(): Promise<void> {
    const { connection, setup } = this;
    nullifyEmpties(setup.table, this.request.values);
    if (setup.isDryRun || !this.reliesOnStored() || !this.match.isReadable) return;
    // One locking read is enough where no code of the application's runs between it and the statement. In a transaction,
    // MySQL shows the current rows to no other read.
    const isBrief =
      !this.isListenedTo &&
      !this.tables.some(mayAwaitApplication) &&
      (connection.isInTransaction || !setup.opensTransaction);
    this.isLocked =
      hasOtherWriters(setup.table.dataSource) &&
      (isBrief || (connection.isInTransaction && setup.table.family === 'mysql'));
    if (this.isLocked) await connection.allowLocks();
  }

  protected async visit(check: Check, checkPage: CheckPage): Promise<void> {
    const { selection, manager, cause } = check;
    const { table } = this.setup;
    const { values, isQuiet } = this.request;
    const outcome = selection.declared === true && !isQuiet ? new UpdateOutcome(table, values) : undefined;
    const isLocked = this.isLocked && !cause;
    const pages =
      this.readsRows(selection) && this.match.isReadable
        ? this.pages(isLocked ? this.setup.runner.manager : manager, isLocked)
        : [];
    const seen = await this.survey(pages, async (page) => {
      const rows = await this.rowsFor(page, values, manager, isQuiet);
      await checkPage(rows);
      for (const row of rows) outcome?.add(row);
      this.readsOld ||= rows.some((row) => row.askedOld);
    });
    if (seen.count === 0) {
      const row = rowForUpdate(table, values, undefined, { isFinal: isQuiet });
      const isBlind = () => row.askedOld !== undefined && !this.readsRows(selection);
      // A rule that names what it reads may still ask for a stored value. Its verdict without one does not count.
      await checkPage([row]).catch((error: Error) => (isBlind() ? undefined : Promise.reject(error)));
      if (isBlind()) {
        this.readsOld = true;
        return this.visit(check, checkPage);
      }
      outcome?.add(row);
    }
    if (selection.declared !== true) return;
    const added = outcome?.added ?? [];
    outcome?.apply();
    if (added.length > 0) await this.judgeAssigned(added, manager);
    if (this.reliesOnStored() && (hasOtherWriters(table.dataSource) || !this.match.isReadable))
      this.judged = { values: rowForUpdate(table, values).source, ...seen };
  }

  protected async confirm(runner: QueryRunner): Promise<void> {
    const { manager } = runner;
    const judged = this.judged!;
    await this.connection.allowLocks(runner);
    const { digest, count } = await this.survey(this.pages(manager, true));
    judged.count = count;
    if (digest !== judged.digest) await this.judgeAgain(this.pages(manager, true), judged.values, manager);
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

  private get columns(): Column[] {
    return [...suppliedColumns(this.setup.table, this.request.values), ...this.request.increments.keys()];
  }

  private get attributes(): Set<string> {
    return new Set(this.columns.flatMap(attributesOf));
  }

  private readsRows(selection: Check['selection']): boolean {
    const { attributes, scenario, request } = this;
    const [table, ...subclasses] = this.tables as [Table, ...Table[]];
    return (
      this.readsOld ||
      request.increments.size > 0 ||
      // Only the rows tell which of the values are changes.
      modeOf(table) === 'changed' ||
      needsRows(table, attributes, scenario, selection, request.isQuiet) ||
      subclasses.some((subclass) => variesBySubclass(table, subclass, attributes))
    );
  }

  private reliesOnStored(): boolean {
    const { columns, scenario, request } = this;
    const own = (table: Table) =>
      columns.flatMap(({ databaseName }) => table.metadata.findColumnWithDatabaseName(databaseName) ?? []);
    return (
      this.readsOld ||
      request.increments.size > 0 ||
      this.tables.some((table) => reliedOn(table, scenario, own(table), request.isQuiet).length > 0)
    );
  }

  private pages(manager: EntityManager, locks: boolean): AsyncIterable<StoredRow[]> {
    const { table } = this.setup;
    const attributes = this.judged ? suppliedBy(table, this.judged.values) : this.attributes;
    for (const column of this.request.increments.keys()) attributes.add(column.propertyPath);
    const seesModel = stepsOf(table, this.scenario).some(({ step }) => step.seesModel);
    return this.match.pages(manager, seesModel ? undefined : columnsNeeded(table, attributes, this.scenario), locks);
  }

  /** Goes through the pages, and sums them up in constant memory. */
  private async survey(
    pages: AsyncIterable<StoredRow[]> | readonly never[],
    visit?: (page: StoredRow[]) => Promise<void>,
  ): Promise<{ digest: string; count: number }> {
    let hash: ReturnType<typeof createHash> | undefined;
    let count = 0;
    for await (const page of pages) {
      (hash ??= createHash('sha256')).update(fingerprint([page.map(({ raw }) => raw)]));
      count += page.length;
      await visit?.(page);
    }
    return { digest: hash?.digest('base64') ?? '', count };
  }

  private async rowsFor(
    page: StoredRow[],
    values: object,
    manager: EntityManager,
    isFinal: boolean,
    increments = this.request.increments,
  ): Promise<Row[]> {
    const options = { increments, isQuiet: this.request.isQuiet, isFinal };
    const rows = page.map((stored) => rowForUpdate(this.setup.table, values, stored, options));
    await loadHiddenColumns(manager, rows);
    return rows;
  }

  /** Runs the rules on values that filters have had already. `narrow` may change each row first. */
  private async judgeAgain(
    pages: AsyncIterable<StoredRow[]>,
    values: object,
    manager: EntityManager,
    narrow?: (row: Row) => void,
    increments?: Increments,
  ): Promise<void> {
    const checkPage = this.pageChecker({ selection: ALL_DECLARED, manager });
    for await (const page of pages) {
      const rows = await this.rowsFor(page, values, manager, true, increments);
      if (narrow) rows.forEach(narrow);
      await checkPage(rows);
    }
  }

  /** What a listener has assigned is written too, so the rules that it concerns have their say. */
  private judgeAssigned(columns: readonly Column[], manager: EntityManager): Promise<void> | undefined {
    const { table } = this.setup;
    const scope = new Set(columns.flatMap(attributesOf));
    if (
      !stepsOf(table, this.scenario).some(
        ({ step, prefix }) => step.mayReadAnything || dependsOn(step, table, prefix, scope),
      )
    )
      return;
    const narrow = (row: Row) => (row.coverage = { scope, isQuiet: true, isFinal: true });
    return this.judgeAgain(this.pages(manager, false), this.request.values, manager, narrow);
  }

  /** Where the rows cannot be known beforehand, the statement says which it has changed, and a refusal takes it back. */
  private async judgeAfterwards(runner: QueryRunner, sql: string, send: Send): Promise<unknown> {
    const { table } = this.setup;
    const { match } = this;
    const attributes = new Set([...suppliedBy(table, this.judged!.values), ...this.attributes]);
    const blind = stepsOf(table, this.scenario).find(
      ({ step, prefix }) => readsOldValue(step) && !step.skipOnUnchanged && dependsOn(step, table, prefix, attributes),
    );
    if (blind)
      throw new RuleConfigError(
        'it needs the stored value, but the rows of this update() cannot be read before it runs. Select their keys first.',
        blind.step.location,
      );
    await this.connection.protect(runner);
    const names = table.metadata.primaryColumns.map((_, at) => `rulesKey${at}`);
    const result = (await send(match.returningKeys(sql, names))) as QueryResult<ObjectLiteral>;
    const keys = result.records.map((record) => names.map((name): unknown => record[name]));
    // The caller gets what its own statement would have returned.
    if (!match.hasReturning) result.records.length = 0;
    for (const record of result.records) for (const name of names) delete record[name];
    const added = new Map([...this.request.increments.keys()].map((column) => [column, '0']));
    await asRules(() =>
      this.judgeAgain(match.pagesByKeys(runner.manager, keys), this.judged!.values, runner.manager, undefined, added),
    );
    return result;
  }
}
