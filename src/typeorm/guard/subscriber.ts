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
import { isObject } from '../../core/util/values';
import { isTracked, markRemoved, markStored } from '../row/snapshot';
import { OWN_SUBSCRIBER, tableOf } from '../table/table';
import type { WriteEventData } from './event-check';
import { hasGuardedBroadcaster } from './broadcaster';
import { checkAroundListeners, isUnchecked, noteUnguardedWrite } from './unguarded';

function validate(event: WriteEventData, runner: QueryRunner): Promise<void> | void {
  if (event.source && !hasGuardedBroadcaster(runner) && isUnchecked(event)) return checkAroundListeners(runner, event);
}

function noteWrite({ metadata, queryRunner }: InsertEvent<object> | UpdateEvent<object>, record: object | undefined) {
  if (!hasGuardedBroadcaster(queryRunner)) noteUnguardedWrite(queryRunner, tableOf(metadata), record);
}

/**
 * Notes which records are stored, and validates on TypeORM's events whatever the guard has not. `enableValidation`
 * registers it. Listed under `subscribers` without that, it makes `save()` reject, with the gaps that docs/writes.md names.
 */
@EventSubscriber()
export class ValidationSubscriber implements EntitySubscriberInterface<ObjectLiteral> {
  /** @internal */
  readonly [OWN_SUBSCRIBER] = true;

  beforeInsert({ entity, metadata, queryRunner }: InsertEvent<ObjectLiteral>): Promise<void> | void {
    return validate({ table: tableOf(metadata), source: entity, isInsert: true }, queryRunner);
  }

  beforeUpdate({ entity, databaseEntity, metadata, queryRunner }: UpdateEvent<ObjectLiteral>): Promise<void> | void {
    return validate(
      { table: tableOf(metadata), source: entity!, isInsert: false, stored: databaseEntity },
      queryRunner,
    );
  }

  afterLoad(entity: ObjectLiteral, event?: LoadEvent<ObjectLiteral>): void {
    // With loadRelationIds, TypeORM fires the event for bare ids too.
    if (!event || !isObject(entity)) return;
    const table = tableOf(event.metadata.findInheritanceMetadata(entity));
    if (isTracked(table)) markStored(table, entity);
  }

  afterInsert(event: InsertEvent<ObjectLiteral>): void {
    noteWrite(event, event.entity);
  }

  afterUpdate(event: UpdateEvent<ObjectLiteral>): void {
    noteWrite(event, event.databaseEntity ? event.entity : undefined);
  }

  afterRemove({ entity }: RemoveEvent<ObjectLiteral>): void {
    if (entity) markRemoved(entity);
  }
}
