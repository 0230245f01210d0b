import type { EntityMetadata, QueryRunner } from 'typeorm';
import { remember } from '../../core/util/values';
import { type Table, tableOf, type WriteEvent } from '../table/table';
import type { Write } from '../write/write';
import { APPLICATION, currentScope, isInternal, within } from './scope';

/** TypeORM's BroadcasterResult: the promises of all the listeners of one chunk, which it awaits together. */
interface Results {
  readonly promises: Promise<unknown>[];
}

type Broadcast = (
  this: { queryRunner: QueryRunner },
  results: Results,
  metadata: EntityMetadata,
  record: object | undefined,
  ...rest: unknown[]
) => void;

/** Whether the record is about to be written without the guard having seen it. */
export function isUnvalidated(table: Table, record: object | undefined): boolean {
  const { write } = currentScope();
  return record !== undefined && write !== 'unchecked' && !write?.covers(record) && table.isChecked;
}

const firedRecords = new WeakMap<Results, Set<object>>();

/** A subscriber cannot tell when the other listeners have finished, which is what inferred rules wait for. */
function checkInferredAfter(results: Results, write: Write, runner: QueryRunner, record: object | undefined): void {
  let records = firedRecords.get(results);
  if (!records) {
    const all = (records = new Set());
    firedRecords.set(results, all);
    // The events of a chunk fire in one synchronous loop, so by the next microtask all their promises are listed.
    const check: Promise<void> = Promise.resolve().then(async () => {
      await Promise.all(results.promises.filter((promise) => promise !== check));
      await within({ internal: APPLICATION }, () => write.checkInferred(runner.manager, all));
    });
    results.promises.push(check);
  }
  if (record) records.add(record);
}

/** Listeners are the application's code, although TypeORM calls them in the middle of its own work. */
function asListener(broadcast: Broadcast): Broadcast {
  return function (...parameters) {
    if (!isInternal()) return broadcast.apply(this, parameters);
    within({ internal: APPLICATION }, () => broadcast.apply(this, parameters));
  };
}

function asWriteEvent(broadcast: Broadcast, event: WriteEvent): Broadcast {
  const isBefore = event.startsWith('before');
  return function (results, metadata, record, ...rest) {
    const table = tableOf(metadata);
    // Any listener at all makes TypeORM compare every record once more, so ours is called only when it has work.
    if (table.isListenedTo(event) || (isBefore && isUnvalidated(table, record))) {
      broadcast.call(this, results, metadata, record, ...rest);
    }
    const { write } = currentScope();
    if (isBefore && typeof write === 'object' && write.defersInferred) {
      checkInferredAfter(results, write, this.queryRunner, record);
    }
  };
}

/** A prototype to go between one broadcaster and its class, so that no other data source is affected. */
function guardedPrototype(original: Record<string, Broadcast>): object {
  const guarded = Object.create(original) as Record<string, Broadcast>;
  for (const name of Object.getOwnPropertyNames(original)) {
    const [, moment, kind] = /^broadcast(Before|After)(\w+)Event$/.exec(name) ?? [];
    if (!moment) continue;
    const broadcast = asListener(original[name]!);
    const isWrite = kind === 'Insert' || kind === 'Update';
    guarded[name] = isWrite ? asWriteEvent(broadcast, `${moment === 'Before' ? 'before' : 'after'}${kind}`) : broadcast;
  }
  return guarded;
}

const prototypes = new WeakMap<object, object>();

export function guardBroadcaster(runner: QueryRunner): void {
  const original = Object.getPrototypeOf(runner.broadcaster) as Record<string, Broadcast>;
  const guarded = remember(prototypes, original, () => guardedPrototype(original));
  Object.assign(runner, { broadcaster: Object.assign(Object.create(guarded) as object, runner.broadcaster) });
}
