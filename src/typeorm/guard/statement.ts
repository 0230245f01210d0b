import type { InsertQueryBuilder, ObjectLiteral, QueryBuilder, QueryRunner } from 'typeorm';
import { copyData } from '../../core/util/equality';
import { isList, isObject, isPlainObject, toList } from '../../core/util/values';
import { currentScope, within } from '../connection/scope';
import { markWritten } from '../row/snapshot';
import { withExpression } from '../table/builders';
import { dataSourceOf } from '../table/data-sources';
import { attributesOf, type Column } from '../table/metadata';
import { type Table, tableOf } from '../table/table';
import type { RecordCopier } from '../check/copy-records';
import { concernsRules, dependsOnStored, mayAwaitApplication } from '../check/dependence';
import { incrementsOf } from '../write/update/increments';
import { InsertWrite } from '../write/insert/insert';
import { linkSidesOf, LinkWrite } from '../write/save/links';
import { isEnforced, validates } from '../check/mode';
import { refuseNonRecords } from '../check/non-records';
import { withEmbeddeds } from '../check/normalize';
import { checksDeleteDate, withDeleteDate } from '../write/save/soft-deletion';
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
    callsOut: checked.some(mayAwaitApplication),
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
  return withExpression(builder, { valuesSet: copier.copy(table, valuesSet), onUpdate: onUpdate && { ...onUpdate } });
}

/** How a checked statement gets to the database. */
export interface Sender {
  /** The builder in whose `WITH` clause it stands, with the other expressions of that clause. */
  readonly enclosing?: Builder;
  /** `write` is missing where the rules only report. */
  send(site: CallSite, write: Write | undefined): Promise<unknown>;
}

function insert(builder: Builder, table: Table, sender: Sender): Promise<unknown> {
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
      proceed: (write) => sender.send(site, write),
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

function update(builder: Builder, tables: readonly Table[], given: UpdateRequest, sender: Sender): Promise<unknown> {
  const { expressionMap } = builder;
  const request = sender.enclosing ? { ...given, enclosing: sender.enclosing } : given;
  const isIsolated = request.increments.size > 0 || tables.some(dependsOnStored);
  return intercept(requestFor(builder, tables, isIsolated), (site) =>
    performChecked(site, {
      tables,
      setup: setupFor(builder),
      create: (setup, copier) =>
        new UpdateWrite(setup, copier ? { ...request, values: copier.copy(setup.table, request.values) } : request),
      async proceed(write) {
        const values = expressionMap.valuesSet as object;
        if (write && expressionMap.queryType === 'update') expressionMap.valuesSet = write.valuesToWrite(values);
        try {
          return await sender.send(site, write);
        } finally {
          expressionMap.valuesSet = values;
        }
      },
    }),
  );
}

/** The same for `softDelete()` and `restore()`. */
function deletionRequestOf(builder: Builder, tables: readonly Table[]): UpdateRequest | undefined {
  const date = builder.expressionMap.queryType === 'restore' ? null : new Date();
  if (!tables.some((table) => checksDeleteDate(table, date))) return undefined;
  return { builder, values: withDeleteDate(tables[0]!, date), increments: new Map(), isQuiet: true };
}

/** Validates what the builder is about to write, and has it sent. Gives nothing where there is nothing to check. */
export function checkStatement(builder: Builder, sender: Sender): Promise<unknown> | undefined {
  const { mainAlias, queryType, valuesSet } = builder.expressionMap;
  const tables = mainAlias?.hasMetadata && validates() ? familyOf(tableOf(mainAlias.metadata)) : [];
  if (!tables.some(({ isChecked }) => isChecked)) return undefined;
  if (queryType === 'insert')
    return isObject(valuesSet) && toList(valuesSet).length > 0 ? insert(builder, tables[0]!, sender) : undefined;
  // Without set(), TypeORM keeps the entity there, and has an error of its own for that.
  const hasValues = queryType === 'update' && isObject(valuesSet) && !('@instanceof' in valuesSet);
  const isDeletion = queryType === 'soft-delete' || queryType === 'restore';
  const request = hasValues ? updateRequestOf(builder, tables) : isDeletion && deletionRequestOf(builder, tables);
  return request ? update(builder, tables, request, sender) : undefined;
}

/** A query with `cache` stores its result in a table. That is part of a read, and losing it does no harm. */
function writesCache(builder: Builder): boolean {
  const { cache } = dataSourceOf(builder).options;
  const name = (isObject(cache) ? cache.tableName : undefined) ?? 'query-result-cache';
  return Boolean(cache) && builder.expressionMap.mainAlias?.tablePath?.split('.').at(-1) === name;
}

/** Validates what the builder is about to write, and executes it in its turn. */
export async function executeStatement(builder: Builder): Promise<unknown> {
  const { mainAlias, queryType, callListeners } = builder.expressionMap;
  const statement = () => proceed(builder, 'execute', []);
  if (queryType === 'select' || queryType === 'relation') return await statement();
  if (writesCache(builder)) return await within({ skipsQueue: true, actor: 'application' }, statement);
  const table = mainAlias?.hasMetadata ? tableOf(mainAlias.metadata) : undefined;
  const runner = runnerOf(builder);
  const isPartOfSave = table && runner && !callListeners && wasJustChecked(runner, table);
  const send = (site: CallSite) => proceed(placed(builder, site), 'execute', []);
  const checked = isPartOfSave ? undefined : checkStatement(builder, { send });
  return await (checked ?? intercept(requestFor(builder), statement));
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
