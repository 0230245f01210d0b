import type { EntityManager, QueryRunner } from 'typeorm';
import { Attribute } from '../../../core/rule/attribute';
import { ValidationError } from '../../../core/rule/errors';
import { isEmpty } from '../../../core/util/values';
import { DefaultValidator } from '../../../validators/default';
import { asRules, type Send } from '../../connection/scope';
import { type ColumnRead, readColumns } from '../../row/read-columns';
import type { Row } from '../../row/row';
import { snapshotOf } from '../../row/snapshot';
import { optionsOf } from '../../table/data-sources';
import { engineOf } from '../../table/driver-family';
import { type Column, fingerprint, holderOf, propertyOf } from '../../table/metadata';
import { hasOtherWriters } from '../../table/row-lock';
import type { Table } from '../../table/table';
import { columnsRead, keyTextOf, mergeKeysOf, repeatedKeyIssues } from './conflicts';
import { hasListeners, readsOldValue, stepsOf } from '../../check/dependence';
import { readsLoadedField } from '../../check/loaded-fields';
import { InsertWrite } from './insert';
import { rejudged, reliedOn } from '../locks';
import { raisingVersion, versionColumnOf } from '../../check/version';
import { ALL_DECLARED, type Check, type CheckPage } from '../write';

/** A value that the caller left out or empty. */
interface Gap {
  readonly row: Row;
  readonly column: Column;
  readonly given: unknown;
}

/** How many rows a MySQL session has changed. A statement with RETURNING does not say how many it has overwritten. */
async function overwrittenSoFar(runner: QueryRunner, { family }: Table): Promise<number> {
  if (family !== 'mysql') return 0;
  const [status] = (await runner.query("SHOW SESSION STATUS LIKE 'Handler_update'")) as { Value: string }[];
  return Number(status?.Value);
}

/** An `upsert()` or `orUpdate()`. A record whose key is taken is judged as the stored row that it is merged into. */
export class UpsertWrite extends InsertWrite {
  private gaps: Gap[] = [];
  /** The gaps that a rule or a listener has filled. */
  private filled: Gap[] = [];
  /** For the records that seemed new: their values as they were judged. */
  private readonly unmatched = new Map<Row, object>();
  /** The columns that the caller has the statement overwrite, and the version that it raises besides. */
  private overwritten: Column[] = [];
  private version: Column | undefined;
  private judgedKeys = '';
  private isSent = false;

  override async perform<Result>(statements: () => Promise<Result>): Promise<Result> {
    try {
      return await super.perform(statements);
    } finally {
      // Left on the caller's object, a default would pass for a supplied value in the next upsert.
      for (const { row, column, given } of this.filled) holderOf(column, row.source)![column.propertyName] = given;
    }
  }

  /**
   * No lock can hold a key that has no row yet. So where the statement turns out to have met a row that another write has
   * made meanwhile, it is taken back, and sent again once that row has been judged.
   */
  override async aroundStatement(runner: QueryRunner, given: string, send: Send): Promise<unknown> {
    const { connection, unmatched } = this;
    const { table } = this.setup;
    if (this.isSent) return await send(given);
    this.isSent = true;
    const sql = this.version ? raisingVersion(given, table, this.version) : given;
    // SQLite's lock is on the whole database, so one read before the statement is enough.
    const isSqlite = engineOf(table.dataSource) === 'sqlite';
    // A listener may have given a record another key.
    const readsFirst = isSqlite || this.judgedKeys !== this.keyTexts();
    for (let isRetry = false; ; isRetry = true) {
      if (unmatched.size > 0) await connection.protect(runner);
      const isFound =
        unmatched.size > 0 &&
        (isRetry || readsFirst) &&
        (await asRules(() => this.judgeNewcomers(runner.manager, isRetry)));
      await asRules(() => this.confirm(runner));
      if (unmatched.size === 0 || isSqlite || (isRetry && !isFound) || !connection.canUndo) return await send(sql);
      const before = await overwrittenSoFar(runner, table);
      const result = await send(sql);
      if (!(await asRules(() => this.hasMetNewcomers(runner, before)))) return result;
      await connection.rollBack();
    }
  }

