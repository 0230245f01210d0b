import type { DataSource, EntityManager, EntityTarget, ObjectLiteral, QueryRunner, SaveOptions } from 'typeorm';
import { listensToValidation } from '../../core/run/events';
import { classOf } from '../../core/record/classify';
import { peekState } from '../../core/record/state';
import { isList, isObject, toList } from '../../core/util/values';
import { dataSourceOf } from '../table/data-sources';
import { isTracked } from '../row/snapshot';
import { reachOf, type Table, tableOf } from '../table/table';
import { Graph, type Root } from '../write/graph';
import { refuseNonRecords } from '../write/non-records';
import { SaveWrite } from '../write/save';
import { ReadCache } from './read-cache';
import { markWritten } from './rollback';
import { APPLICATION, carryOut, currentScope, within } from './scope';

/** The arguments of `save()`, told apart the way TypeORM does. */
function parse(parameters: readonly unknown[]): {
  target?: EntityTarget<ObjectLiteral>;
  records: unknown;
  options: SaveOptions;
} {
  const [first, second, third] = parameters;
  const isTarget =
    typeof first === 'function' ||
    typeof first === 'string' ||
    (isObject(first) && first['@instanceof'] === Symbol.for('EntitySchema'));
  if (parameters.length > 1 && isTarget)
    return { target: first as EntityTarget<ObjectLiteral>, records: second, options: third ?? {} };
  return { records: first, options: second ?? {} };
}

function tableNamed(dataSource: DataSource, target: unknown): Table | undefined {
  const named = target as EntityTarget<ObjectLiteral>;
  const metadata =
    dataSource.entityMetadatasMap.get(named) ??
    (target !== Object && dataSource.hasMetadata(named) && dataSource.getMetadata(named));
  return metadata ? tableOf(metadata) : undefined;
}

/** The entities of the given records. Nothing where TypeORM cannot tell one, so that it gives its own error. */
function tablesOf(
  dataSource: DataSource,
  target: unknown,
  records: readonly unknown[],
): Map<unknown, Table> | undefined {
  const tables = new Map<unknown, Table>();
  for (const record of target ? [{}] : records) {
    const named = isObject(record) ? (target ?? classOf(record)) : undefined;
    if (!named || tables.has(named)) continue;
    const table = tableNamed(dataSource, named);
    if (!table) return undefined;
    tables.set(named, table);
  }
  return tables;
}

function reaches(tables: ReadonlyMap<unknown, Table>, test: (table: Table) => boolean): boolean {
  for (const table of tables.values()) if (reachOf(table).some(test)) return true;
  return false;
}

function rootsOf(tables: ReadonlyMap<unknown, Table>, target: unknown, records: unknown): Root[] {
  const roots: Root[] = [];
  toList(records).forEach((source, index) => {
    if (!isObject(source)) return;
    const named = tables.get(target ?? classOf(source))!;
    const table =
      named.metadata.childEntityMetadatas.length > 0 ? tableOf(named.metadata.findInheritanceMetadata(source)) : named;
    roots.push({ table, source, path: isList(records) ? [index] : [] });
  });
  return roots;
}

/** Validates a `save()` before TypeORM opens its transaction, so that a refusal has nothing to roll back. */
export async function guardedSave(
  manager: EntityManager,
  runner: QueryRunner | undefined,
  parameters: readonly unknown[],
  save: () => Promise<unknown>,
): Promise<unknown> {
  const { target, records, options } = parse(parameters);
  const tables = isObject(records) ? tablesOf(dataSourceOf(manager), target, toList(records)) : undefined;
  const unchecked = () => carryOut('unchecked', save);
  const [table] = tables?.values() ?? [];
  if (!tables || !table) return unchecked();
  const isListenedTo = (record: unknown) => isObject(record) && listensToValidation(record, peekState(record));
  const hasWork =
    options.scenario !== undefined ||
    reaches(tables, ({ isChecked }) => isChecked) ||
    toList(records).some(isListenedTo);
  if (!hasWork && !reaches(tables, isTracked)) return unchecked();

  const validates = hasWork && options.validate !== false;
  const { locale, context } = options;
  if (validates && isList(records)) refuseNonRecords(table, records, { locale });
  // A promise assigned to a lazy relation takes a microtask to land there.
  if (reaches(tables, ({ metadata }) => metadata.lazyRelations.length > 0)) await Promise.resolve();
  const graph = new Graph(rootsOf(tables, target, records), options.chunk);
  let result: unknown;
  if (validates) {
    const reads = new ReadCache(currentScope().reads);
    const setup = { manager, runner, table, callsListeners: options.listeners !== false, locale, context };
    const write = new SaveWrite(setup, graph, options, (read) => within({ isRecording: true }, read));
    result = await within({ write: undefined, internal: APPLICATION, reads }, () =>
      write.perform(() => carryOut(write, save)),
    );
  } else {
    result = await unchecked();
    graph.walk();
  }
  graph.rows.forEach((row, source) => isTracked(row.table) && markWritten(runner, row.table, source));
  return result;
}
