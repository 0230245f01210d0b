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

const OPTIONS: Record<keyof ValidationOptions, [expected: string, isValid: (value: unknown) => boolean]> = {
  infer: ["true, false or 'exact'", (value) => typeof value !== 'string' || value === 'exact'],
  savepoints: ['true or false', (value) => typeof value !== 'string'],
  lookupSql: ["'portable'", (value) => value === 'portable'],
  turnTimeout: ['a number of milliseconds', (value) => typeof value === 'number' && value > 0],
};

function checkOptions(options: ValidationOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTIONS, name)) {
      throw new RuleConfigError(
        `enableValidation() has no option "${name}". It takes ${Object.keys(OPTIONS).join(', ')}.`,
      );
    }
    const [expected, isValid] = OPTIONS[name as keyof ValidationOptions];
    if (value !== undefined && !isValid(value)) {
      throw new RuleConfigError(`Option "${name}" of enableValidation() takes ${expected}.`);
    }
  }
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
  checkOptions(options);
  if (dataSource.options.type === 'mongodb') throw new RuleConfigError('enableValidation() needs an SQL database.');
  if (!optionsOf(dataSource)) guard(dataSource);
  markEnabled(dataSource, options);
  return dataSource;
}
