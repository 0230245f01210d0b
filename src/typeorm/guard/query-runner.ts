import type { DataSource, QueryRunner } from 'typeorm';
import { guardBroadcaster } from './broadcaster';
import { TRANSACTION_STEPS } from './rollback';
import { currentScope } from './scope';
import { inLine, sharesRunner, takeTurn } from './turns';

type Query = (sql: string, parameters?: unknown, isStructured?: boolean) => Promise<unknown>;

// Any other WITH may hold a write.
const SELECT = /^\s*(?:select\b|with rules_input)/i;
const SAVEPOINT = /^savepoint\b/i;
const guarded = new WeakSet<QueryRunner>();

function guardQueries(runner: QueryRunner, dataSource: DataSource): void {
  const send = runner.query.bind(runner) as Query;
  const query: Query = (sql, parameters, isStructured) => {
    const { reads, isInternal, isRecording } = currentScope();
    const isRead = SELECT.test(sql);
    if (!isRead && !SAVEPOINT.test(sql)) reads?.clear();
    const repeated = isRead && isInternal ? reads?.take(sql, parameters) : undefined;
    if (repeated) return Promise.resolve(repeated.result);

    const task = async () => {
      const result = await send(sql, parameters, isStructured);
      if (isRead && isRecording) reads?.record(sql, parameters, result);
      return result;
    };
    // On a shared connection a read cannot be undone, and making it wait for every transaction would gain nothing.
    if (isRead && sharesRunner(dataSource)) return task();
    const isObserved = dataSource.subscribers.some(
      (subscriber) => 'beforeQuery' in subscriber || 'afterQuery' in subscriber,
    );
    return isObserved ? takeTurn(runner, task) : inLine(runner, task);
  };
  runner.query = query as QueryRunner['query'];
}

/** Makes everything that goes through this runner, raw SQL included, wait for a write that is under way on it. */
export function guardQueryRunner(runner: QueryRunner, dataSource: DataSource): void {
  if (guarded.has(runner)) return;
  guarded.add(runner);
  guardQueries(runner, dataSource);
  guardBroadcaster(runner);
  for (const name of ['startTransaction', 'commitTransaction', 'rollbackTransaction'] as const) {
    const original = runner[name].bind(runner) as (...parameters: unknown[]) => Promise<void>;
    runner[name] = (...parameters: unknown[]) =>
      takeTurn(runner, () => original(...parameters).then(() => TRANSACTION_STEPS[name](runner)));
  }
}
