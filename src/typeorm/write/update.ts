import type { EntityManager, ObjectLiteral, SelectQueryBuilder, UpdateQueryBuilder } from 'typeorm';
import { Attribute } from '../../core/rule/attribute';
import { sameData } from '../../core/util/equality';
import { RuleConfigError, type ValidationError } from '../../core/rule/errors';
import { type Issue, keyOf } from '../../core/rule/issues';
import { peekState } from '../../core/record/state';
import { attributeOf, type Column, propertyOf } from '../table/metadata';
import { pagesOf, type StoredRow } from '../table/pages';
import { Row } from '../row/row';
import { snapshotOf } from '../row/snapshot';
import { type Table, tableOf } from '../table/table';
import { nullifyEmpties } from './normalize';

import { rememberValues } from './restore';
import { loadWatchedColumns } from './stored-rows';
import { needsRow, needsRows, suppliedBy, variesBySubclass } from './update-needs';
import { type CheckPage, type Look, Write, type WriteSetup } from './write';

const PAGE_SIZE = 1000;

/** The parts of a query builder that TypeORM keeps protected. Nothing else tells which rows an update means. */
interface Internals {
  createWhereExpression(): string;
  replacePropertyNamesForTheWholeQuery(sql: string): string;
}

function matchLike(update: UpdateQueryBuilder<ObjectLiteral>, select: SelectQueryBuilder<ObjectLiteral>): void {
  const internals = update as unknown as Internals;
  const condition = internals
    .replacePropertyNamesForTheWholeQuery(internals.createWhereExpression())
    .replace(/^ WHERE /, '');
  select.expressionMap.commonTableExpressions = update.expressionMap.commonTableExpressions;
  select.setParameters(update.getParameters());
  if (condition !== '') select.where(`(${condition})`);
}

/** A row for the values of an update, alone or on top of a stored row that it matches. */
export function rowForUpdate(table: Table, values: object, stored?: StoredRow): Row {
  const own = stored ? tableOf(table.metadata.findInheritanceMetadata(stored.entity)) : table;
  const row = new Row(own, snapshotOf(values, table.metadata.embeddeds));
  const supplied = suppliedBy(table, values);
  row.isNew = false;
  row.statement = 'update';
  row.scope = supplied;
  row.scenario = peekState(values)?.scenario;
  row.stored = stored?.entity;
  row.extra = stored?.extra;
  if (!stored) {
    row.isQuiet = true;
    row.skips = (step, prefix) => needsRow(table, supplied, step, prefix);
  }
  return row;
}

/** Gives the update's values what the filters made of them. */
export function takeFiltered(row: Row, values: object): void {
  for (const column of row.table.metadata.columns) {
    const filtered = propertyOf(column, row.source);
    const given = propertyOf(column, values);
    const isSet = given !== undefined || row.derived?.has(column.propertyPath);
    if (isSet && !Object.is(given, filtered)) new Attribute(attributeOf(column)).write(values, filtered);
  }
}

/** One statement sets all its rows alike, so what was checked for each of them has to be the same. */
function requireSameValues(first: Row, row: Row, values: object): void {
  const differs = (column: Column) =>
    propertyOf(column, values) !== undefined &&
    !sameData(propertyOf(column, first.source), propertyOf(column, row.source));
  const column = row.table.metadata.columns.find(differs);
  if (!column) return;
  const location = { className: row.table.type.name, attribute: attributeOf(column) };
  throw new RuleConfigError(
    'its filters give each row of this update() another value. Save the rows instead.',
    location,
  );
}

/** An `update()`, from an entity manager or a query builder. */
export class UpdateWrite extends Write {
  constructor(
    setup: WriteSetup,
    private readonly builder: UpdateQueryBuilder<ObjectLiteral>,
    private readonly values: object,
  ) {
    super(setup);
  }

  covers(record: object): boolean {
    return record === this.values;
  }

  protected get tables(): readonly Table[] {
    const { table } = this.setup;
    return [table, ...table.metadata.childEntityMetadatas.map(tableOf)];
  }

  protected prepare(): void {
    nullifyEmpties(this.setup.table, this.values);
  }

  protected async visit({ selection, manager }: Look, check: CheckPage): Promise<void> {
    const { values } = this;
    const [table, ...subclasses] = this.tables as [Table, ...Table[]];
    const supplied = suppliedBy(table, values);
    let first: Row | undefined;
    if (
      needsRows(table, supplied, peekState(values)?.scenario, selection) ||
      subclasses.some((subclass) => variesBySubclass(table, subclass, supplied))
    ) {
      for await (const page of this.matchingRows(manager)) {
        const rows = page.map((stored) => rowForUpdate(table, values, stored));
        await loadWatchedColumns(manager, rows);
        first ??= rows[0];
        await check(rows);
        if (selection.declared === true) for (const row of rows) requireSameValues(first!, row, values);
      }
    }
    if (!first) await check([(first = rowForUpdate(table, values))]);
    if (selection.declared === true) takeFiltered(first, values);
  }

  protected isAtomic(): boolean {
    return true;
  }

  protected remember(): () => void {
    return rememberValues([{ table: this.setup.table, source: this.values }]);
  }

  /** All the rows that an update matches report at the same paths. */
  protected override refusal(issues: readonly Issue[], cause?: Error): ValidationError {
    const distinct = new Map(issues.map((issue) => [`${keyOf(issue.path)} ${issue.code} ${issue.message}`, issue]));
    return super.refusal([...distinct.values()], cause);
  }

  private async *matchingRows(manager: EntityManager): AsyncIterable<StoredRow[]> {
    const { limit, orderBys } = this.builder.expressionMap;
    const narrow = (select: SelectQueryBuilder<ObjectLiteral>) => {
      matchLike(this.builder, select);
      if (limit) select.orderBy(orderBys);
    };
    for await (const page of pagesOf(manager, this.setup.table, { size: limit || PAGE_SIZE, narrow })) {
      yield page;
      if (limit) return;
    }
  }
}
