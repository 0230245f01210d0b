import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import { groupBy } from '../../core/util/values';
import { toKey } from '../lookup/keys';
import { completeRows, hiddenKeysIn } from '../row/read-columns';
import type { Row } from '../row/row';
import { columnsOf } from '../row/snapshot';
import { isSendable } from '../table/column-parameter';
import { type Column, fingerprint, relatedOf, valueIn } from '../table/metadata';
import { onPrimary } from '../table/read-primary';
import type { Table } from '../table/table';
import { readsOldValue, stepsOf } from './dependence';

function keyTextOf({ primaryColumns }: EntityMetadata, record: object): string {
  return fingerprint(primaryColumns.map((column) => valueIn(column, record)));
}

export function keyText(table: Table, record: object): string {
  return keyTextOf(table.metadata, record);
}

export function idMapOf(columns: readonly Column[], key: readonly unknown[]): ObjectLiteral {
  const id = {};
  columns.forEach((column, at) => column.setEntityValue(id, key[at]));
  return id;
}

/** The answer to one query for stored rows. */
export interface StoredRead {
  readonly metadata: EntityMetadata;
  readonly ids: ReadonlyMap<string, unknown>;
  readonly relations: readonly string[];
  readonly entities: object[];
}

/** Whether TypeORM is asking for just the rows of this read. */
export function answers(
  read: StoredRead,
  metadata: EntityMetadata,
  ids: readonly ObjectLiteral[],
  relations: readonly string[],
): boolean {
  if (read.metadata !== metadata || !relations.every((path) => read.relations.includes(path))) return false;
  const asked = new Set(ids.map((id) => keyTextOf(metadata, id)));
  return asked.size === read.ids.size && [...asked].every((key) => read.ids.has(key));
}

/** Whether the application hears of rows that are loaded. */
export function hasLoadListeners({ dataSource, metadata }: Table): boolean {
  const related = [metadata, ...metadata.relations.map(({ inverseEntityMetadata }) => inverseEntityMetadata)];
  return (
    related.some(({ afterLoadListeners }) => afterLoadListeners.length > 0) ||
    dataSource.subscribers.filter((subscriber) => 'afterLoad' in subscriber).length > 1
  );
}

/**
 * Gives each record that has a stored row that row as `stored`.
 *
 * With `isForTypeOrm`, this is the very query that TypeORM's SubjectDatabaseEntityLoader is about to make, listeners
 * included, and the guard hands TypeORM the result instead. Like that loader, it then takes `'2'` and `2` for different
 * keys. Otherwise no listener hears of it.
 */
export async function loadStoredRows(
  manager: EntityManager,
  rows: readonly Row[],
  isForTypeOrm = false,
): Promise<StoredRead[]> {
  const reads: StoredRead[] = [];
  for (const [table, group] of groupBy(rows, (row) => row.table)) {
    const { metadata, dataSource } = table;
    const { primaryColumns } = metadata;
    const keyed = group
      .map((row) => ({ row, key: row.key! }))
      .filter(({ key }) => key && toKey(primaryColumns, key).every(isSendable));
    if (keyed.length === 0) continue;
    const ids = new Map(keyed.map(({ key }) => [fingerprint(key), idMapOf(primaryColumns, key)]));
    const relations = metadata.relations
      .filter((relation) => group.some(({ source }) => relatedOf(relation, source) !== undefined))
      .map(({ propertyPath }) => propertyPath);
    const spell = (key: readonly unknown[]) => fingerprint(isForTypeOrm ? key : toKey(primaryColumns, key));
    await onPrimary(manager, async (runner) => {
      const { entities, raw } = await dataSource
        .createQueryBuilder<ObjectLiteral>(metadata.target, metadata.targetName, runner)
        .setFindOptions({
          loadEagerRelations: false,
          loadRelationIds: { relations, disableMixedMap: true },
          withDeleted: true,
        })
        .whereInIds([...ids.values()])
        .cache(false)
        .callListeners(false)
        .getRawAndEntities<ObjectLiteral>();
      const places = new Map(
        entities.map((entity, at) => [spell(primaryColumns.map((column) => valueIn(column, entity))), at]),
      );
      const isHeard = isForTypeOrm && entities.length > 0 && hasLoadListeners(table);
      for (const { row, key } of keyed) {
        const at = places.get(spell(key));
        if (at === undefined) continue;
        row.stored = entities[at];
        row.extra = hiddenKeysIn(table, metadata.targetName, raw[at]!);
        row.isHeard = isHeard;
        if (isHeard) row.asRead = columnsOf(entities[at]!, metadata);
      }
      if (isHeard) await runner.broadcaster.broadcast('Load', metadata, entities);
      reads.push({ metadata, ids, relations, entities });
    });
  }
  return reads;
}

/** The columns with `select: false` whose stored values the row's rules need: to see a change, or to compare with one. */
function hiddenColumnsFor(row: Row): Column[] {
  const needed: Column[] = [];
  for (const { step, columns } of stepsOf(row.table, row.activeScenario)) {
    if (readsOldValue(step)) needed.push(...columns.filter((column) => row.supplied(column) !== undefined));
    else if (columns.length > 1 && columns.some(({ isSelect }) => !isSelect) && row.changes(columns))
      needed.push(...columns.filter((column) => row.supplied(column) === undefined));
  }
  return needed;
}

/** Reads the stored values that the rules need and that rows are loaded without. */
export async function loadHiddenColumns(manager: EntityManager, rows: readonly Row[]): Promise<void> {
  const lacking = rows.flatMap((row) => {
    const columns = row.isNew ? [] : hiddenColumnsFor(row).filter((column) => row.storedValue(column) === undefined);
    return columns.length > 0 ? [{ row, columns }] : [];
  });
  for (const group of groupBy(lacking, ({ row }) => row.table).values()) {
    const columns = new Set(group.flatMap((each) => each.columns));
    await completeRows(
      manager,
      group.map(({ row }) => row),
      [...columns],
    );
  }
}
