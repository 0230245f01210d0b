import type { EntityManager, ObjectLiteral } from 'typeorm';
import { groupBy } from '../../core/util/values';
import { isSendable } from '../table/column-parameter';
import { toKey } from '../lookup/keys';
import { type Column, fingerprint, relatedOf, valueIn } from '../table/metadata';
import { onPrimary } from '../table/read-primary';
import type { Row } from '../row/row';
import { completeRows, hiddenKeysIn } from '../row/read-columns';
import type { Table } from '../table/table';

export function keyText({ metadata }: Table, record: object): string {
  return fingerprint(metadata.primaryColumns.map((column) => valueIn(column, record)));
}

export function idMapOf(columns: readonly Column[], key: readonly unknown[]): ObjectLiteral {
  const id = {};
  columns.forEach((column, at) => column.setEntityValue(id, key[at]));
  return id;
}

/**
 * Gives each row that has a stored twin that twin as `stored`. The query is the very one that TypeORM's
 * SubjectDatabaseEntityLoader is about to make, so the guard can answer that from this one's result.
 * Like that loader, it takes `'2'` and `2` for different keys, unless `isLoose`.
 */
export async function loadStoredRows(manager: EntityManager, rows: readonly Row[], isLoose = false): Promise<void> {
  for (const [table, group] of groupBy(rows, (row) => row.table)) {
    const { primaryColumns, target, relations } = table.metadata;
    const keyed = group
      .map((row) => ({ row, key: row.key! }))
      .filter(({ key }) => key && toKey(primaryColumns, key).every(isSendable));
    if (keyed.length === 0) continue;
    const ids = new Map(keyed.map(({ key }) => [fingerprint(key), idMapOf(primaryColumns, key)]));
    const given = group.flatMap(({ source }) =>
      relations.filter((relation) => relatedOf(relation, source) !== undefined),
    );
    const loadRelationIds = {
      relations: [...new Set(given)].map(({ propertyPath }) => propertyPath),
      disableMixedMap: true,
    };
    const { entities, raw } = await onPrimary(manager, (runner) =>
      manager
        .getRepository<ObjectLiteral>(target)
        .createQueryBuilder(undefined, runner)
        .setFindOptions({ loadEagerRelations: false, loadRelationIds, withDeleted: true })
        .whereInIds([...ids.values()])
        .getRawAndEntities<ObjectLiteral>(),
    );
    const spell = (key: readonly unknown[]) => fingerprint(isLoose ? toKey(primaryColumns, key) : key);
    const places = new Map(
      entities.map((entity, at) => [spell(primaryColumns.map((column) => valueIn(column, entity))), at]),
    );
    for (const { row, key } of keyed) {
      const at = places.get(spell(key));
      if (at === undefined) continue;
      row.stored = entities[at];
      row.extra = hiddenKeysIn(table, table.metadata.targetName, raw[at]!);
    }
  }
}

/** `skipOnUnchanged` needs the stored value of a column even if rows are loaded without it. */
export async function loadWatchedColumns(manager: EntityManager, rows: readonly Row[]): Promise<void> {
  for (const [table, group] of groupBy(
    rows.filter((row) => !row.isNew),
    (row) => row.table,
  )) {
    const watched = table.type.steps.filter((step) => step.skipOnUnchanged).flatMap((step) => step.attributes);
    const columns = watched.flatMap(({ name }) => table.columnsOf(name));
    const isUnknown = (row: Row) =>
      columns.some((column) => row.supplied(column) !== undefined && row.storedValue(column) === undefined);
    await completeRows(manager, group.filter(isUnknown), columns);
  }
}