  protected override async prepare(): Promise<void> {
    await super.prepare();
    const { onUpdate } = this.expression;
    const names = onUpdate.overwrite ?? onUpdate.columns ?? [];
    this.overwritten = this.setup.table.metadata.columns.filter(({ databaseName }) => names.includes(databaseName));
    this.version = versionColumnOf(this.setup.table, undefined);
    const columns = this.setup.table.metadata.columns.filter((column) => !column.isVirtual);
    const gapsOf = (row: Row) => columns.map((column) => ({ row, column, given: propertyOf(column, row.source) }));
    this.gaps = this.rows.flatMap(gapsOf).filter(({ given }) => isEmpty(given));
    await this.findStoredRows(this.setup.manager);
  }

  protected override async visit({ selection, manager }: Check, checkPage: CheckPage): Promise<void> {
    if (selection.declared !== true) return checkPage(this.rows);
    const keys = this.keyTexts();
    try {
      await checkPage(this.rows);
    } catch (error) {
      if (!(error instanceof ValidationError) || keys === this.keyTexts() || !this.readsStored()) throw error;
    } finally {
      this.noteFilled();
    }
    if (keys !== this.keyTexts() && this.readsStored()) {
      // A filter has changed a key, so the statement is going to meet other rows than were read.
      await this.findStoredRows(manager);
      for (const row of this.rows) row.coverage = { isFinal: true };
      await this.pageChecker({ selection, manager })(this.rows);
    }
    this.refuseRepeatedKeys();
    this.keepStoredValues(this.filled);
    this.overwriteDerived();
    this.noteJudged();
    this.judgedKeys = this.keyTexts();
    const { table } = this.setup;
    const mayConflict = hasOtherWriters(table.dataSource) && reliedOn(table, undefined, this.overwritten).length > 0;
    for (const row of mayConflict ? this.rows : [])
      if (row.isNew) this.unmatched.set(row, snapshotOf(row.source, table.metadata));
  }

  protected override writes(row: Row, column: Column): boolean {
    return !row.omits(column);
  }

  private keyTexts(): string {
    return this.rows
      .map((row) =>
        this.conflictKeys.map((columns) => fingerprint(columns.map((column) => propertyOf(column, row.source)))).join(),
      )
      .join();
  }

  /** Whether a merged row can be judged otherwise than a new one. */
  private readsStored(): boolean {
    const { table } = this.setup;
    const { overwritten } = this;
    const isGiven = (column: Column) => overwritten.includes(column) && !this.gaps.some((gap) => gap.column === column);
    const differs = stepsOf(table, undefined).some(
      ({ step, prefix, columns }) =>
        step.mayReadAnything ||
        step.seesModel ||
        readsLoadedField(table, step, prefix) ||
        readsOldValue(step) ||
        !columns.every(isGiven),
    );
    return differs || table.type.tellsInsertFromUpdate || hasListeners(table);
  }

  private async findStoredRows(manager: EntityManager): Promise<void> {
    if (!this.readsStored()) return;
    const { table } = this.setup;
    const columns = columnsRead(table, this.rows);
    for (const row of this.rows)
      Object.assign(row, { isNew: true, stored: undefined, extra: undefined, writtenColumns: this.insertedColumns });
    for (const by of mergeKeysOf(table, this.conflictKeys)) {
      const rows = this.rows.filter((row) => row.isNew);
      const keys = rows.map((row) => by.map((column) => row.written(column)));
      const answers = await readColumns(manager, table, {
        by,
        keys,
        columns,
        where: this.expression.onUpdate.indexPredicate,
      });
      // Where a key is repeated, the later record is merged into the row that the earlier one leaves.
      const latest = new Map<string | undefined, Row>();
      rows.forEach((row, index) => {
        const key = keyTextOf(row, by);
        const earlier = key === undefined ? undefined : latest.get(key);
        const values = earlier ? columns.map((column) => earlier.written(column) ?? null) : answers[index];
        latest.set(key, row);
        if (values) this.mergeInto(row, new Map(columns.map((column, at) => [column, values[at]])));
      });
    }
    const defaulted = stepsOf(table, undefined, true).filter(({ step }) => step.validator instanceof DefaultValidator);
    const kept = this.gaps.filter(
      ({ row, column }) =>
        !row.isNew && defaulted.some(({ step, prefix }) => prefix + step.attribute.name === column.propertyPath),
    );
    this.keepStoredValues(kept);
    await this.leaveSnapshot();
  }

