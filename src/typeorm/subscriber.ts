import {
  type EntitySubscriberInterface,
  EventSubscriber,
  type InsertEvent,
  type LoadEvent,
  type ObjectLiteral,
  type QueryRunner,
  type RemoveEvent,
  type UpdateEvent,
} from 'typeorm';
import type { ValidationError } from '../core/rule/errors';
import { dataSourceOf, optionsOf } from './table/data-sources';
import { isUnvalidated } from './guard/broadcaster';
import { currentScope } from './guard/scope';
import { isTracked, markRemoved, markStored } from './row/snapshot';
import { OWN_SUBSCRIBER, tableOf } from './table/table';
import { checkEvents, type WriteEventData } from './write/events';

interface Batch {
  readonly events: WriteEventData[];
  readonly refusals: Promise<Map<object, ValidationError>>;
}

/**
 * Validates, on TypeORM's events, whatever the guard has not. `enableValidation` registers it. Listed under
 * `subscribers` without that, it makes `save()` reject, with the gaps that docs/writes.md names.
 */
@EventSubscriber()
export class ValidationSubscriber implements EntitySubscriberInterface<ObjectLiteral> {
  /** @internal */
  readonly [OWN_SUBSCRIBER] = true;
  private readonly batches = new WeakMap<QueryRunner, Batch>();

  beforeInsert({ entity, metadata, queryRunner }: InsertEvent<ObjectLiteral>): Promise<void> | void {
    return this.validate({ table: tableOf(metadata), source: entity, isInsert: true }, queryRunner);
  }

  beforeUpdate({ entity, databaseEntity, metadata, queryRunner }: UpdateEvent<ObjectLiteral>): Promise<void> | void {
    return this.validate(
      { table: tableOf(metadata), source: entity!, isInsert: false, stored: databaseEntity },
      queryRunner,
    );
  }

  afterLoad(entity: ObjectLiteral, event?: LoadEvent<ObjectLiteral>): void {
    const { internal, isRecording } = currentScope();
    // The rows that a save reads for comparison reach nobody.
    if (!event || internal?.isActive || isRecording) return;
    const table = tableOf(event.metadata.findInheritanceMetadata(entity));
    if (isTracked(table)) markStored(table, entity);
  }

  afterInsert(event: InsertEvent<ObjectLiteral>): void {
    markUnguarded(event);
  }

  afterUpdate(event: UpdateEvent<ObjectLiteral>): void {
    if (event.databaseEntity) markUnguarded(event);
  }

  afterRemove({ entity }: RemoveEvent<ObjectLiteral>): void {
    if (entity) markRemoved(entity);
  }

  private validate(event: WriteEventData, runner: QueryRunner): Promise<void> | void {
    if (!isUnvalidated(event.table, event.source)) return;
    let batch = this.batches.get(runner);
    if (!batch) {
      const events: WriteEventData[] = [];
      // The events of one call fire in one synchronous loop, so the next microtask has them all.
      const refusals = Promise.resolve().then(() => {
        this.batches.delete(runner);
        return checkEvents(runner.manager, events);
      });
      this.batches.set(runner, (batch = { events, refusals }));
    }
    batch.events.push(event);
    return batch.refusals.then((refusals) => {
      const refusal = refusals.get(event.source);
      if (refusal) throw refusal;
    });
  }
}

/** The guard marks records itself, once their whole save has succeeded. */
function markUnguarded({ entity, metadata }: InsertEvent<ObjectLiteral> | UpdateEvent<ObjectLiteral>): void {
  const table = tableOf(metadata);
  if (entity && !optionsOf(dataSourceOf(metadata)) && isTracked(table)) markStored(table, entity);
}
