import type { EntityManager, QueryRunner } from 'typeorm';
import { dataSourceOf } from '../table/data-sources';
import { inherited, type Method } from './inherited';
import { guardBuilder } from './query-builder';
import { guardedSave } from './save';
import { carryOut, currentScope, within } from './scope';
import { resume, runnerFor, sharesRunner, takeTurn, type Turn } from './turns';

/** Replaces a method on this object alone. */
export function wrap<Name extends string>(
  object: Record<Name, unknown>,
  name: Name,
  wrapper: (original: (...parameters: unknown[]) => unknown, ...parameters: unknown[]) => unknown,
): void {
  const original = (object[name] as Method).bind(object);
  object[name] = (...parameters: unknown[]) => wrapper(original, ...parameters);
}

function runnerOf(manager: EntityManager): QueryRunner | undefined {
  return runnerFor(dataSourceOf(manager), manager.queryRunner);
}

function proceed(manager: EntityManager, name: string, parameters: unknown[]): Promise<unknown> {
  return inherited(manager, name).apply(manager, parameters) as Promise<unknown>;
}

/** A manager whose work is part of the current turn, whoever calls it. */
function managerOfTurn(runner: QueryRunner, turn: Turn | undefined): EntityManager {
  const { manager: common } = runner;
  const manager = dataSourceOf(runner).createEntityManager(runner);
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

function transaction(this: EntityManager, ...parameters: unknown[]): Promise<unknown> {
  const runner = runnerOf(this);
  // A transaction on a connection of its own can undo nobody else's work.
  if (!runner || !(sharesRunner(dataSourceOf(this)) || runner.isTransactionActive))
    return proceed(this, 'transaction', parameters);
  return takeTurn(runner, async () => {
    const own = managerOfTurn(runner, currentScope().turn);
    const withOwn = (parameter: unknown) =>
      typeof parameter === 'function' ? () => (parameter as (manager: EntityManager) => unknown)(own) : parameter;
    return proceed(this, 'transaction', parameters.map(withOwn));
  });
}

function save(this: EntityManager, ...parameters: unknown[]): Promise<unknown> {
  const runner = runnerOf(this);
  return takeTurn(runner, () => guardedSave(this, runner, parameters, () => proceed(this, 'save', parameters)));
}

function upsert(this: EntityManager, ...parameters: unknown[]): Promise<unknown> {
  return within({ loneRecord: parameters[1] }, () => proceed(this, 'upsert', parameters));
}

/** These run no rules, but open a transaction whose rollback must not take other writes with it. */
function removal(name: string) {
  return function (this: EntityManager, ...parameters: unknown[]): Promise<unknown> {
    return takeTurn(runnerOf(this), () => carryOut('unchecked', () => proceed(this, name, parameters)));
  };
}

const GUARD = {
  save,
  upsert,
  transaction,
  remove: removal('remove'),
  softRemove: removal('softRemove'),
  recover: removal('recover'),
};

/** Guards the writes that do not end in one query builder's `execute()`. */
export function guardManager(manager: EntityManager): void {
  Object.assign(manager, GUARD);
}
