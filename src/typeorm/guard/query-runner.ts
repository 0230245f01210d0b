import type { QueryRunner } from 'typeorm';
import { abandon } from '../../core/util/maybe-async';
import { type Call, currentCall, currentScope, type Scope, within } from '../connection/scope';
import { type StatementKind, statementKind } from '../connection/statement-kind';
import { outermostLevelOf } from '../connection/transaction-levels';
import {
  commitTransaction,
  errorIfRolledBack,
  rollbackTransaction,
  startTransaction,
} from '../connection/transactions';
import {
  callersTurn,
  inTurn,
  noteRunnerReleased,
  parentFor,
  peekQueue,
  queueOf,
  sharesRunner,
} from '../connection/turns';
import { dataSourceOf } from '../table/data-sources';
import { guardBroadcaster } from './broadcaster';
import { installer, proceed } from './wrap';

const LATEST = Symbol('latest statement');
type Runner = QueryRunner & { [LATEST]?: Promise<void> | undefined };

/** Whether `query()` may be called from inside `query()`: by a subscriber, or by CockroachDB's driver as it retries. */
function isReentered(runner: Runner): boolean {
  const { subscribers, options } = dataSourceOf(runner);
  return (
    options.type === 'cockroachdb' ||
    subscribers.some((subscriber) => 'beforeQuery' in subscriber || 'afterQuery' in subscriber)
  );
}

/** Sends a statement on a connection that others use too. */
async function sendShared(runner: Runner, parameters: unknown[], kind: StatementKind): Promise<unknown> {
  const queue = queueOf(runner);
  const level = kind === 'control' ? undefined : outermostLevelOf(runner);
  if (level) level.isUsed = true;
  // A `pg` client takes one statement at a time, and warns if it has to queue them itself.
  const isQueued = dataSourceOf(runner).options.type === 'postgres' && !isReentered(runner);
  const earlier = runner[LATEST];
  let done: (() => void) | undefined;
  const latest = isQueued ? (runner[LATEST] = new Promise((resolve) => (done = resolve))) : undefined;
  queue.watchdog.statementBegan();
  try {
    if (isQueued && earlier) await earlier;
    return await proceed(runner, 'query', parameters);
  } finally {
    queue.watchdog.statementEnded(kind === 'read');
    if (runner[LATEST] === latest) runner[LATEST] = undefined;
    done?.();
  }
}

function send(runner: Runner, parameters: unknown[], kind: StatementKind, scope: Scope): Promise<unknown> {
  const queue = peekQueue(runner);
  if (!queue && currentCall(scope)?.isAlone && scope.actor !== 'application')
    return proceed(runner, 'query', parameters);
  const isShared = sharesRunner(dataSourceOf(runner));
  if (!isShared && !runner.isTransactionActive && !queue?.root.unfinished) return proceed(runner, 'query', parameters);
  // A read cannot be undone, so it waits for no turn. An outsider's says nothing about whether the holder is at work.
  if (kind === 'read' && isShared && !(queue?.root.unfinished && callersTurn(queue))) {
    const level = outermostLevelOf(runner);
    if (level) level.isUsed = true;
    return proceed(runner, 'query', parameters);
  }
  if (kind === 'read' || scope.skipsQueue) return sendShared(runner, parameters, kind);
  const request = { name: 'A statement', parent: parentFor(runner, true), isExclusive: true };
  return inTurn(runner, request, (turn) =>
    isReentered(runner)
      ? within({ turn }, () => sendShared(runner, parameters, kind))
      : sendShared(runner, parameters, kind),
  );
}

function sendForCall(runner: Runner, parameters: unknown[], kind: StatementKind, scope: Scope): Promise<unknown> {
  const call = scope.call!;
  const refusal = kind === 'read' ? undefined : errorIfRolledBack(scope);
  if (refusal) return Promise.reject(refusal);
  if (kind === 'write' && scope.actor !== 'guard') {
    for (let each: Call | undefined = call; each; each = each.outer) each.hooks?.forgetStoredRows();
  }
  if (call.hooks && scope.actor === 'typeorm' && kind === 'write') {
    const sendText = (text: string) => send(runner, parameters.with(0, text), kind, scope);
    return call.hooks.aroundStatement(runner, parameters[0] as string, sendText);
  }
  const pending = scope.actor === 'rules' && kind !== 'control' ? call.hooks?.beforeCheckQuery(runner) : undefined;
  return pending ? pending.then(() => send(runner, parameters, kind, scope)) : send(runner, parameters, kind, scope);
}

function query(this: Runner, ...parameters: unknown[]): Promise<unknown> {
  const [sql] = parameters;
  // Some drivers also take an object.
  const kind = typeof sql === 'string' ? statementKind(sql) : 'write';
  const scope = currentScope();
  return (currentCall(scope) ? sendForCall : send)(this, parameters, kind, scope);
}

const releases = new WeakMap<QueryRunner, Promise<unknown>>();

/**
 * A listener may have started a write without waiting for it. The connection goes back to the pool when that is done. Only
 * a second call waits for that, since the first may come from the very write that the listener's is waiting for.
 */
function release(this: Runner): Promise<unknown> {
  const queue = peekQueue(this);
  if (sharesRunner(dataSourceOf(this))) noteRunnerReleased(this);
  else if (queue?.root.unfinished) {
    const pending = releases.get(this);
    if (pending) return pending;
    const released = queue.settled(queue.root).then(() => proceed(this, 'release', []));
    releases.set(this, released);
    return Promise.resolve(abandon(released));
  }
  return proceed(this, 'release', []);
}

/** Releases the runner even if its `release()` was replaced by one that does nothing, as tests do to keep one open. */
export async function releaseForGood(runner: Runner): Promise<void> {
  await runner.release();
  if (!runner.isReleased) await release.call(runner);
}

function transactionStep(name: string, around: typeof startTransaction) {
  return function (this: Runner, ...parameters: unknown[]): Promise<void> {
    return around(this, () => proceed<Promise<void>>(this, name, parameters));
  };
}

const install = installer({
  query,
  release,
  startTransaction: transactionStep('startTransaction', startTransaction),
  commitTransaction: transactionStep('commitTransaction', commitTransaction),
  rollbackTransaction: transactionStep('rollbackTransaction', rollbackTransaction),
});

let guardedRunners = 0;

/** Grows with each new runner. */
export function countGuardedRunners(): number {
  return guardedRunners;
}

/** Makes every write through this runner, raw SQL included, take its turn, and lets a checked write follow its statements. */
export function guardQueryRunner(runner: QueryRunner): void {
  if (!install(runner)) return;
  guardedRunners += 1;
  guardBroadcaster(runner);
}
