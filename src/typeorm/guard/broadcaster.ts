import type { EntityMetadata, QueryRunner } from 'typeorm';
import type { MaybeAsync } from '../../core/util/maybe-async';
import { remember } from '../../core/util/values';
import { type Call, currentCall, currentScope, isInternal, within, type WriteHooks } from '../connection/scope';
import { noteStart } from '../connection/transaction-levels';
import { afterTransaction } from '../connection/transactions';
import { peekQueue } from '../connection/turns';
import { dataSourceOf } from '../table/data-sources';
import { hasSubscribers, tableOf, type WriteEvent } from '../table/table';
import { checkAroundListeners, forgetChecked, isUnchecked, noteUnguardedWrite } from './unguarded';

// The broadcaster is where TypeORM hands over to the application's listeners, so the guard learns here how far a write
// has come.

/** TypeORM's BroadcasterResult: the promises of all the listeners of one chunk, which it awaits together. */
interface Results {
  readonly promises: Promise<unknown>[];
  /** How many listeners were called. Unless there are any, TypeORM does not look for their changes. */
  count: number;
}

type Broadcaster = { queryRunner: QueryRunner };
type Broadcast = (this: Broadcaster, results: Results, ...rest: unknown[]) => void;

/** Calls the listeners later than TypeORM asked for them. Resolves when they have finished. */
async function broadcastLate(broadcast: (results: Results) => void): Promise<void> {
  const results: Results = { promises: [], count: 0 };
  broadcast(results);
  await Promise.all(results.promises);
}

/** Listeners are the application's code, although TypeORM calls them in the middle of its own work. */
function asListener(broadcast: Broadcast): Broadcast {
  return function (...parameters) {
    const { actor, skipsQueue, turn } = currentScope();
    const isPlain = !skipsQueue && (actor === 'application' || (actor === undefined && !turn));
    if (isPlain) return broadcast.apply(this, parameters);
    within({ actor: 'application' }, () => broadcast.apply(this, parameters));
  };
}

/** Only subscribers hear of queries and transactions, and most data sources have none. */
function asSubscriber(broadcast: Broadcast): Broadcast {
  const heard = asListener(broadcast);
  return function (...parameters) {
    (hasSubscribers(dataSourceOf(this.queryRunner)) ? heard : broadcast).apply(this, parameters);
  };
}

const firedRecords = new WeakMap<Results, Set<object>>();

/** A subscriber cannot tell when the other listeners have finished, which is what inferred rules wait for. */
function reportWhenDone(results: Results, hooks: WriteHooks, runner: QueryRunner, record: object | undefined): void {
  let records = firedRecords.get(results);
  if (!records) {
    const all = (records = new Set());
    firedRecords.set(results, all);
    // The events of a chunk fire in one synchronous loop, so by the next microtask all their promises are listed.
    const check: Promise<void> = Promise.resolve().then(async () => {
      await Promise.all(results.promises.filter((promise) => promise !== check));
      await hooks.afterListeners(runner.manager, all);
    });
    results.promises.push(check);
  }
  if (record) records.add(record);
}

function beforeWrite(broadcast: Broadcast, event: WriteEvent): Broadcast {
  return function (results, ...rest) {
    const [metadata, source, stored] = rest as [EntityMetadata, object | undefined, object | undefined];
    const table = tableOf(metadata);
    // Any listener at all makes TypeORM compare every record once more, so ours is never the only one to be called.
    const callListeners = (into: Results) => void (table.isListenedTo(event) && broadcast.call(this, into, ...rest));
    const data = source && { table, source, isInsert: event === 'beforeInsert', stored };
    if (data && isUnchecked(data)) {
      results.count += 1;
      results.promises.push(checkAroundListeners(this.queryRunner, data, () => broadcastLate(callListeners)));
      return;
    }
    callListeners(results);
    const hooks = isInternal() ? currentCall()!.hooks : undefined;
    if (hooks?.defersInferred) reportWhenDone(results, hooks, this.queryRunner, source);
  };
}

