import type { InsertQueryBuilder, ObjectLiteral, QueryBuilder, QueryRunner } from 'typeorm';
import { Attribute } from '../../core/rule/attribute';
import { copyData, sameData } from '../../core/util/equality';
import { isList, isObject, isPlainObject, toList } from '../../core/util/values';
import { currentScope, within } from '../connection/scope';
import { markWritten } from '../row/snapshot';
import { dataSourceOf } from '../table/data-sources';
import { attributesOf, type Column } from '../table/metadata';
import { type Table, tableOf } from '../table/table';
import { concernsRules, dependsOnStored } from '../write/dependence';
import { incrementsOf } from '../write/increments';
import { InsertWrite } from '../write/insert';
import { linkSidesOf, LinkWrite } from '../write/links';
import { refuseNonRecords } from '../write/non-records';
import { withEmbeddeds } from '../write/normalize';
import { checksRestore } from '../write/recover';
import { type UpdateRequest, UpdateWrite } from '../write/update';
import { suppliedBy } from '../write/update-needs';
import { UpsertWrite } from '../write/upsert';
import type { WriteSetup } from '../write/write';
import { type CallRequest, type CallSite, intercept, onRunner } from './call';
import { managerForRules, perform } from './checked-call';
import { wasJustChecked } from './unguarded';
import { proceed } from './wrap';

// Which write a query builder's statement is.

type Builder = QueryBuilder<ObjectLiteral>;

/** TypeORM keeps it protected. */
export function runnerOf(builder: Builder): QueryRunner | undefined {
  return (builder as unknown as { queryRunner?: QueryRunner }).queryRunner;
}

function familyOf(table: Table): Table[] {
  return [table, ...table.metadata.childEntityMetadatas.map(tableOf)];
}

function requestFor(
  builder: Builder,
  checked: readonly Table[] = [],
  isIsolated = checked.some(dependsOnStored),
): CallRequest {
  const { queryType, mainAlias, useTransaction } = builder.expressionMap;
  return {
    name: `${queryType}() of ${mainAlias?.hasMetadata ? mainAlias.metadata.name : mainAlias?.tablePath}`,
    dataSource: dataSourceOf(builder),
    runner: runnerOf(builder),
    isChecked: checked.length > 0,
    isIsolated,
    opensTransaction: useTransaction,
  };
}

function setupFor(builder: Builder, site: CallSite, tables: readonly Table[]): WriteSetup {
  const { callListeners, useTransaction } = builder.expressionMap;
  const manager = managerForRules(site, runnerOf(builder)?.manager ?? dataSourceOf(builder).manager, tables);
  return {
    manager,
    runner: site.runner!,
    table: tables[0]!,
    callsListeners: callListeners,
    opensTransaction: useTransaction,
  };
}

function placed(builder: Builder, { runner, isBorrowed }: CallSite): Builder {
  return isBorrowed ? onRunner(builder, runner!) : builder;
}

function insert(builder: Builder, table: Table): Promise<unknown> {
  const { valuesSet, onUpdate, onIgnore } = builder.expressionMap;
  const isSingle = !isList(valuesSet) || currentScope().isSingleRecord === true;
  return intercept(requestFor(builder, [table], dependsOnStored(table) || Boolean(onUpdate)), async (site) => {
    if (isList(valuesSet)) refuseNonRecords(table, valuesSet);
    const Insert = onUpdate && !onIgnore ? UpsertWrite : InsertWrite;
    const write = new Insert(setupFor(builder, site, [table]), builder as InsertQueryBuilder<ObjectLiteral>, isSingle);
    const runner = site.runner?.isTransactionActive ? site.runner : undefined;
    const result = await perform(site, write, () => proceed(placed(builder, site), 'execute', []));
    if (!onIgnore) for (const record of toList(valuesSet)) markWritten(runner, table, record as object);
    return result;
  });
}

