import type { Path } from '../../../core/rule/issues';
import { type Bag, isEmpty, isList } from '../../../core/util/values';
import { lookupOf } from '../../lookup/steps';
import { fingerprint, isRecord, relatedOf, type Relation, valueIn } from '../../table/metadata';
import { inBatches } from '../../table/read-primary';
import { type Coverage, Row } from '../../row/row';
import { cascades, ownsChildren, type Table, tableOf } from '../../table/table';

export interface Root {
  readonly table: Table;
  readonly source: object;
  readonly path: Path;
  readonly scenario?: string | undefined;
}

/** A record at the other end of one of a row's relations. */
export interface Edge {
  readonly from: Row;
  readonly relation: Relation;
  readonly to: object;
  readonly path: Path;
}

export function edgesOf(from: Row, relation: Relation): Edge[] {
  const value = relatedOf(relation, from.source);
  if (value === undefined) return [];
  const path = relation.propertyPath.split('.');
  if (!isList(value)) return isRecord(value) ? [{ from, relation, to: value, path }] : [];
  return value.flatMap((to, index) => (isRecord(to) ? [{ from, relation, to, path: [...path, index] }] : []));
}

export function tableAt({ relation, to }: Edge): Table {
  return tableOf(relation.inverseEntityMetadata.findInheritanceMetadata(to));
}

/** The records that a `save()` reaches, found the way TypeORM's CascadesSubjectBuilder will find them. */
export class Graph {
  readonly rows = new Map<object, Row>();
  private readonly roots: readonly Row[];
  private readonly rights = new Map<Row, { insert: boolean; update: boolean }>();
  /** Whether any of the given records has a relation that leads further. */
  readonly canCascade: boolean;
  private readonly byKey = new Map<string, Row>();
  private readonly dropped = new Set<object>();
  private readonly reported = new Set<Row>();

  constructor(
    roots: readonly Root[],
    private readonly chunkSize = 0,
  ) {
    this.canCascade = roots.some(({ table }) => table.savedRelations.length > 0);
    this.roots = roots.map((root) => (this.rows.has(root.source) ? this.repeat(root) : this.add(root)));
  }

  /** The rows per chunk of the save. Where records can cascade, a further walk gives those that were added since. */
  walk(): (readonly Row[])[] {
    const given = this.chunkSize > 0 ? inBatches(this.roots, this.chunkSize) : [this.roots];
    if (!this.canCascade) return given;
    const visited = new Set<Row>();
    const chunks = given.map((roots) => {
      const found = [...roots];
      for (const root of roots) this.visit(root, visited, found);
      return found.filter((row) => !this.reported.has(row) && this.reported.add(row));
    });
    for (const row of visited) this.linkChildren(row);
    return chunks.filter((rows) => rows.length > 0);
  }

  /** Whether the cascades that reach the row allow the statement that it needs. */
  isWritten(row: Row): boolean {
    const rights = this.rights.get(row);
    return !rights || (row.isNew ? rights.insert : rights.update);
  }

  /** Forgets a record that TypeORM is not going to write. */
  drop(row: Row): void {
    this.rows.delete(row.source);
    this.dropped.add(row.source);
  }

  /** TypeORM inserts a new record as often as it is listed, so its second row has to pass the lookups too. */
  private repeat({ table, source, path, scenario }: Root): Row {
    const coverage: Coverage = { isQuiet: true, skips: (step) => !lookupOf(step) };
    return new Row(table, source, { siblings: this.rows, path, scenario, coverage });
  }

  /** Of several objects with one key, TypeORM writes the first. Children with one key stay duplicates, for `unique` to find. */
  private firstWithKeyOf(edge: Edge): Row | undefined {
    const key = ownsChildren(edge.relation) ? undefined : identityOf(tableAt(edge), edge.to);
    const first = key === undefined ? undefined : this.byKey.get(key);
    if (first) this.rows.set(edge.to, first);
    return first;
  }

  private add({ table, source, path, scenario }: Root, owner?: Row): Row {
    const row = new Row(table, source, { siblings: this.rows, owner, path, scenario });
    this.rows.set(source, row);
    const key = this.canCascade ? identityOf(table, source) : undefined;
    if (key !== undefined && !this.byKey.has(key)) this.byKey.set(key, row);
    return row;
  }

  private visit(row: Row, visited: Set<Row>, found: Row[]): void {
    const { savedRelations } = row.table;
    if (savedRelations.length === 0 || visited.has(row)) return;
    visited.add(row);
    for (const edge of savedRelations.filter(cascades).flatMap((relation) => edgesOf(row, relation))) {
      if (this.dropped.has(edge.to)) continue;
      let next = this.rows.get(edge.to) ?? this.firstWithKeyOf(edge);
      if (!next) {
        next = this.add({ table: tableAt(edge), source: edge.to, path: edge.path }, row);
        next.isReference = holdsOnlyKey(next);
        this.rights.set(next, { insert: false, update: false });
        found.push(next);
      }
      const rights = this.rights.get(next);
      if (!rights) continue;
      rights.insert ||= edge.relation.isCascadeInsert;
      rights.update ||= edge.relation.isCascadeUpdate;
      this.visit(next, visited, found);
    }
  }

  private linkChildren(parent: Row): void {
    for (const relation of parent.table.savedRelations.filter(ownsChildren)) {
      for (const { to } of edgesOf(parent, relation))
        this.rows.get(to)?.linkTo(parent.source, relation.inverseRelation!);
    }
  }
}

function identityOf({ metadata }: Table, record: object): string | undefined {
  const key = metadata.primaryColumns.map((column) => valueIn(column, record));
  return key.some((value) => isEmpty(value) || isRecord(value)) ? undefined : `${metadata.name} ${fingerprint(key)}`;
}

function holdsOnlyKey({ table, source }: Row): boolean {
  const isKey = (property: string) =>
    table.metadata.primaryColumns.some(({ propertyPath }) => propertyPath === property);
  // A getter is no value that the caller gave, and reading it may throw.
  const isGiven = (property: string) =>
    (table.member(property) ? (source as Bag)[property] : Object.getOwnPropertyDescriptor(source, property)!.value) !==
    undefined;
  const given = Object.keys(source).filter(isGiven);
  return given.length > 0 && given.every(isKey);
}