/** Nothing can refuse the call any more, so it stops holding the connection, unless a listener can still roll it back. */
function finish(call: Call, runner: QueryRunner): MaybeAsync<void> {
  const endTurn = () => void (call.turn && !call.hasOwnTransaction && peekQueue(runner)?.end(call.turn));
  const pending = call.hooks?.finish();
  return pending ? pending.then(endTurn) : endTurn();
}

function afterWrite(broadcast: Broadcast, event: WriteEvent | undefined): Broadcast {
  return function (results, ...rest) {
    const [metadata, source, stored] = rest as [EntityMetadata, object | undefined, object | undefined];
    const table = tableOf(metadata);
    const call = isInternal() ? currentCall() : undefined;
    if (!call && event)
      noteUnguardedWrite(this.queryRunner, table, event === 'afterInsert' || stored ? source : undefined);
    if (event && !table.isListenedTo(event)) return;
    // The statements that keep a tree in order fire these events in the middle of a save.
    const isLast = call && !call.isChunked && !metadata.treeType && !metadata.isClosureJunction;
    const pending = isLast ? finish(call, this.queryRunner) : undefined;
    if (!pending) return broadcast.call(this, results, ...rest);
    results.promises.push(pending.then(() => broadcastLate((late) => broadcast.call(this, late, ...rest))));
  };
}

const TRANSACTION_STEPS: Readonly<Record<string, (runner: QueryRunner) => void>> = {
  AfterTransactionStart: noteStart,
  AfterTransactionCommit: (runner) => afterTransaction(runner, true),
  AfterTransactionRollback(runner) {
    forgetChecked(runner);
    afterTransaction(runner, false);
  },
};

function aroundTransaction(broadcast: Broadcast, event: string): Broadcast {
  return function (...parameters) {
    TRANSACTION_STEPS[event]?.(this.queryRunner);
    if (currentScope().actor !== 'guard') broadcast.apply(this, parameters);
  };
}

function guarded(event: string, original: Broadcast): Broadcast {
  if (event.endsWith('Query')) return asSubscriber(original);
  if (event.includes('Transaction')) return aroundTransaction(asSubscriber(original), event);
  const broadcast = asListener(original);
  const listened = `${event[0]!.toLowerCase()}${event.slice(1)}` as WriteEvent;
  if (/^Before(?:Insert|Update)$/.test(event)) return beforeWrite(broadcast, listened);
  if (/^After(?:Insert|Update)$/.test(event)) return afterWrite(broadcast, listened);
  return /^After(?:Remove|SoftRemove|Recover)$/.test(event) ? afterWrite(broadcast, undefined) : broadcast;
}

/** A prototype to go between one broadcaster and its class, so that no other data source is affected. */
function guardedPrototype(original: Record<string, Broadcast>): object {
  const prototype = Object.create(original) as Record<string, Broadcast>;
  for (const name of Object.getOwnPropertyNames(original)) {
    const event = /^broadcast(\w+)Event$/.exec(name)?.[1];
    if (!event) continue;
    prototype[name] = guarded(event, function (...parameters) {
      original[name]!.apply(this, parameters);
    });
  }
  return prototype;
}

const prototypes = new WeakMap<object, object>();
const guardedPrototypes = new WeakSet<object>();

export function hasGuardedBroadcaster({ broadcaster }: QueryRunner): boolean {
  return guardedPrototypes.has(Object.getPrototypeOf(broadcaster) as object);
}

export function guardBroadcaster(runner: QueryRunner): void {
  const original = Object.getPrototypeOf(runner.broadcaster) as Record<string, Broadcast>;
  const prototype = remember(prototypes, original, () => {
    const created = guardedPrototype(original);
    guardedPrototypes.add(created);
    return created;
  });
  Object.assign(runner, { broadcaster: Object.assign(Object.create(prototype) as object, runner.broadcaster) });
}
