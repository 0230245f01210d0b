import type { QueryRunner } from 'typeorm';
import { dataSourceOf } from '../table/data-sources';
import { inherited } from './inherited';
import { guardBroadcaster } from './broadcaster';
import { TRANSACTION_STEPS } from './rollback';
import { currentScope } from './scope';
import { inLine, sharesRunner, takeTurn } from './turns';

// Any other WITH may hold a write.
const SELECT = /^\s*(?:select\b|with rules_input)/i;
const SAVEPOINT = /^savepoint\b/i;

function query(this: QueryRunner, sql: string, parameters?: unknown, isStructured?: boolean): Promise<unknown> {
  const { reads, internal, isRecording } = currentScope();
  const isRead = SELECT.test(sql);
  if (!isRead && reads && !SAVEPOINT.test(sql)) reads.clear();
  const repeated = isRead && internal?.isActive ? reads?.take(sql, parameters) : undefined;
  if (repeated) return Promise.resolve(repeated.result);

  const send = () => inherited(this, 'query').call(this, sql, parameters, isStructured) as Promise<unknown>;
  const task =
    isRead && isRecording && reads ? () => send().then((result) => reads.record(sql, parameters, result)) : send;
  const dataSource = dataSourceOf(this);
  // On a shared connection a read cannot be undone, and making it wait for every transaction would gain nothing.
  if (isRead && sharesRunner(dataSource)) return task();
  // A subscriber to queries may send queries of its own, which have to be let in.
  const isObserved = dataSource.subscribers.some(
    (subscriber) => 'beforeQuery' in subscriber || 'afterQuery' in subscriber,
  );
  return isObserved ? takeTurn(this, task) : inLine(this, task);
}

function transactionStep(name: keyof typeof TRANSACTION_STEPS) {
  return function (this: QueryRunner, ...parameters: unknown[]): Promise<void> {
    return takeTurn(this, async () => {
      await inherited(this, name).apply(this, parameters);
      TRANSACTION_STEPS[name](this);
    });
  };
}

const GUARD = {
  query,
  startTransaction: transactionStep('startTransaction'),
  commitTransaction: transactionStep('commitTransaction'),
  rollbackTransaction: transactionStep('rollbackTransaction'),
};

/** Makes everything that goes through this runner, raw SQL included, wait for a write that is under way on it. */
export function guardQueryRunner(runner: QueryRunner): void {
  if (Object.hasOwn(runner, 'commitTransaction')) return;
  Object.assign(runner, GUARD);
  guardBroadcaster(runner);
}
