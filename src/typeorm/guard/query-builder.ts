import type { DataSource, FindManyOptions, ObjectLiteral, QueryBuilder, SelectQueryBuilder } from 'typeorm';
import { isObject, toList } from '../../core/util/values';
import { currentCall, currentScope, isInternal, type WriteHooks } from '../connection/scope';
import type { Turn } from '../connection/turn';
import { resume } from '../connection/turns';
import { changeLinks, executeStatement, runnerOf } from './statement';
import { installer, proceed, watchFactory } from './wrap';

// insert(), upsert(), update() and their kin all end in a query builder's execute(), so they are guarded there.

/** The transaction whose manager made the builder. */
const TURN = Symbol('turn');
type Builder = QueryBuilder<ObjectLiteral> & { [TURN]?: Turn | undefined };

// Each of these may make a new builder, which has to be guarded in turn.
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

function deriving(name: string) {
  return function (this: Builder, ...parameters: unknown[]): Builder {
    const derived = proceed<Builder>(this, name, parameters);
    return derived === this ? derived : bindToTurn(guardBuilder(derived), this[TURN]);
  };
}

function linking(name: 'add' | 'remove') {
  return function (this: Builder, related: unknown): Promise<unknown> {
    return resume(runnerOf(this), this[TURN], () => changeLinks(this, name, related));
  };
}

const METHODS = {
  ...Object.fromEntries(DERIVING.map((name) => [name, deriving(name)])),
  execute(this: Builder): Promise<unknown> {
    return resume(runnerOf(this), this[TURN], () => executeStatement(this));
  },
};
const install = installer(METHODS);
const installForRelation = installer({ ...METHODS, add: linking('add'), remove: linking('remove') });

/** TypeORM's SubjectDatabaseEntityLoader ends in `whereInIds(ids).getMany()`. The write may have read those rows already. */
function answerFromWrite(builder: SelectQueryBuilder<ObjectLiteral>, hooks: WriteHooks): void {
  builder.whereInIds = (ids: ObjectLiteral[]) => {
    const { loadRelationIds } = (builder as unknown as { findOptions: FindManyOptions }).findOptions;
    const relations = isObject(loadRelationIds) ? (loadRelationIds.relations as string[]) : undefined;
    const { metadata } = builder.expressionMap.mainAlias!;
    const rows = relations && hooks.storedRows(metadata, toList(ids), relations);
    if (!rows) return proceed(builder, 'whereInIds', [ids]);
    builder.getMany = async () => rows;
    return builder;
  };
}

/** Guards this builder alone, and the ones made from it. */
function guardBuilder<Made>(made: Made): Made {
  // A test may have put anything in place of the data source's method.
  if (!isObject(made) || !('expressionMap' in made)) return made;
  const builder = made as unknown as Builder;
  const scope = currentScope();
  // The statements that carry out a save() have been validated as that save. They always name its runner.
  if (isInternal(scope) && runnerOf(builder)) {
    const { hooks } = currentCall(scope)!;
    if (hooks && builder.expressionMap.mainAlias) answerFromWrite(builder as SelectQueryBuilder<ObjectLiteral>, hooks);
    return made;
  }
  ('addAndRemove' in builder ? installForRelation : install)(builder);
  return made;
}

export function bindToTurn<Made extends Builder>(builder: Made, turn: Turn | undefined): Made {
  if (turn) builder[TURN] = turn;
  return builder;
}

/** Guards every query builder that the data source makes. Calling it again puts a guard back that was displaced. */
export function guardBuilders(dataSource: DataSource): void {
  watchFactory(dataSource, 'createQueryBuilder', guardBuilder);
}
