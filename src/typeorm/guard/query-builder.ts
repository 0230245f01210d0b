import type { DataSource, FindManyOptions, ObjectLiteral, QueryBuilder, SelectQueryBuilder } from 'typeorm';
import { isObject, toList } from '../../core/util/values';
import { currentCall, currentScope, isInternal, type WriteHooks } from '../connection/scope';
import type { Turn } from '../connection/turn';
import { resume } from '../connection/turns';
import { changeLinks, executeStatement, runnerOf } from './statement';
import { checkWithClause, writesInWith } from './with-clause';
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
    return derived === this ? derived : guardWithClause(bindToTurn(guardBuilder(derived), this[TURN]));
  };
}

function linking(name: 'add' | 'remove') {
  return function (this: Builder, related: unknown): Promise<unknown> {
    return resume(runnerOf(this), this[TURN], () => changeLinks(this, name, related));
  };
}

function reading(name: string) {
  return function (this: Builder): Promise<unknown> {
    const read = (builder: Builder) => proceed(builder, name, []);
    return resume(runnerOf(this), this[TURN], () => checkWithClause(this, read));
  };
}

// TypeORM's other ways to run a select end in one of these.
const READING = {
  ...Object.fromEntries(
    ['getRawMany', 'getRawAndEntities', 'getCount', 'getExists', 'getManyAndCount'].map((name) => [
      name,
      reading(name),
    ]),
  ),
  /** A stream outlasts its call, so it starts only once the check has ended. */
  async stream(this: Builder): Promise<unknown> {
    const queryRunner = runnerOf(this);
    const checked = await resume(queryRunner, this[TURN], () => checkWithClause(this, async (builder) => builder));
    return await proceed(Object.assign(checked as Builder, { queryRunner }), 'stream', []);
  },
};

/** A select writes too, if its `WITH` clause does. */
function guardWithClause(builder: Builder): Builder {
  return writesInWith(builder) && 'getRawMany' in builder ? Object.assign(builder, READING) : builder;
}

const METHODS = {
  ...Object.fromEntries(DERIVING.map((name) => [name, deriving(name)])),
  execute(this: Builder): Promise<unknown> {
    const execute = () => (writesInWith(this) ? checkWithClause(this, executeStatement) : executeStatement(this));
    return resume(runnerOf(this), this[TURN], execute);
  },
  addCommonTableExpression(this: Builder, ...parameters: unknown[]): Builder {
    return guardWithClause(proceed<Builder>(this, 'addCommonTableExpression', parameters));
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
