import { AsyncLocalStorage } from 'node:async_hooks';
import type { Write } from '../write/write';
import type { ReadCache } from './read-cache';
import type { Turn } from './turns';

/** What is under way in the current chain of calls. Concurrent calls each have their own. */
export interface Scope {
  readonly turn?: Turn | undefined;
  /** The call whose records TypeORM is writing, or `unchecked` for one that runs no rules. */
  write?: Write | 'unchecked' | undefined;
  /** Set where a statement comes from TypeORM carrying out that call, rather than from a listener. */
  readonly internal?: { isActive: boolean };
  readonly reads?: ReadCache | undefined;
  /** Set while the reads that TypeORM is going to repeat are made. */
  readonly isRecording?: boolean;
  /** The one record that was given to `upsert()`, which TypeORM puts in a list before the guard sees it. */
  readonly loneRecord?: unknown;
}

const OUTSIDE: Scope = {};
const storage = new AsyncLocalStorage<Scope>();

export function currentScope(): Scope {
  return storage.getStore() ?? OUTSIDE;
}

export function within<Result>(changes: Scope, action: () => Result): Result {
  const scope = currentScope();
  // Spelt out, since spreading objects of many shapes is slow and this runs several times per write.
  const { turn = scope.turn, internal = scope.internal, reads = scope.reads } = changes;
  const { isRecording = scope.isRecording, loneRecord = scope.loneRecord } = changes;
  const write = 'write' in changes ? changes.write : scope.write;
  return storage.run({ turn, write, internal, reads, isRecording, loneRecord }, action);
}

/** For `internal`, around the application's own code. */
export const APPLICATION = { isActive: false };

export function isInternal(): boolean {
  return currentScope().internal?.isActive === true;
}

/** Lets TypeORM carry out a call. A connection that is opened meanwhile keeps the scope for good, so it has to end. */
export async function carryOut<Result>(write: Scope['write'], call: () => Promise<Result>): Promise<Result> {
  const internal = { isActive: true };
  let scope: Scope | undefined;
  try {
    return await within({ write, internal }, () => {
      scope = currentScope();
      return call();
    });
  } finally {
    internal.isActive = false;
    // The pool's idle timer keeps the scope too, and would keep all the records with it.
    if (scope) scope.write = undefined;
  }
}
