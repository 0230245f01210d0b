import { setImmediate as nextLoop } from 'node:timers/promises';
import { type DataSource, type EntityManager, type QueryRunner, TransactionNotStartedError } from 'typeorm';
import { dataSourceOf } from '../table/data-sources';
import { currentCall, currentScope, enter, isInternal, within } from './scope';
import { depthOf, noteCommit, noteRollback } from './transaction-levels';
import type { Turn } from './turn';
import { ManualTurn, type TurnQueue } from './turn-queue';
import { borrowersOf, callersTurn, currentTurn, inTurn, isPinned, peekQueue, queueOf, sharesRunner } from './turns';

// How starting and ending a transaction fit in with the turns on its connection. `step` is TypeORM's own method.
type Step = () => Promise<void>;

const ROLLED_BACK = 'was not carried out, because its transaction was rolled back meanwhile.';

/** How long a rollback lets writes that keep the database busy go on. */
const LONGEST_ROLLBACK_WAIT = 1000;

/** What is left of a write after its transaction was rolled back would be stored on its own, or in somebody else's. */
export function errorIfRolledBack(scope = currentScope()): Error | undefined {
  const turn = currentCall(scope)?.turn;
  return turn?.wasRolledBack && scope.actor !== 'application' ? new Error(`${turn.name} ${ROLLED_BACK}`) : undefined;
}

function refuseIfRolledBack(): void {
  const error = errorIfRolledBack();
  if (error) throw error;
}

/** The manual transactions whose `startTransaction()` has returned, and those whose call failed. */
const started = new WeakSet<Turn>();
const failed = new WeakSet<Turn>();

async function startManually(runner: QueryRunner, queue: TurnQueue, step: Step): Promise<void> {
  const outer = currentTurn();
  const turn = new ManualTurn('startTransaction()', queue.root, outer instanceof ManualTurn ? outer.outer : outer);
  // What the caller does next is part of this transaction, through whichever manager.
  enter({ turn });
  queue.open(turn);
  try {
    const failure = await queue.hold(turn);
    if (failure) throw new Error(failure);
    await step();
    started.add(turn);
  } catch (error) {
    if (turn.state !== 'holding' || !runner.isTransactionActive) {
      failed.add(turn);
      queue.end(turn);
    }
    throw error;
  }
}

/** The turn in which a new transaction on the shared runner nests, if the caller is known to be inside one. */
function enclosingTurn(runner: QueryRunner, queue: TurnQueue): Turn | undefined {
  const own = callersTurn(queue);
  // Calls that are made side by side see each other's scope until their first await.
  if (own && !(own instanceof ManualTurn && !started.has(own) && currentScope().actor !== 'application')) return own;
  const { manual } = queue;
  return manual && started.has(manual) && (borrowersOf(runner) <= 1 || isPinned(runner)) ? manual : undefined;
}

/** Not an async function, since it may have to change its caller's scope. */
export function startTransaction(runner: QueryRunner, step: Step): Promise<void> {
  const isShared = sharesRunner(dataSourceOf(runner));
  const queue = isShared ? queueOf(runner) : peekQueue(runner);
  const parent = queue && (isShared ? enclosingTurn(runner, queue) : (callersTurn(queue) ?? queue.root));
  if (queue && !parent && !currentCall()?.turn?.wasRolledBack) return startManually(runner, queue, step);
  return startWithin(runner, parent ?? queue?.root, step);
}

async function startWithin(runner: QueryRunner, parent: Turn | undefined, step: Step): Promise<void> {
  refuseIfRolledBack();
  if (isInternal()) currentCall()!.hasOwnTransaction = true;
  if (!parent) return step();
  await inTurn(runner, { name: 'startTransaction()', parent, isExclusive: true }, (turn) => within({ turn }, step));
}

/** Lets the writes that are under way in the transaction finish, and then ends it without waiting for anybody. */
async function endTransaction(
  runner: QueryRunner,
  step: Step,
  letFinish: (queue: TurnQueue, turn: Turn) => Promise<void>,
): Promise<void> {
  refuseIfRolledBack();
  const queue = peekQueue(runner);
  if (!queue) return step();
  const own = callersTurn(queue);
  const { turn: latest } = currentScope();
  // `catch { rollback }` after a start that failed must not end the transaction that it was waiting for.
  if (!own && latest && failed.has(latest)) throw new TransactionNotStartedError();
  const turn = own ?? queue.manual ?? queue.root;
  if (turn === queue.root && queue.isTaken(turn) && sharesRunner(dataSourceOf(runner))) {
    // The open transaction is somebody else's.
    return inTurn(runner, { name: 'The end of a transaction', parent: turn, isExclusive: true }, (held) =>
      within({ turn: held }, step),
    );
  }
  if (turn.unfinished > 0) await letFinish(queue, turn);
  await within({ turn: turn === queue.root ? undefined : turn, skipsQueue: true }, step);
}

export function commitTransaction(runner: QueryRunner, step: Step): Promise<void> {
  return endTransaction(runner, step, (queue, turn) => queue.settled(turn));
}

export function rollbackTransaction(runner: QueryRunner, step: Step): Promise<void> {
  return endTransaction(runner, step, async (queue, turn) => {
    // It waits for the database, but never for the application: a listener may be stuck.
    const deadline = performance.now() + LONGEST_ROLLBACK_WAIT;
    do await nextLoop();
    while (turn.unfinished > 0 && queue.watchdog.isBusy && performance.now() < deadline);
    // Writes beside a nested transaction that was opened by hand belong to the outer one, which goes on.
    const isOwnLevel = turn.state === 'holding' && turn !== queue.root && !(turn instanceof ManualTurn);
    if (isOwnLevel || depthOf(runner) <= 1) queue.cancelInside(turn, ROLLED_BACK);
  });
}

/** Called before the listeners that follow a commit or a rollback, which run outside the transaction's turn. */
export function afterTransaction(runner: QueryRunner, isCommitted: boolean): void {
  (isCommitted ? noteCommit : noteRollback)(runner);
  const queue = peekQueue(runner);
  if (!queue) return;
  const { manual } = queue;
  if (manual && !runner.isTransactionActive) {
    if (!isCommitted) queue.rolledBack(manual);
    queue.end(manual);
  }
  const turn = callersTurn(queue);
  if (!turn || currentScope().actor === 'guard') return;
  if (isInternal() ? turn === currentCall()!.turn : turn.depth === depthOf(runner)) queue.end(turn);
}

/** The manager of the `transaction()` on this data source that the caller is inside of. */
export function enclosingManager(dataSource: DataSource): EntityManager | undefined {
  let { turn } = currentScope();
  while (turn && !(turn.manager && dataSourceOf(turn.manager) === dataSource)) turn = turn.outer;
  if (!turn) return undefined;
  const transaction = turn;
  // A validation that nobody awaits may outlast the transaction, and then goes on with a connection of its own.
  return Object.defineProperty(dataSource.createEntityManager(), 'queryRunner', {
    get: () => transaction.manager?.queryRunner,
  });
}
