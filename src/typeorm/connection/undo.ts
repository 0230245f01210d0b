import type { QueryRunner } from 'typeorm';
import { dataSourceOf } from '../table/data-sources';
import { within } from './scope';
import { levelOf } from './transaction-levels';

/** A transaction or a savepoint of the guard's own. Subscribers hear of no start, commit or rollback for it. */
export interface Undo {
  keep(): Promise<void>;
  rollBack(): Promise<void>;
}

/** How to open a savepoint, roll back to it and release it. */
type Commands = readonly [open: string, rollBack: string, release?: string];

const STANDARD: Commands = ['SAVEPOINT', 'ROLLBACK TO SAVEPOINT', 'RELEASE SAVEPOINT'];
const COMMANDS: Readonly<Record<string, Commands>> = {
  mssql: ['SAVE TRANSACTION', 'ROLLBACK TRANSACTION'],
  oracle: ['SAVEPOINT', 'ROLLBACK TO SAVEPOINT'],
};

/** MySQL ends a transaction at any DDL, as in a migration, and TypeORM still takes it for open. */
const NO_SUCH_SAVEPOINT = 1305;

let count = 0;

export function asGuard<Result>(action: () => Result): Result {
  return within({ actor: 'guard' }, action);
}

async function openTransaction(runner: QueryRunner): Promise<Undo> {
  await asGuard(() => runner.startTransaction());
  const level = levelOf(runner);
  return {
    keep: async () => (level?.isOver ? undefined : asGuard(() => runner.commitTransaction())),
    rollBack: async () => (level?.isOver ? undefined : asGuard(() => runner.rollbackTransaction())),
  };
}

/** In plain SQL, because a listener that commits would end TypeORM's nested transaction rather than its own. */
async function openSavepoint(runner: QueryRunner): Promise<Undo> {
  const [open, rollBack, release] = COMMANDS[dataSourceOf(runner).options.type] ?? STANDARD;
  const name = `rules_${(count += 1)}`;
  const level = levelOf(runner);
  const send = async (command: string | undefined) => {
    // The savepoint has ended with its transaction.
    if (!command || level?.isOver) return;
    try {
      await asGuard(() => runner.query(`${command} ${name}`));
    } catch (error) {
      if ((error as { errno?: number }).errno !== NO_SUCH_SAVEPOINT) throw error;
    }
  };
  await send(open);
  return {
    keep: () => send(release),
    async rollBack() {
      await send(rollBack);
      await send(release);
    },
  };
}

/** A savepoint in the runner's transaction, or else a transaction. Nothing where the driver has no such thing. */
export async function openUndo(runner: QueryRunner): Promise<Undo | undefined> {
  const { transactionSupport } = dataSourceOf(runner).driver;
  if (runner.isTransactionActive) return transactionSupport === 'nested' ? openSavepoint(runner) : undefined;
  return transactionSupport === 'none' ? undefined : openTransaction(runner);
}
