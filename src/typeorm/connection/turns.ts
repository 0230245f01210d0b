import type { DataSource, QueryRunner } from 'typeorm';
import { remember } from '../../core/util/values';
import { dataSourceOf, optionsOf } from '../table/data-sources';
import { currentScope, within } from './scope';
import { Turn } from './turn';
import { TurnQueue } from './turn-queue';

// Whatever shares a query runner takes turns: all writes on SQLite, and elsewhere those of one transaction.

const DEFAULT_TIMEOUT = 10_000;

// On the runner itself: a pool makes one per query, and short-lived keys make a WeakMap costly.
const QUEUE = Symbol('queue');
type Queued = QueryRunner & { [QUEUE]?: TurnQueue };

export function peekQueue(runner: Queued): TurnQueue | undefined {
  return runner[QUEUE];
}

export function queueOf(runner: Queued): TurnQueue {
  return (runner[QUEUE] ??= new TurnQueue(() => optionsOf(dataSourceOf(runner))?.turnTimeout ?? DEFAULT_TIMEOUT));
}

const sharing = new WeakMap<DataSource, boolean>();

/** Whether the driver hands every caller the same query runner, as SQLite's do. */
export function sharesRunner(dataSource: DataSource): boolean {
  const { driver } = dataSource;
  return remember(sharing, dataSource, () => driver.createQueryRunner('master') === driver.createQueryRunner('master'));
}

export function sharedRunnerOf(dataSource: DataSource): QueryRunner | undefined {
  if (!dataSource.isInitialized || !sharesRunner(dataSource)) return undefined;
  const runner = dataSource.driver.createQueryRunner('master');
  // Only the data source's own method gives it a manager.
  if (!runner.manager) noteRunnerReleased(dataSource.createQueryRunner());
  return runner;
}

/** The innermost turn in the caller's chain of calls that has not ended. A poller must not keep every past one alive. */
export function currentTurn(): Turn | undefined {
  let { turn } = currentScope();
  while (turn?.state === 'over') turn = turn.outer;
  return turn;
}

/** The innermost turn on this connection that the caller is part of. */
export function callersTurn({ root }: TurnQueue): Turn | undefined {
  let { turn } = currentScope();
  while (turn && (turn.state === 'over' || turn.state === 'waiting' || turn.root !== root)) turn = turn.outer;
  return turn;
}

/** Whether the application has `createQueryRunner()` return one runner for good, as tests do to roll their writes back. */
export function isPinned(runner: QueryRunner): boolean {
  const { manager } = runner;
  const dataSource = dataSourceOf(runner);
  // TypeORM's own method gives the runner a new manager each time.
  const isSame = dataSource.createQueryRunner().manager === manager;
  if (!isSame) noteRunnerReleased(Object.assign(runner, { manager }));
  return isSame;
}

const borrowers = new WeakMap<QueryRunner, number>();

/** How many callers have taken the shared runner from `createQueryRunner()` and not yet released it. */
export function borrowersOf(runner: QueryRunner): number {
  return borrowers.get(runner) ?? 0;
}

export function noteRunnerTaken(runner: QueryRunner): void {
  borrowers.set(runner, borrowersOf(runner) + 1);
}

export function noteRunnerReleased(runner: QueryRunner): void {
  borrowers.set(runner, Math.max(borrowersOf(runner) - 1, 0));
}

/**
 * The turn that new work on the runner is part of. `isNamed` tells that the caller gave the runner, or its manager, which
 * is how a transaction that was opened by hand is used.
 */
export function parentFor(runner: QueryRunner, isNamed: boolean): Turn {
  const queue = queueOf(runner);
  const { manual, root } = queue;
  const parent = callersTurn(queue) ?? (manual && (isNamed || isPinned(runner)) ? manual : root);
  if (manual && parent === manual) manual.hasOwnWrites = true;
  return parent;
}

export interface TurnRequest {
  readonly name: string;
  readonly parent: Turn;
  /** Whether it holds the connection. Otherwise its statements wait one by one, and a commit waits for it. */
  readonly isExclusive: boolean;
}

/** Runs `task` as a turn on the runner. The task may end its turn early. */
export async function inTurn<Result>(
  runner: QueryRunner,
  { name, parent, isExclusive }: TurnRequest,
  task: (turn: Turn) => Promise<Result>,
): Promise<Result> {
  const queue = queueOf(runner);
  const turn = new Turn(name, parent, currentTurn());
  queue.open(turn);
  try {
    const wait = isExclusive ? queue.hold(turn) : undefined;
    const failure = wait && (await wait);
    if (failure) throw new Error(failure);
    return await task(turn);
  } finally {
    queue.end(turn);
  }
}

/** Makes `action` part of a transaction's turn even if it is called from elsewhere, as from an event handler. */
export function resume<Result>(runner: QueryRunner | undefined, turn: Turn | undefined, action: () => Result): Result {
  if (!runner || !turn || turn.state === 'over') return action();
  return callersTurn(queueOf(runner)) ? action() : within({ turn }, action);
}
