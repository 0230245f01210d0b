import type { InsertQueryBuilder, ObjectLiteral, QueryBuilder, UpdateQueryBuilder } from 'typeorm';
import { copyData } from '../../core/util/equality';
import { isList, isObject, isPlainObject, toList } from '../../core/util/values';
import { dataSourceOf } from '../table/data-sources';
import { tableOf } from '../table/table';
import { InsertWrite } from '../write/insert';
import { refuseNonRecords } from '../write/non-records';
import { withEmbeddeds } from '../write/normalize';
import { UpdateWrite } from '../write/update';
import { suppliedBy } from '../write/update-needs';
import type { Write, WriteSetup } from '../write/write';
import { inherited } from './inherited';
import { markWritten } from './rollback';
import { APPLICATION, currentScope, isInternal, within } from './scope';
import { resume, runnerFor, takeTurn, type Turn } from './turns';

// insert(), upsert(), update() and their kin all end in a query builder's execute(), so they are guarded there.

type Builder = QueryBuilder<ObjectLiteral>;
type Method = (this: Guarded, ...parameters: unknown[]) => unknown;

const TURN = Symbol('turn');
type Guarded = Builder & { [TURN]?: Turn | undefined };

function runnerOf(builder: Builder): WriteSetup['runner'] {
  return runnerFor(dataSourceOf(builder), (builder as unknown as { queryRunner?: WriteSetup['runner'] }).queryRunner);
}

function performing(write: Write, statement: () => Promise<unknown>): Promise<unknown> {
  return write.perform(() => within({ write }, statement));
}

async function update(
  builder: UpdateQueryBuilder<ObjectLiteral>,
  setup: WriteSetup,
  statement: () => Promise<unknown>,
): Promise<unknown> {
  const { expressionMap } = builder;
  const given = expressionMap.valuesSet as object;
  // Filters must not change a set of values that the caller may use again.
  const values = isPlainObject(given) ? withEmbeddeds(setup.table, copyData(given)) : given;
  if (suppliedBy(setup.table, values).size === 0) return within({ write: 'unchecked' }, statement);
  expressionMap.valuesSet = values;
  try {
    return await performing(new UpdateWrite(setup, builder, values), statement);
  } finally {
    expressionMap.valuesSet = given;
  }
}

async function validateAndRun(
  builder: Builder,
  runner: WriteSetup['runner'],
  statement: () => Promise<unknown>,
): Promise<unknown> {
  const { mainAlias, queryType, valuesSet, callListeners } = builder.expressionMap;
  const table = mainAlias?.hasMetadata && isObject(valuesSet) ? tableOf(mainAlias.metadata) : undefined;
  if (!table || ![table, ...table.metadata.childEntityMetadatas.map(tableOf)].some(({ isChecked }) => isChecked))
    return statement();
  const setup = { manager: runner?.manager ?? table.dataSource.manager, runner, table, callsListeners: callListeners };
  if (queryType === 'insert' && toList(valuesSet).length > 0) {
    if (isList(valuesSet)) refuseNonRecords(table, valuesSet);
    const isLone = !isList(valuesSet) || valuesSet[0] === currentScope().loneRecord;
    const result = await performing(
      new InsertWrite(setup, builder as InsertQueryBuilder<ObjectLiteral>, isLone),
      statement,
    );
    if (!builder.expressionMap.onIgnore)
      for (const record of toList(valuesSet)) markWritten(runner, table, record as object);
    return result;
  }
  if (queryType === 'update') return update(builder as UpdateQueryBuilder<ObjectLiteral>, setup, statement);
  return within({ write: 'unchecked' }, statement);
}

function execute(this: Guarded): unknown {
  const statement = () => inherited(this, 'execute').call(this) as Promise<unknown>;
  const { queryType } = this.expressionMap;
  if (queryType === 'select' || queryType === 'relation') return statement();
  const runner = runnerOf(this);
  return resume(this[TURN], () =>
    takeTurn(runner, () =>
      within({ write: undefined, internal: APPLICATION }, () => validateAndRun(this, runner, statement)),
    ),
  );
}

// Each of these makes a new builder, which has to be guarded in turn.
const DERIVING = [
  'select',
  'insert',
  'update',
  'delete',
  'softDelete',
  'restore',
  'relation',
  'clone',
  'createQueryBuilder',
];

const GUARD: Readonly<Record<string, Method>> = {
  execute,
  ...Object.fromEntries(
    DERIVING.map((name): [string, Method] => [
      name,
      function derive(...parameters) {
        const derived = inherited(this, name).apply(this, parameters) as Builder;
        return derived === this ? derived : guardBuilder(derived, this[TURN]);
      },
    ]),
  ),
};

/** Guards this builder alone, and the ones made from it. `turn` is the transaction whose manager made it. */
export function guardBuilder<Made extends Builder>(builder: Made, turn?: Turn): Made {
  // The statements that carry out a save() have been validated as that save.
  if (isInternal()) return builder;
  const guarded: Guarded = Object.assign(builder, GUARD);
  if (turn) guarded[TURN] = turn;
  return builder;
}
