import type { QueryRunner } from 'typeorm';
import { dataSourceOf } from '../table/data-sources';
import { familyOf } from '../table/driver-family';

export interface Savepoint {
  release(): Promise<unknown>;
  rollBack(): Promise<unknown>;
}

/** MySQL ends a transaction at any DDL, as in a migration, and TypeORM still takes it for open. */
const NO_SUCH_SAVEPOINT = 1305;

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
  const end = (command: string) =>
    runner.query(`${command} ${name}`).catch((error: { errno?: number }) => {
      if (error.errno !== NO_SUCH_SAVEPOINT) throw error as Error;
    });
  const release = () => end('RELEASE SAVEPOINT');
  await runner.query(`SAVEPOINT ${name}`);
  return { release, rollBack: () => end('ROLLBACK TO SAVEPOINT').then(release) };
}
