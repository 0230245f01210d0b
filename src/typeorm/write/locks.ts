import type { EntityManager } from 'typeorm';
import type { Step } from '../../core/plan/step';
import { shareState } from '../../core/record/state';
import { sameData } from '../../core/util/equality';
import { groupBy, isEmpty } from '../../core/util/values';
import { lookupOf, targetOfStep } from '../lookup/steps';
import { readColumns } from '../row/read-columns';
import type { Row } from '../row/row';
import { snapshotOf } from '../row/snapshot';
import { attributesOf, type Column, fingerprint, valueIn } from '../table/metadata';
import { hasOtherWriters } from '../table/row-lock';
import type { Table } from '../table/table';
import { hasListeners, type PlacedStep, readsOldValue, stepsOf } from '../check/dependence';
import { modeOf } from '../check/mode';
import { versionColumnOf } from '../check/version';

// Two writes can each pass `high >= low` against the stored row and break it together. So a write whose verdict rests on
// a stored value locks the row, reads it again, and is judged anew if it has changed.

/** Whether a constraint holds the rule whatever other writes do. */
function isBacked({ step, prefix }: PlacedStep, table: Table): boolean {
  const lookup = lookupOf(step);
  return lookup !== undefined && lookup.isBacked(targetOfStep(step, lookup.alias, table, prefix)!);
}

/** The columns that can be read and compared. A shape is selected through a function. */
export function comparableColumnsOf({ metadata, dataSource }: Table): Column[] {
  return metadata.columns.filter(
    (column) => column.isSelect && !column.isVirtualProperty && !dataSource.driver.spatialTypes.includes(column.type),
  );
}

/** The columns whose stored values the verdict on a change of `changed` rests on. */
export function reliedOn(
  table: Table,
  scenario: string | undefined,
  changed: readonly Column[],
  isQuiet = false,
): Column[] {
  const steps = stepsOf(table, scenario);
  const isKept = (column: Column) => !column.isPrimary && !changed.includes(column);
  const named = steps.flatMap((placed) => {
    const { step, columns } = placed;
    if (!columns.some((column) => changed.includes(column))) return [];
    return readsOldValue(step) ? columns : columns.length > 1 && !isBacked(placed, table) ? columns.filter(isKept) : [];
  });
  const readsAnything = steps.some(({ step }) => step.mayReadAnything) || (!isQuiet && hasListeners(table));
  return [
    ...new Set(readsAnything ? [...named, ...comparableColumnsOf(table).filter((column) => !column.isPrimary)] : named),
  ];
}

type Writes = (row: Row, column: Column) => boolean;

/** Whether the verdict on the row can rest on a stored value at all. It spares most writes the rest. */
function mayRelyOnStored(row: Row, writes: Writes): boolean {
  const { table, activeScenario, askedOld } = row;
  const isReliant = ({ step, columns }: PlacedStep) =>
    step.mayReadAnything ||
    readsOldValue(step) ||
    (columns.length > 1 && columns.some((column) => writes(row, column)));
  return askedOld !== undefined || stepsOf(table, activeScenario).some(isReliant) || hasListeners(table);
}

/** A stored row that a write changes, with what its rules saw. */
export interface Judged {
  readonly row: Row;
  readonly changed: readonly Column[];
  readonly reliedOn: readonly Column[];
  /** The record's values before any listener could hash one. */
  readonly values: object;
}

/**
 * The rows to lock. If any has to be, all that the write changes are, in one order, since a lock on some of them first
 * could deadlock with a write that takes the others first.
 */
export function rowsToLock(rows: readonly Row[], writes: Writes = (row, column) => row.changes([column])): Judged[] {
  const stored = rows.filter((row) => row.stored);
  if (stored.length === 0 || !hasOtherWriters(stored[0]!.table.dataSource)) return [];
  if (!stored.some((row) => mayRelyOnStored(row, writes))) return [];
  const changes = new Map(
    stored.map((row) => [row, row.table.metadata.columns.filter((column) => writes(row, column))]),
  );
  // What another object for the same row writes is no stored value to rely on.
  const byRow = groupBy(stored, (row) => fingerprint([row.table.metadata.tablePath, ...row.storedKey!]));
  const judged = [...byRow.values()].flatMap((group) =>
    group.flatMap((row) => {
      const { table, source, activeScenario } = row;
      const changed = [...changes.get(row)!];
      if (changed.length === 0) return [];
      // The version that it carries is judged like a change, although it equals the one that was read.
      const version = versionColumnOf(table, activeScenario);
      if (version && !changed.includes(version) && !isEmpty(row.supplied(version))) changed.push(version);
      const others = group.flatMap((other) => (other === row ? [] : changes.get(other)!));
      const read = new Set([...reliedOn(table, activeScenario, changed, row.isQuiet), ...(row.askedOld ?? [])]);
      const columns = [...read].filter((column) => changed.includes(column) || !others.includes(column));
      return [
        { row, changed, reliedOn: columns, values: columns.length > 0 ? snapshotOf(source, table.metadata) : source },
      ];
    }),
  );
  return judged.some(({ reliedOn }) => reliedOn.length > 0) ? judged : [];
}

/** Locks the rows, and gives those that have changed since they were read, each with its new values. */
export async function lockAndCompare(
  manager: EntityManager,
  rows: readonly Judged[],
): Promise<Map<Judged, Map<Column, unknown>>> {
  const outdated = new Map<Judged, Map<Column, unknown>>();
  for (const [table, group] of groupBy(rows, ({ row }) => row.table)) {
    const columns = [...new Set(group.flatMap(({ reliedOn }) => reliedOn))];
    const keys = group.map(({ row }) => row.storedKey!);
    const answers = await readColumns(manager, table, {
      by: table.metadata.primaryColumns,
      keys,
      columns,
      locks: true,
    });
    group.forEach((judged, index) => {
      const { row } = judged;
      const asRead = (column: Column) =>
        row.asRead && !row.extra?.has(column) ? valueIn(column, row.asRead) : row.storedValue(column);
      // A row that was deleted meanwhile is not going to be written.
      const differing = (answers[index] ?? [])
        .map((value, at) => [columns[at]!, value] as const)
        .filter(([column, value]) => judged.reliedOn.includes(column) && !sameData(value, asRead(column)));
      if (differing.length > 0) outdated.set(judged, new Map(differing));
    });
  }
  return outdated;
}

/** A row for judging the same change again, on top of what is stored now. Rules that cannot have changed their mind are left out. */
export function rejudged({ row, changed, values }: Judged, current: ReadonlyMap<Column, unknown>): Row {
  shareState(values, row.source);
  const isAffected = (step: Step, prefix: string) =>
    step.mayReadAnything ||
    (step.seesModel && row.askedOld !== undefined) ||
    stepsOf(row.table, row.activeScenario).some(
      (placed) =>
        placed.step === step && placed.prefix === prefix && placed.columns.some((column) => current.has(column)),
    );
  const copy = row.copy(values, {
    ...row.origin,
    coverage: {
      scope: new Set(changed.flatMap(attributesOf)),
      skips: (step, prefix) => !isAffected(step, prefix),
      isQuiet: row.isQuiet,
      isFinal: true,
      limitsListeners: modeOf(row.table) === 'changed',
    },
  });
  copy.rebase(current, changed);
  return copy;
}
