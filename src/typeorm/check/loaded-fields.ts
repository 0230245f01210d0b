import type { Step } from '../../core/plan/step';
import type { Bag } from '../../core/util/values';
import { copyData } from '../../core/util/equality';
import { abandon, isPromise } from '../../core/util/maybe-async';
import type { Row } from '../row/row';
import { columnsOf } from '../row/snapshot';
import type { Table } from '../table/table';

// An `@AfterLoad` listener may compute a field that a rule reads. The guard's own reads must not be heard, so the entity's
// listeners run only once a rule asks for something that is no column, and on a copy of the stored row.

/** What the engine, `compare` and `await` look for on any model. */
const PROBED = /^(?:beforeValidate|afterValidate|then|toJSON|.+(?:_r|R)epeat)$/;

/** Whether only a listener can have given the entity this property. An attribute with rules of its own is input. */
function isLoadedField(table: Table, name: string): boolean {
  const hasListeners = table.metadata.afterLoadListeners.length > 0;
  return hasListeners && !table.member(name) && !table.type.names(name) && !PROBED.test(name);
}

/** Whether the step is known to read such a field, which may come from any column. */
export function readsLoadedField(table: Table, { reads }: Step, prefix: string): boolean {
  return prefix === '' && reads.some((name) => isLoadedField(table, name.split('.')[0]!));
}

function afterLoad({ table: { metadata }, stored }: Row): Bag {
  const entity = metadata.create(undefined, { fromDeserializer: true }) as Bag;
  Object.assign(entity, copyData(columnsOf(stored!, metadata)));
  for (const listener of metadata.afterLoadListeners) {
    const result: unknown = listener.isAllowed(entity) && !listener.embeddedMetadata && listener.execute(entity);
    if (isPromise(result)) abandon(result);
  }
  return entity;
}

/** Lets the temporary instance of a stored row answer for those fields. Gives what undoes that. */
export function offerLoadedFields(row: Row): (() => void) | undefined {
  const { table, source } = row;
  const model = row.model as Bag;
  if (row.isHeard || model === source || table.metadata.afterLoadListeners.length === 0) return undefined;
  const isOffered = (key: string | symbol): key is string => typeof key === 'string' && isLoadedField(table, key);
  // What the class's initializers have set, a listener may overwrite.
  const initial = Object.entries(Object.getOwnPropertyDescriptors(model)).filter(
    ([key, field]) => isOffered(key) && 'value' in field && !(key in source),
  );
  for (const [key] of initial) delete model[key];
  const prototype = Object.getPrototypeOf(model) as object;
  let loaded: Bag | undefined;
  const get = (target: object, key: string | symbol, receiver: unknown): unknown =>
    key in target || !isOffered(key) ? Reflect.get(target, key, receiver) : (loaded ??= afterLoad(row))[key];
  Object.setPrototypeOf(model, new Proxy(Object.create(prototype) as object, { get }));
  return () => {
    Object.setPrototypeOf(model, prototype);
    for (const [key, field] of initial) if (!Object.hasOwn(model, key)) Object.defineProperty(model, key, field);
  };
}