  private mergeInto(row: Row, stored: ReadonlyMap<Column, unknown>): void {
    row.isNew = false;
    row.stored = {};
    row.rebase(stored, []);
    row.writtenColumns = new Set(this.overwritten);
  }

  private noteFilled(): void {
    const isFilled = ({ row, column, given }: Gap) =>
      !Object.is(propertyOf(column, row.source), given) && !row.derived?.has(column.propertyPath);
    this.filled = this.gaps.filter(isFilled);
  }

  /** A rule or a listener fills a gap in a new row. In a stored one, the statement writes the value that is there. */
  private keepStoredValues(gaps: readonly Gap[]): void {
    for (const { row, column } of gaps) {
      const stored = row.storedValue(column);
      if (stored !== undefined) new Attribute(column.propertyPath).write(row.source, stored);
    }
  }

  /** TypeORM listed the columns to overwrite before a rule derived further ones from them. */
  private overwriteDerived(): void {
    const { onUpdate } = this.expression;
    if (!onUpdate.overwrite) return;
    const derived = this.setup.table.metadata.columns.filter(({ propertyPath }) =>
      this.rows.every((row) => row.derived?.has(propertyPath)),
    );
    const added = this.version && onUpdate.overwrite.length > 0 ? [...derived, this.version] : derived;
    onUpdate.overwrite = [...new Set([...onUpdate.overwrite, ...added.map(({ databaseName }) => databaseName)])];
  }

  /** PostgreSQL lets no statement change one row twice. */
  private refuseRepeatedKeys(): void {
    const { table, locale } = this.setup;
    const { skipUpdateIfNoValuesChanged, indexPredicate } = this.expression.onUpdate;
    if (
      table.family !== 'postgres' ||
      this.rows.length < 2 ||
      this.overwritten.length === 0 ||
      skipUpdateIfNoValuesChanged ||
      indexPredicate
    )
      return;
    const issues = repeatedKeyIssues(table, this.rows, this.conflictKeys, locale);
    if (issues.length > 0) throw this.refusal(issues);
  }

  private readUnmatched(manager: EntityManager, by: readonly Column[], read: Omit<ColumnRead, 'by' | 'keys'>) {
    const keys = [...this.unmatched.keys()].map((row) => by.map((column) => row.written(column)));
    return readColumns(manager, this.setup.table, { by, keys, ...read });
  }

  /** Whether the statement has overwritten more rows than were known. */
  private async hasMetNewcomers(runner: QueryRunner, before: number): Promise<boolean> {
    const { table } = this.setup;
    const { manager } = runner;
    if (table.family === 'mysql') {
      const isTouched = this.version !== undefined || table.metadata.updateDateColumn !== undefined;
      const known = this.rows.filter((row) => !row.isNew && (isTouched || row.changes(this.overwritten)));
      return (await overwrittenSoFar(runner, table)) - before > known.length;
    }
    if (table.family !== 'postgres' || table.metadata.tableType === 'view' || optionsOf(table.dataSource)?.lookupSql)
      return false;
    for (const by of this.conflictKeys) {
      // In PostgreSQL, a row that an upsert has overwritten keeps the mark of its lock, and a new one has none.
      const answers = await this.readUnmatched(manager, by, { columns: [], where: 'xmax <> 0' });
      if (answers.some(Boolean)) return true;
    }
    return false;
  }

  /** Judges the rows that the records which seemed new are going to overwrite. Returns whether there are any. */
  private async judgeNewcomers(manager: EntityManager, locks: boolean): Promise<boolean> {
    const { table } = this.setup;
    const { unmatched, overwritten } = this;
    const columns = columnsRead(table, this.rows);
    const copies: Row[] = [];
    for (const by of mergeKeysOf(table, this.conflictKeys)) {
      const where = this.expression.onUpdate.indexPredicate;
      const answers = await this.readUnmatched(manager, by, { columns, where, locks });
      [...unmatched].forEach(([row, values], index) => {
        if (!answers[index]) return;
        const current = new Map(columns.map((column, at) => [column, answers[index]![at]]));
        unmatched.delete(row);
        this.mergeInto(row, current);
        const judged = { row, changed: overwritten, reliedOn: columns, values };
        this.relyOn(judged);
        copies.push(rejudged(judged, current));
      });
    }
    if (copies.length > 0) await this.pageChecker({ selection: ALL_DECLARED, manager })(copies);
    return copies.length > 0;
  }
}
