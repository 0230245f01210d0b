import type { EntityManager } from 'typeorm';
import type { Table } from '../table/table';
import { preparesTransactions } from '../connection/prepared-transactions';
import type { Call } from '../connection/scope';
import { RecordCopier } from '../check/copy-records';
import { mayAwaitApplication } from '../check/dependence';
import { isEnforced, warn } from '../check/mode';
import type { Write, WriteSetup } from '../write/write';
import type { CallSite } from './call';

/**
 * The manager through which a write's rules ask. One connection serves the whole call, unless a rule may wait for the
 * application, which could need another from the same pool. Subscribers that prepare a connection overrule that.
 */
function managerForRules(site: CallSite, { setup, tables, isWrapped }: CheckedCall<Write>): EntityManager {
  const given = setup.manager;
  const { manager } = site.runner!;
  if (!site.isBorrowed) return given;
  const [table] = tables as [Table];
  const hearsLoads = tables.some((each) => each.subscribersTo('afterLoad').length > 0);
  if (hearsLoads || preparesTransactions(table) || !(isWrapped || tables.some(mayAwaitApplication))) return manager;
  // typeorm-transactional turns the data source's manager into that of the current transaction.
  return given.queryRunner ? table.dataSource.createEntityManager() : given;
}

/** A call of a write method that runs rules. */
export interface CheckedCall<Kind extends Write> {
  /** The tables that it may write, its own first. */
  readonly tables: readonly Table[];
  readonly setup: Omit<WriteSetup, 'runner' | 'table' | 'isDryRun'>;
  /** Whether the application's own wrapper stands between the guard and TypeORM. */
  readonly isWrapped?: boolean;
  /** Makes the write. For a dry run it gets a copier, and must not let the rules reach the caller's objects. */
  create(setup: WriteSetup, copier: RecordCopier | undefined): Kind;
  /** Lets TypeORM write. In the mode `report` there is no write that could change anything. */
  proceed(write: Kind | undefined): Promise<unknown>;
}

/** Runs the rules of the tables in the mode `report` on copies, and then the others on the call itself. */
export function performChecked<Kind extends Write>(site: CallSite, checked: CheckedCall<Kind>): Promise<unknown> {
  const { tables } = checked;
  const { callsListeners, opensTransaction, locale, context } = checked.setup;
  const setup: WriteSetup = {
    manager: managerForRules(site, checked),
    runner: site.runner!,
    table: tables[0]!,
    callsListeners,
    opensTransaction,
    locale,
    context,
    isDryRun: false,
  };
  return (tables.every(isEnforced) ? enforce : reportFirst)(site.call, checked, setup);
}

function enforce<Kind extends Write>(call: Call, checked: CheckedCall<Kind>, setup: WriteSetup): Promise<unknown> {
  const write = (call.hooks = checked.create(setup, undefined));
  return write.perform(() => checked.proceed(write));
}

async function reportFirst<Kind extends Write>(call: Call, checked: CheckedCall<Kind>, setup: WriteSetup) {
  try {
    const dryRun = (call.hooks = checked.create({ ...setup, isDryRun: true }, new RecordCopier()));
    await dryRun.report();
  } catch (error) {
    warn(setup.table, 'the validation', error);
  }
  call.hooks = undefined;
  const hasMore = checked.tables.some((table) => table.isChecked && isEnforced(table));
  return await (hasMore ? enforce(call, checked, setup) : checked.proceed(undefined));
}
