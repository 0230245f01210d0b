import type { QueryRunner } from 'typeorm';
import { RuleConfigError, type ValidationError } from '../../core/rule/errors';
import { remember } from '../../core/util/values';
import { currentCall, isInternal } from '../connection/scope';
import { isTracked, markWritten } from '../row/snapshot';
import { optionsOf } from '../table/data-sources';
import type { Table } from '../table/table';
import { checkEvents, needsCriteria, type WriteEventData } from './event-check';
import { isEnforced, validates } from '../check/mode';
import type { Selection } from '../check/write-session';

// A manager or a query builder that was made before enableValidation() has none of the guard's methods. Its writes are
// validated from their events, as are all those of a data source that only lists the subscriber.

/** Whether the record is about to be written without the guard having seen it. */
export function isUnchecked({ table, source, isInsert, stored }: WriteEventData): boolean {
  if (!isInternal()) return table.isChecked && validates();
  const { hooks } = currentCall()!;
  // An update without a stored row is one of the statements that keep a tree in order.
  return hooks !== undefined && (isInsert || stored !== undefined) && !hooks.covers(source) && table.isChecked;
}

interface Batch {
  readonly events: WriteEventData[];
  readonly listeners: (() => Promise<void>)[];
  readonly refusals: Promise<Map<object, ValidationError>>;
}

const batches = new WeakMap<QueryRunner, Batch>();

/** The tables whose records have just passed, so that the statements which write them are not checked as well. */
const checked = new WeakMap<QueryRunner, Set<Table>>();

export function wasJustChecked(runner: QueryRunner, table: Table): boolean {
  return checked.get(runner)?.has(table) === true;
}

export function forgetChecked(runner: QueryRunner): void {
  checked.delete(runner);
}

async function checkBatch(runner: QueryRunner, { events, listeners }: Batch): Promise<Map<object, ValidationError>> {
  batches.delete(runner);
  const check = (selection: Selection) => checkEvents(runner.manager, events, selection);
  const defersInferred = listeners.length > 0 && events.some(({ table }) => table.infers);
  let refusals = await check({ declared: true, inferred: !defersInferred });
  await Promise.all(listeners.flatMap((call, at) => (refusals.has(events[at]!.source) ? [] : call())));
  if (defersInferred && refusals.size === 0) refusals = await check({ declared: false, inferred: true });
  if (refusals.size === 0) for (const { table } of events) remember(checked, runner, () => new Set()).add(table);
  return refusals;
}

/** Validates the record along with the others of its call. `callListeners` runs between its declared and inferred rules. */
export async function checkAroundListeners(
  runner: QueryRunner,
  event: WriteEventData,
  callListeners?: () => Promise<void>,
): Promise<void> {
  if (optionsOf(event.table.dataSource) && isEnforced(event.table) && needsCriteria(event)) {
    throw new RuleConfigError(
      'this update cannot be checked, because its query builder was made without the guard. Make it after enableValidation().',
      { className: event.table.type.name },
    );
  }
  const batch: Batch = remember(batches, runner, () => ({
    events: [],
    listeners: [],
    // The events of one call fire in one synchronous loop, so the next microtask has them all.
    refusals: Promise.resolve().then(() => checkBatch(runner, batch)),
  }));
  batch.events.push(event);
  if (callListeners) batch.listeners.push(callListeners);
  const refusal = (await batch.refusals).get(event.source);
  if (refusal) throw refusal;
}

/** The guard marks the records of its own calls once the whole call has succeeded. */
export function noteUnguardedWrite(runner: QueryRunner, table: Table, record: object | undefined): void {
  checked.get(runner)?.delete(table);
  if (record && isTracked(table)) markWritten(runner, table, record);
}
