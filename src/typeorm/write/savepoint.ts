import type { QueryRunner } from 'typeorm';
import { dataSourceOf } from '../data-sources';
import { familyOf } from '../family';

export interface Savepoint {
  release(): Promise<unknown>;
  rollBack(): Promise<unknown>;
}

let count = 0;

/** Opens a savepoint in the runner's transaction, or gives nothing where the driver has none. */
export async function openSavepoint(runner: QueryRunner): Promise<Savepoint | undefined> {
  const dataSource = dataSourceOf(runner);
  if (familyOf(dataSource) === 'other') {
    if (dataSource.driver.transactionSupport !== 'nested') return undefined;
    await runner.startTransaction();
    return { release: () => runner.commitTransaction(), rollBack: () => runner.rollbackTransaction() };
  }
  // Plain SQL, because TypeORM's nested transaction would tell subscribers of a commit that is none.
  const name = `rules_${(count += 1)}`;
  const release = () => runner.query(`RELEASE SAVEPOINT ${name}`);
  await runner.query(`SAVEPOINT ${name}`);
  return { release, rollBack: () => runner.query(`ROLLBACK TO SAVEPOINT ${name}`).then(release) };
}
