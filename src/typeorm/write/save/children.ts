import { Attribute } from '../../../core/rule/attribute';
import type { Path } from '../../../core/rule/issues';
import { toList } from '../../../core/util/values';
import type { Orphan } from '../../lookup/shared-state';
import {
  attributeOf,
  fingerprint,
  holdingPathOf,
  isRecord,
  relatedOf,
  type Relation,
  valueIn,
} from '../../table/metadata';
import { type Coverage, Row } from '../../row/row';
import { ownsChildren, tableOf } from '../../table/table';
import { concernsRules } from '../../check/dependence';
import { type Edge, edgesOf, type Graph, tableAt } from './graph';
import { idMapOf, keyText } from '../../check/stored-rows';

// Saving a parent also changes children that the save does not cascade to. This follows TypeORM's
// OneToManySubjectBuilder and OneToOneInverseSideSubjectBuilder in telling which.

function fateOf({ orphanedRowAction = 'nullify', joinColumns }: Relation): Orphan['fate'] | undefined {
  if (orphanedRowAction === 'disable') return undefined;
  return orphanedRowAction === 'nullify' && !joinColumns.every((column) => column.isNullable)
    ? 'delete'
    : orphanedRowAction;
}

/** What runs for a stored child of which only the foreign key is written. */
function foreignKeyOnly(inverse: Relation): Coverage {
  return {
    scope: new Set([inverse.propertyPath, ...inverse.joinColumns.map(attributeOf)]),
    isQuiet: true,
    isFinal: true,
  };
}

function movedChild(edge: Edge, graph: Graph, key: readonly unknown[]): Row {
  const table = tableAt(edge);
  const inverse = edge.relation.inverseRelation!;
  const setup = { siblings: graph.rows, owner: edge.from, path: edge.path, coverage: foreignKeyOnly(inverse) };
  const row = new Row(table, idMapOf(table.metadata.primaryColumns, key), setup);
  row.linkTo(edge.from.source, inverse);
  return row;
}

/** A row for a child whose foreign key is cleared, if any rule cares. It reports below its former parent's relation. */
function releasedChild({ table, id, relation, fate }: Orphan, parent: Row, path: Path): Row | [] {
  const coverage = foreignKeyOnly(relation);
  if (fate !== 'nullify' || !concernsRules(table, coverage.scope!)) return [];
  const { primaryColumns } = table.metadata;
  const values = idMapOf(
    primaryColumns,
    primaryColumns.map((column) => valueIn(column, id)),
  );
  for (const name of [
    holdingPathOf(relation),
    ...relation.joinColumns.flatMap((column) => (column.isVirtual ? [] : column.propertyPath)),
  ])
    new Attribute(name).write(values, null);
  return new Row(table, values, { owner: parent, path, coverage });
}

/** The stored children that the parent takes over without a cascade, and those that it lets go. */
export function childChangesOf(parent: Row, graph: Graph): { moved: Row[]; released: Row[]; orphans: Orphan[] } {
  const moved: Row[] = [];
  let released: Row[] = [];
  const orphans: Orphan[] = [];
  for (const relation of parent.table.savedRelations.filter(ownsChildren)) {
    const value = relatedOf(relation, parent.source);
    if (value === undefined) continue;
    const table = tableOf(relation.inverseEntityMetadata);
    const before = toList(parent.isNew ? undefined : relatedOf(relation, parent.stored!)).filter(isRecord);
    const left = new Map(before.map((id) => [keyText(table, id), id]));
    const had = new Set(left.keys());
    for (const edge of edgesOf(parent, relation)) {
      const child = graph.rows.get(edge.to);
      const key = child?.storedKey ?? table.metadata.primaryColumns.map((column) => valueIn(column, edge.to));
      left.delete(fingerprint(key));
      const isWritten = child !== undefined && child.coverage.scope === undefined;
      if (!isWritten && !had.has(fingerprint(key)) && !key.includes(undefined) && tableAt(edge).isChecked) {
        moved.push(movedChild(edge, graph, key));
      }
    }
    const inverse = relation.inverseRelation!;
    const fate = relation.isOneToMany ? fateOf(inverse) : value === null && 'nullify';
    const dropped = fate ? [...left.values()].map((id): Orphan => ({ table, id, relation: inverse, fate })) : [];
    for (const orphan of dropped) orphans.push(orphan);
    released = released.concat(
      dropped.flatMap((orphan) => releasedChild(orphan, parent, relation.propertyPath.split('.'))),
    );
  }
  return { moved, released, orphans };
}
