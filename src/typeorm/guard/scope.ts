import { AsyncLocalStorage } from 'node:async_hooks';
import type { Write } from '../write/write';
import type { ReadCache } from './read-cache';
import type { Turn } from './turns';

/** What is under way in the current chain of calls. Concurrent calls each have their own. */
export interface Scope {
  readonly turn?: Turn | undefined;
  /** The call whose records TypeORM is writing, or `unchecked` for one that runs no rules. */
  readonly write?: Write | 'unchecked' | undefined;
  /** Set where a statement comes from TypeORM carrying out that call, rather than from a listener. */
  readonly isInternal?: boolean;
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
  return storage.run({ ...currentScope(), ...changes }, action);
}
