import { sameData } from '../../core/util/equality';
import { type Column, isRecord, type Relation, valueIn } from '../table/metadata';

// A foreign key can come from its own property, from the related record, or from a parent that lists the record as its
// child. This file picks the one that TypeORM is going to write.

/** The key of a parent that is still to be inserted. */
export class PendingKey {
  constructor(readonly parent: object) {}
}

/** As much of a `Row` as is needed here. That class imports this file, and explains each member. */
interface RowLike {
  readonly model: object;
  readonly isNew: boolean;
  readonly statement: 'insert' | 'update' | undefined;
  readonly siblings: { get(source: object): RowLike | undefined } | undefined;
  readonly parents: ReadonlyMap<Relation, ReadonlySet<object>> | undefined;
  related(relation: Relation): unknown;
  own(column: Column): unknown;
  supplied(column: Column): unknown;
  storedValue(column: Column): unknown;
}

function keyPart(row: RowLike, column: Column): unknown {
  // A key made of foreign keys comes from the record's own parents, but a key that refers to itself has to end.
  const isInherited = column.referencedColumn !== undefined && column.referencedColumn !== column;
  return (isInherited ? row.supplied(column) : undefined) ?? valueIn(column, row.model);
}

function keyOf({ siblings }: RowLike, related: object, column: Column, willBeInserted: boolean): unknown {
  const sibling = siblings?.get(related);
  const key = sibling ? keyPart(sibling, column) : valueIn(column, related);
  if (key !== undefined && key !== null) return key;
  return (sibling ? sibling.isNew : willBeInserted) ? new PendingKey(related) : key;
}

/** The foreign key that follows from the record's relation and from the key's own property. */
function keyGivenBy(row: RowLike, related: unknown, column: Column, relation: Relation): unknown {
  if (isRecord(related)) {
    const key = keyOf(row, related, column.referencedColumn!, relation.isCascadeInsert && !row.statement);
    return key === undefined && row.statement === 'update' ? null : key;
  }
  const own = relation.propertyName === column.propertyName ? related : row.own(column);
  if (related === undefined) return own;
  // Null or a bare key in the relation clears its foreign key, unless that key's own property is written too.
  const isWritten = row.isNew || row.statement || own === related || !sameData(own, row.storedValue(column));
  return isWritten ? (own ?? null) : null;
}

/** What the caller gives one of the relation's join columns. Undefined leaves it alone. */
export function foreignKeyOf(row: RowLike, column: Column, relation: Relation): unknown {
  const related = row.related(relation);
  const key = keyGivenBy(row, related, column, relation);
  const parents = row.parents?.get(relation);
  // A new parent's list wins, unless the record's own relation was set or changed.
  const stored = parents && row.storedValue(column);
  if (!parents || (related !== undefined && !sameData(key, stored))) return key;
  const listed = [...parents].map((parent) => keyOf(row, parent, column.referencedColumn!, true));
  return listed.findLast((parentKey) => !sameData(parentKey, stored)) ?? key;
}
