import type { EntityMetadata, QueryRunner } from 'typeorm';
import { type Table, tableOf, type WriteEvent } from '../table';
import type { Write } from '../write/write';
import { currentScope, within } from './scope';

/** TypeORM's BroadcasterResult: the promises of all the listeners of one chunk, which it awaits together. */
interface Results {
  readonly promises: Promise<unknown>[];
}

type Broadcast = (results: Results, metadata: EntityMetadata, record: object | undefined, ...rest: unknown[]) => void;

const METHODS: Readonly<Record<WriteEvent, string>> = {
  beforeInsert: 'broadcastBeforeInsertEvent',
  beforeUpdate: 'broadcastBeforeUpdateEvent',
  afterInsert: 'broadcastAfterInsertEvent',
  afterUpdate: 'broadcastAfterUpdateEvent',
};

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
      await within({ isInternal: false }, () => write.checkInferred(runner.manager, all));
    });
    results.promises.push(check);
  }
  if (record) records.add(record);
}

export function guardBroadcaster(runner: QueryRunner): void {
  const broadcaster = runner.broadcaster as unknown as Record<string, Broadcast>;
  for (const [event, method] of Object.entries(METHODS) as [WriteEvent, string][]) {
    const broadcast = broadcaster[method]!.bind(broadcaster);
    const isBefore = event.startsWith('before');
    broadcaster[method] = (results, metadata, record, ...rest) => {
      const table = tableOf(metadata);
      // Any listener at all makes TypeORM compare every record once more, so ours is called only when it has work.
      if (table.isListenedTo(event) || (isBefore && isUnvalidated(table, record))) {
        within({ isInternal: false }, () => broadcast(results, metadata, record, ...rest));
      }
      const { write } = currentScope();
      if (isBefore && typeof write === 'object' && write.defersInferred)
        checkInferredAfter(results, write, runner, record);
    };
  }
}
