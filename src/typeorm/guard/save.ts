import type { DataSource, EntityManager, EntityTarget, ObjectLiteral, SaveOptions } from 'typeorm';
import { classOf } from '../../core/record/classify';
import { peekState } from '../../core/record/state';
import { listensToValidation } from '../../core/run/events';
import { isList, isObject, toList } from '../../core/util/values';
import { isTracked, markWritten } from '../row/snapshot';
import { dataSourceOf } from '../table/data-sources';
import { reachOf, type Table, tableOf } from '../table/table';
import { dependsOnStored, mayAwaitApplication } from '../check/dependence';
import { Graph, type Root } from '../write/save/graph';
import { isEnforced, validates } from '../check/mode';
import { refuseNonRecords } from '../check/non-records';
import { SaveWrite } from '../write/save/save';
import { DeleteDateWrite, rowsGiven } from '../write/save/soft-deletion';
import type { Write } from '../write/write';
import { type CallRequest, type CallSite, intercept, onRunner } from './call';
import { type CheckedCall, performChecked } from './checked-call';
import { proceed, wasWrapped } from './wrap';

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

function listensItself(record: unknown): boolean {
  return isObject(record) && listensToValidation(record, peekState(record));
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
      callsOut: checked.length > 0 && (checked.some(mayAwaitApplication) || toList(parsed.records).some(listensItself)),
      opensTransaction: transaction !== false,
      isChunked: Boolean(chunk) && toList(parsed.records).length > chunk!,
    };
  }

  proceed({ runner, isBorrowed }: CallSite): Promise<unknown> {
    const { manager, method, parameters } = this;
    if (!isBorrowed) return proceed(manager, method, parameters);
    if (!wasWrapped(manager, method)) return proceed(onRunner(manager, runner!), method, parameters);
    // The wrapper may be bound to the manager itself, whose method reads the runner before it returns.
    Object.assign(manager, { queryRunner: runner });
    try {
      return proceed(onRunner(manager, runner!), method, parameters);
    } finally {
      Object.assign(manager, { queryRunner: undefined });
    }
  }

  async perform(site: CallSite, tables: readonly Table[], create: CheckedCall<Write>['create']): Promise<unknown> {
    const { options } = this.parsed;
    const { locale, context, listeners, transaction } = options;
    const data = options.data as ObjectLiteral | undefined;
    const runner = site.runner!;
    const setup = {
      manager: this.manager,
      callsListeners: listeners !== false,
      opensTransaction: transaction !== false,
      locale,
      context,
    };
    // Subscribers find it there from the first event on, and the guard may fire that before TypeORM starts.
    const earlier = runner.data;
    if (data) runner.data = data;
    try {
      return await performChecked(site, {
        tables,
        setup,
        create,
        proceed: () => this.proceed(site),
        isWrapped: wasWrapped(this.manager, this.method),
      });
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
  const hasWork =
    options.scenario !== undefined || reach.some(({ isChecked }) => isChecked) || toList(records).some(listensItself);
  if (!tables || (!hasWork && !reach.some(isTracked))) return await uncheckedPersist(manager, 'save', parameters);

  const [table] = reach as [Table];
  const isChecked = hasWork && validates(options.validate);
  if (isChecked && isList(records) && isEnforced(table)) refuseNonRecords(table, records, { locale: options.locale });
  return await intercept(call.request(`save() of ${table.metadata.name}`, isChecked ? reach : []), async (site) => {
    // A promise assigned to a lazy relation takes a microtask to land there.
    if (reach.some(({ metadata }) => metadata.lazyRelations.length > 0)) await Promise.resolve();
    const roots = rootsOf(tables, parsed);
    const graph = new Graph(roots, options.chunk);
    const create: CheckedCall<Write>['create'] = (setup, copier) => {
      const copies = copier && roots.map((root) => ({ ...root, source: copier.copy(root.table, root.source) }));
      return new SaveWrite(setup, copies ? new Graph(copies, options.chunk) : graph, options);
    };
    const result = await (isChecked ? call.perform(site, reach, create) : call.proceed(site));
    if (!site.call.hooks) graph.walk();
    const runner = site.call.hasOwnTransaction ? undefined : site.runner;
    graph.rows.forEach((row, source) => isTracked(row.table) && markWritten(runner, row.table, source));
    return result;
  });
}

/** Runs the rules that the records' leaving or coming back concerns. */
export async function guardedSoftDeletion(
  manager: EntityManager,
  method: 'softRemove' | 'recover',
  parameters: unknown[],
): Promise<unknown> {
  const call = new PersistCall(manager, method, parameters);
  const { parsed, tables } = call;
  const findRows = () => rowsGiven(method === 'recover' ? null : new Date(), rootsOf(tables!, parsed));
  const rows = tables && validates(parsed.options.validate) ? findRows() : [];
  if (rows.length === 0) return await uncheckedPersist(manager, method, parameters);
  const checked = [...new Set(rows.map(({ table }) => table))];
  return await intercept(call.request(`${method}() of ${checked[0]!.metadata.name}`, checked), (site) =>
    call.perform(site, checked, (setup) => new DeleteDateWrite(setup, findRows())),
  );
}
