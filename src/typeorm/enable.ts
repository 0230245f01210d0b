import type { DataSource, EntityManager, QueryRunner, SelectQueryBuilder, ObjectLiteral } from 'typeorm';
import { RuleConfigError } from '../core/rule/errors';
import { markEnabled, noteEntities, optionsOf, type ValidationOptions } from './table/data-sources';
import { guardManager, wrap } from './guard/manager';
import { guardBuilder } from './guard/query-builder';
import { guardQueryRunner } from './guard/query-runner';
import { ValidationSubscriber } from './subscriber';

function subscribe(dataSource: DataSource): void {
  const { subscribers } = dataSource;
  noteEntities(dataSource);
  if (!subscribers.some((subscriber) => subscriber instanceof ValidationSubscriber))
    subscribers.push(new ValidationSubscriber());
}

function guard(dataSource: DataSource): void {
  guardManager(dataSource.manager);
  wrap(dataSource, 'createEntityManager', (create, runner) => {
    const manager = create(runner) as EntityManager;
    guardManager(manager);
    if (runner) guardQueryRunner(runner as QueryRunner);
    return manager;
  });
  wrap(dataSource, 'createQueryBuilder', (create, ...parameters) =>
    guardBuilder(create(...parameters) as SelectQueryBuilder<ObjectLiteral>),
  );
  // Every initialize() rebuilds the subscribers here, before it runs any migration.
  wrap(dataSource as unknown as { buildMetadatas: unknown }, 'buildMetadatas', async (build) => {
    await build();
    subscribe(dataSource);
  });
  subscribe(dataSource);
}

/**
 * Makes the data source's writes reject invalid records. It may be called before or after `initialize()`, and again to
 * change the options. No other data source is affected.
 *
 * @example
 * await enableValidation(dataSource).initialize();
 */
export function enableValidation<Source extends DataSource>(
  dataSource: Source,
  options: ValidationOptions = {},
): Source {
  const unknown = Object.keys(options).find((name) => name !== 'infer' && name !== 'savepoints');
  if (unknown)
    throw new RuleConfigError(`enableValidation() has no option "${unknown}". It takes infer and savepoints.`);
  if (dataSource.options.type === 'mongodb') throw new RuleConfigError('enableValidation() needs an SQL database.');
  if (!optionsOf(dataSource)) guard(dataSource);
  markEnabled(dataSource, options);
  return dataSource;
}
