import { AsyncLocalStorage } from 'node:async_hooks';
import type { EntityManager, EntityMetadata, ObjectLiteral, QueryRunner } from 'typeorm';
import type { MaybeAsync } from '../../core/util/maybe-async';
import type { Turn } from './turn';

/** Sends the statement that TypeORM has built, or another in its place. */
export type Send = (sql: string) => Promise<unknown>;

/** The moments of TypeORM's work in which a checked write takes part. */
export interface WriteHooks {
  /** Whether the write validates this object, so that its events need not. */
  covers(record: object): boolean;
  /** A rule is about to query the database. */
  beforeCheckQuery(runner: QueryRunner): MaybeAsync<void>;
  /** The stored rows with these ids, if the write has read them already. */
  storedRows(
    metadata: EntityMetadata,
    ids: readonly ObjectLiteral[],
    relations: readonly string[],
  ): object[] | undefined;
  /** Something was written, so what was read may be outdated. */
  forgetStoredRows(): void;
  /** Whether `afterListeners` has anything to do. */
  readonly defersInferred: boolean;
  /** The `before` listeners of these records have finished. */
  afterListeners(manager: EntityManager, records: ReadonlySet<object>): Promise<void>;
  /** TypeORM is about to send a statement that changes rows. */
  aroundStatement(runner: QueryRunner, sql: string, send: Send): Promise<unknown>;
  /** Everything is written, and only `after` listeners are left. */
  finish(): MaybeAsync<void>;
}

/** One intercepted call of a write method. It is emptied when it ends, since a connection may keep its scope for good. */
export interface Call {
  /** The call in whose rule or listener it was made. */
  outer: Call | undefined;
  turn: Turn | undefined;
  /** Missing where it runs no rules. */
  hooks: WriteHooks | undefined;
  /** Whether more is written after the first `after` event. */
  readonly isChunked: boolean;
  /** Whether it has a connection from the pool that no code of the application's can reach, and so takes no turns. */
  readonly isAlone: boolean;
  hasOwnTransaction: boolean;
  isOver: boolean;
}

/**
 * Whose code is running: TypeORM's as it carries out the call, the call's rules, the guard's as it opens a transaction
 * or a savepoint of its own, or anything else.
 */
export type Actor = 'typeorm' | 'rules' | 'guard' | 'application';

/** What is under way in the current chain of calls. Concurrent calls each have their own. */
export interface Scope {
  readonly turn?: Turn | undefined;
  readonly call?: Call | undefined;
  readonly actor?: Actor | undefined;
  /** Set for statements that must not wait for anybody. */
  readonly skipsQueue?: boolean | undefined;
  /** For `upsert()`: whether it was given one record, which TypeORM puts in a list before the guard sees it. */
  readonly isSingleRecord?: boolean | undefined;
}

const OUTSIDE: Scope = {};
const storage = new AsyncLocalStorage<Scope>();

export function currentScope(): Scope {
  return storage.getStore() ?? OUTSIDE;
}

/** The flags hold only where they are given. Spelt out, since spreading objects of many shapes is slow. */
function changed(changes: Scope): Scope {
  const scope = currentScope();
  const { turn = scope.turn, call = scope.call, actor = scope.actor, skipsQueue, isSingleRecord } = changes;
  return { turn, call, actor, skipsQueue, isSingleRecord };
}

export function within<Result>(changes: Scope, action: () => Result): Result {
  return storage.run(changed(changes), action);
}

export function asRules<Result>(action: () => Result): Result {
  return within({ actor: 'rules' }, action);
}

/** For a read that TypeORM makes too, before it opens its transaction. Unlike a rule's query, it does not start that early. */
export function beforeTransaction<Result>(read: () => Result): Result {
  return within({ actor: 'application' }, read);
}

/** Changes the scope for the rest of the caller's own function, where there is no callback to put it around. */
export function enter(changes: Scope): void {
  storage.enterWith(changed(changes));
}

export function currentCall({ call } = currentScope()): Call | undefined {
  return call?.isOver === false ? call : undefined;
}

/** Whether TypeORM itself is at work on an intercepted call, rather than a listener. */
export function isInternal(scope = currentScope()): boolean {
  return scope.actor === 'typeorm' && scope.call?.isOver === false;
}
