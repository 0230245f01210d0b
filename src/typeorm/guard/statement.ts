import type { InsertQueryBuilder, ObjectLiteral, QueryBuilder, QueryRunner } from 'typeorm';
import { Attribute } from '../../core/rule/attribute';
import { copyData } from '../../core/util/equality';
import { isList, isObject, isPlainObject, toList } from '../../core/util/values';
import { currentScope, within } from '../connection/scope';
import { markWritten } from '../row/snapshot';
import { dataSourceOf } from '../table/data-sources';
import { attributesOf, type Column } from '../table/metadata';
import { type Table, tableOf } from '../table/table';
import type { RecordCopier } from '../check/copy-records';
import { concernsRules, dependsOnStored } from '../check/dependence';
import { incrementsOf } from '../write/update/increments';
import { InsertWrite } from '../write/insert/insert';
import { linkSidesOf, LinkWrite } from '../write/save/links';
import { isEnforced, validates } from '../check/mode';
import { refuseNonRecords } from '../check/non-records';
import { withEmbeddeds } from '../check/normalize';
import { checksRestore } from '../write/save/recover';
import { type UpdateRequest, UpdateWrite } from '../write/update/update';
import { suppliedColumns } from '../write/update/needs';
import { UpsertWrite } from '../write/insert/upsert';
import type { Write } from '../write/write';
import { type CallRequest, type CallSite, intercept, onRunner } from './call';
import { type CheckedCall, performChecked } from './checked-call';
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

function setupFor(builder: Builder): CheckedCall<Write>['setup'] {
  const { callListeners, useTransaction } = builder.expressionMap;
  const manager = runnerOf(builder)?.manager ?? dataSourceOf(builder).manager;
  return { manager, callsListeners: callListeners, opensTransaction: useTransaction };
}

/** As `onRunner()`, but a copy: a new prototype for each statement would undo the optimization of TypeORM's code. */
function placed(builder: Builder, { runner, isBorrowed }: CallSite): Builder {
  if (!isBorrowed) return builder;
  return Object.assign(Object.create(Object.getPrototypeOf(builder) as object) as Builder, builder, {
    queryRunner: runner,
  });
}

function withCopies(builder: Builder, table: Table, copier: RecordCopier): Builder {
  const { valuesSet, onUpdate } = builder.expressionMap;
  const copied = { valuesSet: copier.copy(table, valuesSet), onUpdate: onUpdate && { ...onUpdate } };
  const expressionMap = Object.assign(Object.create(builder.expressionMap) as object, copied);
  return Object.assign(Object.create(builder) as Builder, { expressionMap });
}

function insert(builder: Builder, table: Table): Promise<unknown> {
  const { valuesSet, onUpdate, onIgnore } = builder.expressionMap;
  const isSingle = !isList(valuesSet) || currentScope().isSingleRecord === true;
  const Insert = onUpdate && !onIgnore ? UpsertWrite : InsertWrite;
  return intercept(requestFor(builder, [table], dependsOnStored(table) || Boolean(onUpdate)), async (site) => {
    if (isList(valuesSet) && isEnforced(table)) refuseNonRecords(table, valuesSet);
    const runner = site.runner?.isTransactionActive ? site.runner : undefined;
    const result = await performChecked(site, {
      tables: [table],
      setup: setupFor(builder),
      create: (setup, copier) =>
        new Insert(
          setup,
          (copier ? withCopies(builder, table, copier) : builder) as InsertQueryBuilder<ObjectLiteral>,
          isSingle,
        ),
      proceed: () => proceed(placed(builder, site), 'execute', []),
    });
    if (!onIgnore) for (const record of toList(valuesSet)) if (isObject(record)) markWritten(runner, table, record);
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
  const isQuiet = suppliedColumns(table, values).length === 0;
  return isQuiet && increments.size === 0 ? undefined : { builder, values, increments, isQuiet };
}

function update(builder: Builder, tables: readonly Table[], request: UpdateRequest): Promise<unknown> {
  const { expressionMap } = builder;
  const isIsolated = request.increments.size > 0 || tables.some(dependsOnStored);
  return intercept(requestFor(builder, tables, isIsolated), (site) =>
    performChecked(site, {
      tables,
      setup: setupFor(builder),
      create: (setup, copier) =>
        new UpdateWrite(setup, copier ? { ...request, values: copier.copy(setup.table, request.values) } : request),
      async proceed(write) {
        const given = expressionMap.valuesSet as object;
        if (write && expressionMap.queryType === 'update') expressionMap.valuesSet = write.valuesToWrite(given);
        try {
          return await proceed(placed(builder, site), 'execute', []);
        } finally {
          expressionMap.valuesSet = given;
        }
      },
    }),
  );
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
  const tables = table && !isPartOfSave && validates() ? familyOf(table) : [];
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
  const hasLinks = validates() && relation.isManyToMany && of && toList(related).length > 0;
  const sides = hasLinks ? linkSidesOf(relation, of, related, method === 'add') : [];
  if (sides.length === 0) return await proceed(builder, method, [related]);
  const tables = sides.map(({ table }) => table);
  return await intercept(requestFor(builder, tables, true), (site) =>
    performChecked(site, {
      tables,
      setup: setupFor(builder),
      create: (setup) => new LinkWrite(setup, sides, method === 'add'),
      proceed: () => proceed(onRunner(builder, site.runner!), method, [related]),
    }),
  );
}
