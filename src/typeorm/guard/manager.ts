import type { EntityManager, ObjectLiteral, QueryRunner, SelectQueryBuilder } from 'typeorm';
import { isList, isObject } from '../../core/util/values';
import { within } from '../connection/scope';
import { depthOf } from '../connection/transaction-levels';
import type { Turn } from '../connection/turn';
import { inTurn, parentFor, resume, sharedRunnerOf } from '../connection/turns';
import { dataSourceOf } from '../table/data-sources';
import { bindToTurn, guardBuilders } from './query-builder';
import { guardQueryRunner } from './query-runner';
import { guardedSave, guardedSoftDeletion, uncheckedPersist } from './save';
import { installer, proceed } from './wrap';

/** The innermost `transaction()` whose callback was given the manager. */
const TURN = Symbol('turn');
type Manager = EntityManager & { [TURN]?: Turn | undefined };
type Callback = (manager: Manager) => Promise<unknown>;

/** A transaction's manager may be passed anywhere, and its work is still part of that transaction's turn. */
function inOwnTurn(name: string, method = (manager: Manager, given: unknown[]) => proceed(manager, name, given)) {
  return function (this: Manager, ...parameters: unknown[]): Promise<unknown> {
    return resume(this.queryRunner, this[TURN], () => method(this, parameters));
  };
}

async function runCallback(callback: Callback, manager: Manager, turn: Turn): Promise<unknown> {
  const outer = manager[TURN];
  turn.manager = manager;
  manager[TURN] = turn;
  try {
    return await within({ turn, actor: 'application' }, () => callback(manager));
  } finally {
    if (manager[TURN] === turn) manager[TURN] = outer;
  }
}

function transaction(manager: Manager, parameters: unknown[]): Promise<unknown> {
  const withCallback = (run: (callback: Callback, inner: Manager) => Promise<unknown>) => {
    const wrap = (given: unknown) => (typeof given === 'function' ? run.bind(undefined, given as Callback) : given);
    return proceed(manager, 'transaction', parameters.map(wrap));
  };
  const take = (runner: QueryRunner, isExclusive: boolean, task: (turn: Turn) => Promise<unknown>) => {
    guardQueryRunner(runner);
    const parent = parentFor(runner, manager.queryRunner !== undefined);
    return inTurn(runner, { name: 'transaction()', parent, isExclusive }, task);
  };
  const runner = manager.queryRunner ?? sharedRunnerOf(dataSourceOf(manager));
  // A transaction on a connection of its own can undo nobody else's work.
  if (!runner) {
    return withCallback((callback, inner) =>
      inner.queryRunner
        ? take(inner.queryRunner, false, (turn) => runCallback(callback, inner, turn))
        : callback(inner),
    );
  }
  return take(runner, true, (turn) => {
    turn.depth = depthOf(runner);
    return within({ turn, actor: 'application' }, () =>
      withCallback((callback, inner) => runCallback(callback, inner, turn)),
    );
  });
}

function softDeletion(name: 'softRemove' | 'recover') {
  return inOwnTurn(name, (manager, parameters) => guardedSoftDeletion(manager, name, parameters));
}

const install = installer({
  save: inOwnTurn('save', guardedSave),
  remove: inOwnTurn('remove', (manager, parameters) => uncheckedPersist(manager, 'remove', parameters)),
  softRemove: softDeletion('softRemove'),
  recover: softDeletion('recover'),
  transaction: inOwnTurn('transaction', transaction),
  query: inOwnTurn('query'),
  clear: inOwnTurn('clear'),

  upsert(this: Manager, ...parameters: unknown[]): Promise<unknown> {
    const [, given] = parameters;
    return within({ isSingleRecord: isObject(given) && !isList(given) }, () => proceed(this, 'upsert', parameters));
  },

  createQueryBuilder(this: Manager, ...parameters: unknown[]): unknown {
    guardBuilders(dataSourceOf(this));
    return bindToTurn(proceed<SelectQueryBuilder<ObjectLiteral>>(this, 'createQueryBuilder', parameters), this[TURN]);
  },
});

/** Guards the writes that do not end in one query builder's `execute()`. */
export function guardManager(manager: EntityManager): void {
  install(manager);
}