/** What the update sets, or nothing if no rule can care. */
function updateRequestOf(builder: Builder, tables: readonly Table[]): UpdateRequest | undefined {
  const [table] = tables as [Table];
  const given = builder.expressionMap.valuesSet as object;
  // Filters must not change a set of values that the caller may use again.
  const values = isPlainObject(given) ? withEmbeddeds(table, copyData(given)) : given;
  const isWanted = (column: Column) =>
    tables.some((each) => each.infers || concernsRules(each, new Set(attributesOf(column))));
  const increments = incrementsOf(table, values, isWanted);
  const isQuiet = suppliedBy(table, values).size === 0;
  return isQuiet && increments.size === 0 ? undefined : { builder, values, increments, isQuiet };
}

function update(builder: Builder, tables: readonly Table[], request: UpdateRequest): Promise<unknown> {
  const isIsolated = request.increments.size > 0 || tables.some(dependsOnStored);
  return intercept(requestFor(builder, tables, isIsolated), (site) => {
    const { expressionMap } = builder;
    const given = expressionMap.valuesSet as object;
    const write = new UpdateWrite(setupFor(builder, site, tables), request);
    return perform(site, write, async () => {
      // Subscribers get the caller's own object, unless filters have made another of it.
      const isAsGiven = expressionMap.queryType !== 'update' || sameData(given, request.values);
      write.follow(isAsGiven && expressionMap.queryType === 'update' ? given : request.values);
      if (!isAsGiven) expressionMap.valuesSet = request.values;
      try {
        return await proceed(placed(builder, site), 'execute', []);
      } finally {
        expressionMap.valuesSet = given;
      }
    });
  });
}

function restoreRequestOf(builder: Builder, table: Table): UpdateRequest {
  const values = {};
  new Attribute(table.metadata.deleteDateColumn!.propertyPath).write(values, null);
  return { builder, values, increments: new Map(), isQuiet: true };
}

/** A query with `cache` stores its result in a table. That is part of a read, and losing it does no harm. */
function writesCache(builder: Builder): boolean {
  const { cache } = dataSourceOf(builder).options;
  const name = (isObject(cache) ? cache.tableName : undefined) ?? 'query-result-cache';
  return Boolean(cache) && builder.expressionMap.mainAlias?.tablePath?.split('.').at(-1) === name;
}

/** Validates what the builder is about to write, and executes it in its turn. */
export async function executeStatement(builder: Builder): Promise<unknown> {
  const { mainAlias, queryType, valuesSet, callListeners } = builder.expressionMap;
  const statement = () => proceed(builder, 'execute', []);
  if (queryType === 'select' || queryType === 'relation') return await statement();
  if (writesCache(builder)) return await within({ skipsQueue: true, actor: 'application' }, statement);
  const table = mainAlias?.hasMetadata ? tableOf(mainAlias.metadata) : undefined;
  const runner = runnerOf(builder);
  const isPartOfSave = table && runner && !callListeners && wasJustChecked(runner, table);
  const tables = table && !isPartOfSave ? familyOf(table) : [];
  if (table && tables.some(({ isChecked }) => isChecked)) {
    if (queryType === 'insert' && isObject(valuesSet) && toList(valuesSet).length > 0)
      return await insert(builder, table);
    // Without set(), TypeORM keeps the entity there, and has an error of its own for that.
    const hasValues = queryType === 'update' && isObject(valuesSet) && !('@instanceof' in valuesSet);
    const request = hasValues
      ? updateRequestOf(builder, tables)
      : queryType === 'restore' && tables.some(checksRestore) && restoreRequestOf(builder, table);
    if (request) return await update(builder, tables, request);
  }
  return await intercept(requestFor(builder), statement);
}

/** `relation().add()` or `remove()`. Other kinds of relation end in an update, which is checked as one. */
export async function changeLinks(builder: Builder, method: 'add' | 'remove', related: unknown): Promise<unknown> {
  const { expressionMap } = builder;
  const of = expressionMap.of as unknown;
  const relation = expressionMap.relationMetadata;
  const hasLinks = relation.isManyToMany && of && toList(related).length > 0;
  const sides = hasLinks ? linkSidesOf(relation, of, related, method === 'add') : [];
  if (sides.length === 0) return await proceed(builder, method, [related]);
  const tables = sides.map(({ table }) => table);
  return await intercept(requestFor(builder, tables, true), (site) => {
    const write = new LinkWrite(setupFor(builder, site, tables), sides, method === 'add');
    return perform(site, write, () => proceed(onRunner(builder, site.runner!), method, [related]));
  });
}
