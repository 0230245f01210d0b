import type { DataSource, QueryRunner } from 'typeorm';
import { type Call, currentCall, within } from '../connection/scope';
import type { Turn } from '../connection/turn';
import { inTurn, parentFor, queueOf, sharedRunnerOf } from '../connection/turns';
import { hasSubscribers } from '../table/table';
import { countGuardedRunners, guardQueryRunner } from './query-runner';

/** A call of a write method, as far as its connection is concerned. */
export interface CallRequest {
  /** What an error calls it. */
  readonly name: string;
  readonly dataSource: DataSource;
  /** The runner of the caller's manager or query builder. */
  readonly runner: QueryRunner | undefined;
  /** Whether it runs rules, and so has to know its connection beforehand. */
  readonly isChecked: boolean;
  /** Whether what its rules read must stay as it is until it has written, or it may have to take its write back. */
  readonly isIsolated: boolean;
  /** Whether TypeORM opens a transaction for it where none is open. */
  readonly opensTransaction: boolean;
  readonly isChunked?: boolean;
  /** Whether its rules may call the application's code, and hand it their manager. */
  readonly callsOut: boolean;
}

/** Where a call runs. */
export interface CallSite {
  readonly call: Call;
  /** Missing where TypeORM is going to take a connection from the pool. */
  readonly runner: QueryRunner | undefined;
  /** Whether the guard took the runner from the pool, and has to hand it to TypeORM. */
  readonly isBorrowed: boolean;
}

/** Runs `task` in the call's turn and scope, in which everything counts as TypeORM's own work. */
export async function intercept<Result>(
  request: CallRequest,
  task: (site: CallSite) => Promise<Result>,
): Promise<Result> {
  const { name, dataSource, isIsolated, opensTransaction, isChunked = false } = request;
  const known = request.runner ?? sharedRunnerOf(dataSource);
  const guardedBefore = countGuardedRunners();
  // It takes a connection only with its first statement.
  const borrowed = !known && request.isChecked ? dataSource.createQueryRunner() : undefined;
  const runner = known ?? borrowed;
  // A test may have made `createQueryRunner()` give everybody the same one.
  const isShared = known !== undefined || (borrowed !== undefined && countGuardedRunners() === guardedBefore);
  const isAlone = !isShared && !request.callsOut && !hasSubscribers(dataSource);
  const outer = currentCall();
  const call: Call = {
    outer,
    turn: undefined,
    hooks: undefined,
    isChunked,
    isAlone,
    hasOwnTransaction: false,
    isOver: false,
  };
  const run = (turn?: Turn) => {
    call.turn = turn;
    return within({ turn, call, actor: 'typeorm' }, () => task({ call, runner, isBorrowed: borrowed !== undefined }));
  };
  try {
    if (!runner || isAlone) return await run();
    guardQueryRunner(runner);
    const parent = parentFor(runner, request.runner !== undefined);
    const isInTransaction = runner.isTransactionActive && !queueOf(runner).isTaken(parent);
    const isExclusive = isIsolated || (opensTransaction && !isInTransaction);
    return await inTurn(runner, { name, parent, isExclusive }, run);
  } finally {
    call.isOver = true;
    call.outer = call.turn = call.hooks = undefined;
    if (borrowed) await borrowed.release();
  }
}

/** The manager or query builder as it would be with this runner. TypeORM then neither takes another nor releases it. */
export function onRunner<Holder extends object>(holder: Holder, queryRunner: QueryRunner): Holder {
  return Object.assign(Object.create(holder) as Holder, { queryRunner });
}
