import type { DataSource, QueryRunner } from 'typeorm';
import { remember } from '../../core/util/values';
import { currentScope, within } from './scope';

// A rollback undoes everything on its connection. So whatever shares a query runner takes turns: all writes on SQLite,
// and elsewhere those of one transaction. Work started inside a turn belongs to it, and takes turns within it.

class Queue {
  private last: Promise<void> | undefined;

  /** Resolves once everything queued so far has ended. */
  get idle(): Promise<void> | undefined {
    return this.last;
  }

  add<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.last ? this.last.then(task) : task();
    const end = () => {
      if (this.last === last) this.last = undefined;
    };
    const last: Promise<void> = result.then(end, end);
    this.last = last;
    return result;
  }
}

export interface Turn {
  readonly runner: QueryRunner;
  readonly outer: Turn | undefined;
  readonly queue: Queue;
  isOver: boolean;
}

// On the runner itself: a pool makes one per query, and short-lived keys make a WeakMap costly.
const QUEUE = Symbol('queue');

/** The innermost turn on this runner that the caller is part of. */
export function openTurnOn(runner: QueryRunner): Turn | undefined {
  let { turn } = currentScope();
  while (turn && (turn.runner !== runner || turn.isOver)) turn = turn.outer;
  return turn;
}

/** Waits for a turn, for a task that starts no work of its own on the runner. */
export function inLine<Result>(runner: QueryRunner, task: () => Promise<Result>): Promise<Result> {
  return (openTurnOn(runner)?.queue ?? ((runner as { [QUEUE]?: Queue })[QUEUE] ??= new Queue())).add(task);
}

/** Runs `task` while nothing else writes through the runner. Without one, the task gets a connection of its own. */
export function takeTurn<Result>(runner: QueryRunner | undefined, task: () => Promise<Result>): Promise<Result> {
  if (!runner) return task();
  return inLine(runner, async () => {
    let outer = currentScope().turn;
    // A chain of calls that never ends, such as a poller, must not keep every past turn alive.
    while (outer?.isOver) outer = outer.outer;
    const turn: Turn = { runner, outer, queue: new Queue(), isOver: false };
    try {
      return await within({ turn }, task);
    } finally {
      turn.isOver = true;
      // A listener may have started a write without waiting for it.
      if (turn.queue.idle) await turn.queue.idle;
    }
  });
}

const sharing = new WeakMap<DataSource, boolean>();

/** Whether the driver hands every caller the same query runner, as SQLite's do. */
export function sharesRunner(dataSource: DataSource): boolean {
  const { driver } = dataSource;
  return remember(sharing, dataSource, () => driver.createQueryRunner('master') === driver.createQueryRunner('master'));
}

/** The runner that a write is going to use, unless it gets a fresh one from the pool. */
export function runnerFor(dataSource: DataSource, given: QueryRunner | undefined): QueryRunner | undefined {
  if (given || !dataSource.isInitialized) return given;
  if (!sharesRunner(dataSource)) return undefined;
  const runner = dataSource.driver.createQueryRunner('master');
  // The data source's own method also makes a manager each time, and guards the runner.
  return QUEUE in runner ? runner : dataSource.createQueryRunner();
}

/** Makes `action` part of a transaction's turn even if it is called from elsewhere, as from an event handler. */
export function resume<Result>(turn: Turn | undefined, action: () => Result): Result {
  if (!turn || turn.isOver) return action();
  for (let current = currentScope().turn; current; current = current.outer) if (current === turn) return action();
  return within({ turn }, action);
}
