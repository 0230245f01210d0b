import type { EntityManager, QueryRunner } from 'typeorm';
import { dataSourceOf } from './data-sources';

/**
 * Reads through the manager's own connection, so that its open transaction is seen. A manager without one borrows a
 * connection to the primary, since a replica may lag, and gives it back at once, so that a pool of one is enough.
 */
export async function onPrimary<T>(manager: EntityManager, read: (runner: QueryRunner) => Promise<T>): Promise<T> {
  if (manager.queryRunner) return read(manager.queryRunner);
  const runner = dataSourceOf(manager).createQueryRunner('master');
  try {
    return await read(runner);
  } finally {
    await runner.release();
  }
}

export function inBatches<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
