import type { DataSource, EntityManager, EntityTarget, ObjectLiteral, QueryRunner, SaveOptions } from 'typeorm';
import { classOf } from '../../core/identity';
import { isList, isObject, remember, toList } from '../../core/values';
import { dataSourceOf } from '../data-sources';
import { isTracked } from '../stored-mark';
import { reachOf, type Table, tableOf } from '../table';
import { Graph, type Root } from '../write/graph';
import { refuseNonRecords } from '../write/non-records';
import { SaveWrite } from '../write/save';
import { ReadCache } from './read-cache';
import { markWritten } from './rollback';
import { currentScope, within } from './scope';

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

/** Nothing where TypeORM cannot tell an entity, so that it gives its own error. */
function rootsOf(
  dataSource: DataSource,
  target: EntityTarget<ObjectLiteral> | undefined,
  records: unknown,
): Root[] | undefined {
  const entities = new Map<unknown, Table | null>();
  const roots: Root[] = [];
  for (const [index, source] of toList(records).entries()) {
    if (!isObject(source)) continue;
    const named = target ?? (classOf(source) as EntityTarget<ObjectLiteral>);
    const entity = remember(entities, named, () =>
      named !== Object && dataSource.hasMetadata(named) ? tableOf(dataSource.getMetadata(named)) : null,
    );
    if (!entity) return undefined;
    roots.push({
      table: tableOf(entity.metadata.findInheritanceMetadata(source)),
      source,
      path: isList(records) ? [index] : [],
    });
  }
  return roots;
}

/** Validates a `save()` before TypeORM opens its transaction, so that a refusal has nothing to roll back. */
export async function guardedSave(
  manager: EntityManager,
  runner: QueryRunner | undefined,
  parameters: readonly unknown[],
  save: () => Promise<unknown>,
): Promise<unknown> {
  const dataSource = dataSourceOf(manager);
  const { target, records, options } = parse(parameters);
  const roots = rootsOf(dataSource, target, records) ?? [];
  const named = target && dataSource.hasMetadata(target) ? tableOf(dataSource.getMetadata(target)) : roots[0]?.table;
  const reach = [...new Set([...new Set([...toList(named), ...roots.map(({ table }) => table)])].flatMap(reachOf))];
  const tracked = new Set(reach.filter(isTracked));
  const validates =
    options.validate !== false && (options.scenario !== undefined || reach.some((table) => table.isChecked));
  const unchecked = () => within({ write: 'unchecked', isInternal: true }, save);
  const { locale, context } = options;
  if (validates && named && isList(records)) refuseNonRecords(named, records, { locale });
  if (roots.length === 0 || (!validates && tracked.size === 0)) return unchecked();

  // A promise assigned to a lazy relation takes a microtask to land there.
  await Promise.resolve();
  const graph = new Graph(roots, options.chunk);
  let result: unknown;
  if (validates) {
    const reads = new ReadCache(currentScope().reads);
    const setup = {
      manager,
      runner,
      table: roots[0]!.table,
      callsListeners: options.listeners !== false,
      locale,
      context,
    };
    const write = new SaveWrite(setup, graph, options, (read) => within({ isRecording: true }, read));
    result = await within({ write: undefined, isInternal: false, reads }, () =>
      write.perform(() => within({ write, isInternal: true }, save)),
    );
  } else {
    result = await unchecked();
    graph.walk();
  }
  for (const [source, { table }] of graph.rows) if (tracked.has(table)) markWritten(runner, table, source);
  return result;
}
