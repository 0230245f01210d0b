import type { QueryRunner } from 'typeorm';
import { peekState, stateOf } from '../../core/record/state';
import { copyData } from '../../core/util/equality';
import { type Bag, isObject, isPlainObject, remember, setOwn } from '../../core/util/values';
import { levelOf } from '../connection/transaction-levels';
import type { Embedded } from '../table/metadata';
import type { Table } from '../table/table';

/** The entity, or a class that is embedded in it. */
type Holder = Table['metadata'] | Embedded;

const storedProperties = new WeakMap<Holder, readonly string[]>();

/** The properties of the holder's own columns, and of the relations that hold a foreign key. */
function storedPropertiesOf(holder: Holder): readonly string[] {
  return remember(storedProperties, holder, () => {
    const owner = 'parentPropertyNames' in holder ? holder : undefined;
    const columns = holder.columns.filter(({ embeddedMetadata }) => embeddedMetadata === owner);
    const names = columns.flatMap(({ propertyName, isVirtual, relationMetadata: relation }) => [
      ...(isVirtual ? [] : [propertyName]),
      // Reading a lazy relation would load it.
      ...(relation ? [relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName] : []),
    ]);
    const lazy = holder.relations.filter(({ isLazy }) => isLazy).map(({ propertyName }) => propertyName);
    return [...new Set(names)].filter((name) => !lazy.includes(name));
  });
}

/**
 * The values of the record's columns, in a copy that later assignments do not reach. With `isDeep`, neither do changes
 * inside a list, a date or a JSON value.
 */
export function columnsOf(record: object, holder: Holder, isDeep = false): Bag {
  const copy: Bag = {};
  for (const property of storedPropertiesOf(holder)) {
    const value = (record as Bag)[property];
    if (value !== undefined) copy[property] = isDeep && isObject(value) ? copyColumn(holder, property, value) : value;
  }
  for (const embedded of holder.embeddeds) {
    const part = (record as Bag)[embedded.propertyName];
    if (part !== undefined) copy[embedded.propertyName] = isObject(part) ? columnsOf(part, embedded, isDeep) : part;
  }
  return copy;
}

function copyColumn({ relations }: Holder, property: string, value: object): unknown {
  // A related record may be a literal that leads back to this one.
  const isRelated = relations.some(
    ({ propertyName }) => property === propertyName || property === `__${propertyName}__`,
  );
  return isRelated ? value : copyData(value);
}

/** The same with the record's other fields, but no getter's value: a getter may throw, or load something. */
export function snapshotOf(record: object, holder: Holder): Bag {
  const copy: Bag = {};
  for (const key of Object.keys(record)) {
    const field = Object.getOwnPropertyDescriptor(record, key)!;
    if ('value' in field) setOwn(copy, key, field.value);
  }
  Object.assign(copy, columnsOf(record, holder));
  for (const embedded of holder.embeddeds) {
    const part = (record as Bag)[embedded.propertyName];
    if (isObject(part)) copy[embedded.propertyName] = snapshotOf(part, embedded);
  }
  return copy;
}

/** Whether anything will ask if a record of this entity was loaded or saved. */
export function isTracked(table: Table): boolean {
  return table.type.addsErrors || table.isChecked;
}

/** `skipOnUnchanged` may also ask about an attribute that is no column. */
function keepWatched(table: Table, record: object, snapshot: Bag): void {
  for (const step of table.type.steps) {
    if (!step.skipOnUnchanged) continue;
    for (const attribute of step.attributes) {
      if (table.member(attribute.name)?.columns.length) continue;
      try {
        attribute.write(snapshot, copyData(attribute.read(record)));
      } catch {
        // A getter that needs more than was loaded must not fail a find(). Its attribute then counts as changed.
      }
    }
  }
}

/** Notes that the record was just loaded or saved, and with which values. */
export function markStored(table: Table, record: object): void {
  const { type, target, metadata } = table;
  // A literal in place of an instance is a set of changes, not a record.
  if (type.modelClass && isPlainObject(record)) return;
  const state = stateOf(record);
  const snapshot = columnsOf(record, metadata, true);
  keepWatched(table, record, snapshot);
  state.stored = snapshot;
  if (!type.modelClass) state.target = target;
}

/** Marks the record as stored for as long as the runner's transaction, if it has one, is not rolled back. */
export function markWritten(runner: QueryRunner | undefined, table: Table, record: object): void {
  const wasStored = peekState(record)?.stored !== undefined;
  markStored(table, record);
  const state = peekState(record);
  if (!runner || wasStored || !state?.stored || table.metadata.primaryColumns.some(({ isGenerated }) => isGenerated))
    return;
  levelOf(runner)?.noteInserted(state);
}

export function markRemoved(record: object): void {
  const state = peekState(record);
  if (state) state.stored = undefined;
}
