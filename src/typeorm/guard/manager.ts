import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { guardBuilder } from './query-builder';
import { guardedSave } from './save';
import { currentScope, within } from './scope';
import { resume, runnerFor, sharesRunner, takeTurn, type Turn } from './turns';

type Method = (...parameters: unknown[]) => unknown;

/** Replaces a method on this object alone. */
export function wrap<Name extends string>(
  object: Record<Name, unknown>,
  name: Name,
  wrapper: (original: Method, ...parameters: unknown[]) => unknown,
): void {
  const original = (object[name] as Method).bind(object);
  object[name] = (...parameters: unknown[]) => wrapper(original, ...parameters);
}

/** A manager whose work is part of the current turn, whoever calls it. */
function managerOfTurn(dataSource: DataSource, runner: QueryRunner, turn: Turn | undefined): EntityManager {
  const { manager: common } = runner;
  const manager = dataSource.createEntityManager(runner);
  // Creating a manager makes it the runner's own, but others share that runner.
  Object.assign(runner, { manager: common });
  for (const name of ['save', 'remove', 'softRemove', 'recover', 'query', 'clear', 'transaction'] as const) {
    wrap(manager, name, (original, ...parameters) => resume(turn, () => original(...parameters)));
  }
  wrap(manager, 'createQueryBuilder', (original, ...parameters) =>
    guardBuilder(original(...parameters) as Parameters<typeof guardBuilder>[0], turn),
  );
  return manager;
}

function guardTransactions(manager: EntityManager, dataSource: DataSource): void {
  wrap(manager, 'transaction', (transaction, ...parameters) => {
    const runner = runnerFor(dataSource, manager.queryRunner);
    // A transaction on a connection of its own can undo nobody else's work.
    if (!runner || !(sharesRunner(dataSource) || runner.isTransactionActive)) return transaction(...parameters);
    return takeTurn(runner, async () => {
      const own = managerOfTurn(dataSource, runner, currentScope().turn);
      return transaction(
        ...parameters.map((parameter) =>
          typeof parameter === 'function' ? () => (parameter as Method)(own) : parameter,
        ),
      );
    });
  });
}

/** Guards the writes that do not end in one query builder's `execute()`. */
export function guardManager(manager: EntityManager, dataSource: DataSource): void {
  wrap(manager, 'save', (save, ...parameters) => {
    const runner = runnerFor(dataSource, manager.queryRunner);
    return takeTurn(runner, () =>
      guardedSave(manager, runner, parameters, () => save(...parameters) as Promise<unknown>),
    );
  });
  // These run no rules, but open a transaction whose rollback must not take other writes with it.
  for (const name of ['remove', 'softRemove', 'recover'] as const) {
    wrap(manager, name, (original, ...parameters) =>
      takeTurn(runnerFor(dataSource, manager.queryRunner), async () =>
        within({ write: 'unchecked', isInternal: true }, () => original(...parameters)),
      ),
    );
  }
  wrap(manager, 'upsert', (upsert, ...parameters) =>
    within({ loneRecord: parameters[1] }, () => upsert(...parameters)),
  );
  guardTransactions(manager, dataSource);
}
