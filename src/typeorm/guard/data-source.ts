import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { within } from '../connection/scope';
import { statementKind } from '../connection/statement-kind';
import { inTurn, noteRunnerTaken, parentFor, peekQueue, sharedRunnerOf, sharesRunner } from '../connection/turns';
import { forgetEntities, noteEntities } from '../table/data-sources';
import { guardManager } from './manager';
import { guardBuilders } from './query-builder';
import { guardQueryRunner, releaseForGood } from './query-runner';
import { ValidationSubscriber } from './subscriber';
import { installer, proceed } from './wrap';

function subscribe(dataSource: DataSource): void {
  const { subscribers } = dataSource;
  noteEntities(dataSource);
  if (!subscribers.some((subscriber) => subscriber instanceof ValidationSubscriber))
    subscribers.push(new ValidationSubscriber());
}

const install = installer({
  /** `createQueryRunner()` calls it too, so this is where every runner passes. */
  createEntityManager(this: DataSource, ...parameters: unknown[]): EntityManager {
    const manager = proceed<EntityManager>(this, 'createEntityManager', parameters);
    const runner = parameters[0] as QueryRunner | undefined;
    guardBuilders(this);
    guardManager(manager);
    if (runner) guardQueryRunner(runner);
    if (runner && sharesRunner(this)) noteRunnerTaken(runner);
    return manager;
  },

  /** Raw SQL that names no runner is no part of a transaction that somebody else has opened by hand. */
  query(this: DataSource, ...parameters: unknown[]): Promise<unknown> {
    const [sql, , given] = parameters;
    const send = () => proceed(this, 'query', parameters);
    const runner = given ? undefined : sharedRunnerOf(this);
    if (!runner || !peekQueue(runner)?.manual || statementKind(String(sql)) === 'read') return send();
    const request = { name: 'query()', parent: parentFor(runner, false), isExclusive: false };
    return inTurn(runner, request, (turn) => within({ turn }, send));
  },

  /** TypeORM's PostgreSQL driver calls `release()` until a runner is gone, and never yields to the event loop meanwhile. */
  async destroy(this: DataSource): Promise<void> {
    const { connectedQueryRunners = [] } = this.driver as { connectedQueryRunners?: QueryRunner[] };
    for (const runner of [...connectedQueryRunners]) await releaseForGood(runner);
    await proceed(this, 'destroy', []);
    forgetEntities();
  },

  /** Every `initialize()` rebuilds the subscribers here, before it runs any migration. */
  async buildMetadatas(this: DataSource): Promise<void> {
    await proceed(this, 'buildMetadatas', []);
    subscribe(this);
  },
});

/** Guards the data source's manager, and every manager, query builder and query runner that it makes from now on. */
export function guardDataSource(dataSource: DataSource): void {
  install(dataSource);
  guardBuilders(dataSource);
  guardManager(dataSource.manager);
  subscribe(dataSource);
  const shared = sharedRunnerOf(dataSource);
  if (!shared) return;
  guardQueryRunner(shared);
  guardManager(shared.manager);
}
