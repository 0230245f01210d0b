import type { EntityManager } from 'typeorm';
import type { Table } from '../table/table';
import { preparesTransactions } from '../write/connection';
import { mayAwaitApplication } from '../write/dependence';
import type { Write } from '../write/write';
import type { CallSite } from './call';

/**
 * The manager through which a write's rules ask. One connection serves the whole call, unless a rule may wait for the
 * application, which could need another from the same pool. Subscribers that prepare a connection overrule that.
 */
export function managerForRules(site: CallSite, given: EntityManager, tables: readonly Table[]): EntityManager {
  const { manager } = site.runner!;
  if (!site.isBorrowed) return given;
  const [table] = tables as [Table];
  const hearsLoads = tables.some((each) => each.subscribersTo('afterLoad').length > 0);
  if (hearsLoads || preparesTransactions(table) || !tables.some(mayAwaitApplication)) return manager;
  // typeorm-transactional turns the data source's manager into that of the current transaction.
  return given.queryRunner ? table.dataSource.createEntityManager() : given;
}

/** Lets the write follow TypeORM's work on the call, and carries it out. */
export function perform<Result>({ call }: CallSite, write: Write, statements: () => Promise<Result>): Promise<Result> {
  call.hooks = write;
  return write.perform(statements);
}
