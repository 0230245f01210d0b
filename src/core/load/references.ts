import { typeOf } from '../plan/model-type';
import type { RelationShape } from '../record/shape';
import { type Bag, isList, isObject, toList } from '../util/values';
import { convertText, listOf, singleOf } from './conversion';
import { shapeOf } from '../record/table-hooks';
import { Key, primaryKeysOf } from './keys';
import type { PropertyInput } from './property-input';
import { expectationOf } from './value-type';

const references = new WeakSet<object>();

/**
 * Whether `load()` made the object from a bare key, as `{ id: 7 }`. The key may name anybody's row, so input must never
 * fill it.
 */
export function isReference(value: object): boolean {
  return references.has(value);
}

/** The properties of the related entity that a link consists of. */
export function linkKeyOf(relation: RelationShape): Key {
  const target = relation.target();
  const names = relation.referencedKeys ?? primaryKeysOf(target && typeOf(target));
  return new Key(names.length > 0 ? names : ['id']);
}

/** A literal that holds the key alone. An instance would bring its class's initial values, for a cascade to store. */
function referenceTo(item: unknown, key: Key, { relation, loading, place }: PropertyInput): Bag | null | undefined {
  if (item === null || item === '') return null;
  const isBare = !isObject(item);
  if (isBare && key.parts.length > 1) return undefined;
  const target = relation!.target();
  const columns = shapeOf(target && typeOf(target))?.columns;
  const reference: Bag = {};
  for (const part of key.parts) {
    const given = singleOf(loading.bounds.copy(isBare ? item : part.read(item), place));
    if (given === undefined) return undefined;
    if (given === null || given === '') return null;
    part.write(reference, convertText(given, expectationOf(columns?.get(part.name), [])));
  }
  references.add(reference);
  return reference;
}

/** The value of a relation without `nested`: the records that are already there, or bare keys. */
export function referencesOf(property: PropertyInput, value: unknown): unknown {
  const { relation, loading, place, current } = property;
  // Here the foreign key is in the other row, so a key in the input could take that row away from its present owner.
  if (relation!.isHeldByTarget) return undefined;
  const key = linkKeyOf(relation!);
  const loaded = key.index(toList(current));
  const resolve = (item: unknown) => {
    const reference = referenceTo(item, key, property);
    return loaded.get(key.of(reference)) ?? reference;
  };
  loading.bounds.rows(value, place);
  if (relation!.kind === 'to-one') return resolve(singleOf(value));
  const given = listOf(value);
  const items = (isList(given) ? given : [given]).map(resolve);
  // A list that names no keys is not a request to empty the relation.
  if (items.includes(undefined)) return undefined;
  return [...key.index(items).values()];
}
