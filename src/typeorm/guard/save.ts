import type { DataSource, EntityManager, EntityTarget, ObjectLiteral, SaveOptions } from 'typeorm';
import { classOf } from '../../core/record/classify';
import { peekState } from '../../core/record/state';
import { listensToValidation } from '../../core/run/events';
import { isList, isObject, toList } from '../../core/util/values';
import { isTracked, markWritten } from '../row/snapshot';
import { dataSourceOf } from '../table/data-sources';
import { reachOf, type Table, tableOf } from '../table/table';
import { dependsOnStored } from '../write/dependence';
import { Graph, type Root } from '../write/graph';
import { refuseNonRecords } from '../write/non-records';
import { recoveredRows, RecoverWrite } from '../write/recover';
import { SaveWrite } from '../write/save';
import type { Write, WriteSetup } from '../write/write';
import { type CallRequest, type CallSite, intercept, onRunner } from './call';
import { managerForRules, perform } from './checked-call';
import { proceed } from './wrap';

/** The arguments of `save()`, told apart the way TypeORM does. */
function parseSave(parameters: readonly unknown[]): {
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

function rootsOf(tables: ReadonlyMap<unknown, Table>, { target, records, options }: Parsed): Root[] {
  const roots: Root[] = [];
  toList(records).forEach((source, index) => {
    if (!isObject(source)) return;
    const named = tables.get(target ?? classOf(source))!;
    const table =
      named.metadata.childEntityMetadatas.length > 0 ? tableOf(named.metadata.findInheritanceMetadata(source)) : named;
    roots.push({ table, source, path: isList(records) ? [index] : [], scenario: options.scenario });
  });
  return roots;
}

type Parsed = ReturnType<typeof parseSave>;

/** A call of `save()`, `remove()` or one of their kin, which all take the same arguments. */
class PersistCall {
  readonly parsed: Parsed;

  constructor(
    private readonly manager: EntityManager,
    private readonly method: string,
    private readonly parameters: unknown[],
  ) {
    this.parsed = parseSave(parameters);
  }

  get tables(): Map<unknown, Table> | undefined {
    const { target, records } = this.parsed;
    const tables = isObject(records) ? tablesOf(dataSourceOf(this.manager), target, toList(records)) : undefined;
    return tables?.size ? tables : undefined;
  }

  request(name: string, checked: readonly Table[] = []): CallRequest {
    const { manager, parsed } = this;
    const { chunk, transaction } = parsed.options;
    return {
      name,
      dataSource: dataSourceOf(manager),
      runner: manager.queryRunner,
      isChecked: checked.length > 0,
      isIsolated: checked.some(dependsOnStored),
      opensTransaction: transaction !== false,
      isChunked: Boolean(chunk) && toList(parsed.records).length > chunk!,
    };
  }

  proceed({ runner, isBorrowed }: CallSite): Promise<unknown> {
    return proceed(isBorrowed && runner ? onRunner(this.manager, runner) : this.manager, this.method, this.parameters);
  }

  async perform(site: CallSite, tables: readonly Table[], create: (setup: WriteSetup) => Write): Promise<unknown> {
    const { locale, context, listeners, transaction, data } = this.parsed.options as SaveOptions & {
      data?: ObjectLiteral;
    };
    const runner = site.runner!;
    const manager = managerForRules(site, this.manager, tables);
    const write = create({
      manager,
      runner,
      table: tables[0]!,
      callsListeners: listeners !== false,
      opensTransaction: transaction !== false,
      locale,
      context,
    });
    // Subscribers find it there from the first event on, and the guard may fire that before TypeORM starts.
    const earlier = runner.data;
    if (data) runner.data = data;
    try {
      return await perform(site, write, () => this.proceed(site));
    } finally {
      if (data && runner.data === data) runner.data = earlier;
    }
  }
}

/** A method that runs no rules, but opens a transaction whose rollback must not take other writes with it. */
export function uncheckedPersist(manager: EntityManager, method: string, parameters: unknown[]): Promise<unknown> {
  const call = new PersistCall(manager, method, parameters);
  return intercept(call.request(`${method}()`), (site) => call.proceed(site));
}

/** Validates a `save()` before TypeORM opens its transaction, so that a refusal has nothing to roll back. */
export async function guardedSave(manager: EntityManager, parameters: unknown[]): Promise<unknown> {
  const call = new PersistCall(manager, 'save', parameters);
  const { parsed, tables } = call;
  const { records, options } = parsed;
  const reach =
    tables?.size === 1
      ? reachOf([...tables.values()][0]!)
      : [...new Set([...(tables?.values() ?? [])].flatMap(reachOf))];
  const isListenedTo = (record: unknown) => isObject(record) && listensToValidation(record, peekState(record));
  const hasWork =
    options.scenario !== undefined || reach.some(({ isChecked }) => isChecked) || toList(records).some(isListenedTo);
  if (!tables || (!hasWork && !reach.some(isTracked))) return await uncheckedPersist(manager, 'save', parameters);

  const [table] = reach as [Table];
  const validates = hasWork && options.validate !== false;
  if (validates && isList(records)) refuseNonRecords(table, records, { locale: options.locale });
  return await intercept(call.request(`save() of ${table.metadata.name}`, validates ? reach : []), async (site) => {
    // A promise assigned to a lazy relation takes a microtask to land there.
    if (reach.some(({ metadata }) => metadata.lazyRelations.length > 0)) await Promise.resolve();
    const graph = new Graph(rootsOf(tables, parsed), options.chunk);
    const result = await (validates
      ? call.perform(site, reach, (setup) => new SaveWrite(setup, graph, options))
      : call.proceed(site));
    if (!validates) graph.walk();
    graph.rows.forEach(
      (row, source) =>
        isTracked(row.table) && markWritten(site.call.hasOwnTransaction ? undefined : site.runner, row.table, source),
    );
    return result;
  });
}

/** Runs the rules that bringing the records back concerns. */
export async function guardedRecover(manager: EntityManager, parameters: unknown[]): Promise<unknown> {
  const call = new PersistCall(manager, 'recover', parameters);
  const { parsed, tables } = call;
  const rows = tables && parsed.options.validate !== false ? recoveredRows(rootsOf(tables, parsed)) : [];
  if (rows.length === 0) return await uncheckedPersist(manager, 'recover', parameters);
  const checked = [...new Set(rows.map(({ table }) => table))];
  return await intercept(call.request(`recover() of ${checked[0]!.metadata.name}`, checked), (site) =>
    call.perform(site, checked, (setup) => new RecoverWrite(setup, rows)),
  );
}
