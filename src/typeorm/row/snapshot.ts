import type { Attribute } from '../../core/rule/attribute';
import { copyData } from '../../core/util/equality';
import { peekState, stateOf } from '../../core/record/state';
import { type Bag, isObject, isPlainObject } from '../../core/util/values';
import type { Embedded } from '../table/metadata';
import type { Table } from '../table/table';

/** A copy of the record that later assignments, also inside its embedded objects, do not reach. */
export function snapshotOf(record: object, embeddeds: readonly Embedded[]): Bag {
  const snapshot: Bag = { ...record };
  for (const embedded of embeddeds) {
    const part = snapshot[embedded.propertyName];
    if (isObject(part)) snapshot[embedded.propertyName] = snapshotOf(part, embedded.embeddeds);
  }
  return snapshot;
}

/** Whether anything will ask if a record of this entity was loaded or saved. */
export function isTracked(table: Table): boolean {
  return table.type.addsErrors || table.isChecked;
}

/** Notes that the record was just loaded or saved, and with which values. */
export function markStored(table: Table, record: object): void {
  const { type, target, metadata } = table;
  // A literal in place of an instance is a set of changes, not a record.
  if (type.modelClass && isPlainObject(record)) return;
  const state = stateOf(record);
  const snapshot = snapshotOf(record, metadata.embeddeds);
  for (const step of type.steps) {
    if (step.skipOnUnchanged) for (const attribute of step.attributes) keepApart(attribute, snapshot);
  }
  state.stored = snapshot;
  if (!type.modelClass) state.target = target;
}

function keepApart(attribute: Attribute, snapshot: Bag): void {
  const value = attribute.read(snapshot);
  if (isObject(value)) attribute.write(snapshot, copyData(value));
}

export function markRemoved(record: object): void {
  const state = peekState(record);
  if (state) state.stored = undefined;
}
