import type { EntityManager } from 'typeorm';
import { ValidationError } from '../../core/rule/errors';
import { issuesOf } from '../../core/model';
import { Row } from '../row/row';
import { ownsChildren, type Table } from '../table/table';
import { mayExcuse, withChangesOnly } from '../check/changed-only';
import { RecordCopier } from '../check/copy-records';
import { edgesOf } from '../write/save/graph';
import { isEnforced, reportInvalid, warn } from '../check/mode';
import { nullifyEmpties } from '../check/normalize';
import { WriteSession, type Selection } from '../check/write-session';
import { needsRows, suppliedBy } from '../write/update/needs';
import { rowForUpdate, takeFiltered } from '../write/update/rows';
import { settleVersion } from '../check/version';

/** What a `beforeInsert` or `beforeUpdate` event tells about a record. */
export interface WriteEventData {
  readonly table: Table;
  readonly source: object;
  readonly isInsert: boolean;
  /** Missing for `update()`, whose event has only the values. */
  readonly stored?: object | undefined;
}

/** Whether the event is that of an `update()` whose rules need the rows, which only its query builder can name. */
export function needsCriteria({ table, source, isInsert, stored }: WriteEventData): boolean {
  const selection = { declared: true, inferred: false };
  return !isInsert && !stored && needsRows(table, suppliedBy(table, source), undefined, selection);
}

function rowOf({ table, source, isInsert, stored }: WriteEventData, siblings: ReadonlyMap<object, Row>): Row {
  nullifyEmpties(table, source);
  if (!isInsert && !stored) return rowForUpdate(table, source);
  const row = new Row(table, source, { siblings });
  row.isNew = isInsert;
  row.stored = stored;
  return row;
}

/** Puts each child below the parent that lists it, if that parent has an event too. */
function arrange(rows: ReadonlyMap<object, Row>): void {
  for (const parent of rows.values()) {
    for (const edge of parent.table.savedRelations
      .filter(ownsChildren)
      .flatMap((relation) => edgesOf(parent, relation))) {
      const child = rows.get(edge.to);
      if (!child) continue;
      child.linkTo(parent.source, edge.relation.inverseRelation!);
      let top = parent;
      while (top.origin.owner) top = top.origin.owner;
      if (!child.origin.owner && top !== child) child.origin = { ...child.origin, owner: parent, path: edge.path };
    }
  }
  const roots = [...rows.values()].filter((row) => !row.origin.owner);
  if (roots.length > 1) roots.forEach((row, index) => (row.origin = { ...row.origin, path: [index] }));
}

async function judge(manager: EntityManager, events: readonly WriteEventData[], selection: Selection) {
  const bySource = new Map<object, Row>();
  for (const event of events) bySource.set(event.source, rowOf(event, bySource));
  arrange(bySource);
  const check = async (rows: readonly Row[]) => {
    const session = new WriteSession(
      { manager },
      { rows, orphans: [], conflictKeys: [], keyHolders: new Map() },
      selection,
    );
    return { session, issues: await session.check(rows) };
  };
  const rows = [...bySource.values()];
  const { session, issues } = await check(rows);
  if (issues.length === 0 || !rows.some(mayExcuse)) return { bySource, issues, isRefused: issues.length > 0 };
  const second = await check(withChangesOnly(rows));
  if (second.issues.length > 0) return { bySource, issues: second.issues, isRefused: true };
  session.accept();
  return { bySource, issues, isRefused: false };
}

async function report(manager: EntityManager, events: readonly WriteEventData[], selection: Selection): Promise<void> {
  const { table } = events[0]!;
  try {
    const copier = new RecordCopier();
    const copies = events.map((event) => ({ ...event, source: copier.copy(event.table, event.source) }));
    const { issues } = await judge(manager, copies, selection);
    if (issues.length > 0) reportInvalid(table, issues, false);
  } catch (error) {
    warn(table, 'the validation', error);
  }
}

/**
 * Validates records from their events alone. Only the invalid ones get the error, since on a shared connection the
 * events may come from several calls.
 */
export async function checkEvents(
  manager: EntityManager,
  all: readonly WriteEventData[],
  selection: Selection,
): Promise<Map<object, ValidationError>> {
  const events = all.filter(({ table }) => isEnforced(table));
  const refusals = new Map<object, ValidationError>();
  if (events.length < all.length)
    await report(
      manager,
      all.filter(({ table }) => !isEnforced(table)),
      selection,
    );
  if (events.length === 0) return refusals;
  const { table } = events[0]!;
  const { bySource, issues, isRefused } = await judge(manager, events, selection);
  if (issues.length > 0) reportInvalid(table, issues, isRefused);
  const refusal = isRefused ? new ValidationError(table.type.name, issues) : undefined;
  for (const [source, row] of bySource) {
    if (refusal && issuesOf(row.source).length > 0) refusals.set(source, refusal);
    else if (row.source !== source) takeFiltered(row, source);
    else if (!refusal) settleVersion(row);
  }
  return refusals;
}
