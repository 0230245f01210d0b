import type { DataSource, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { engineOf } from './driver-family';

// SQLite locks the whole database instead, and Oracle cannot lock a page of rows.
const LOCKING_DRIVERS = new Set(['mysql', 'mariadb', 'aurora-mysql', 'cockroachdb', 'mssql', 'sap']);

/** Makes the query lock the rows that it reads, no harder than an update of them would. It needs a transaction. */
export function lockRows(query: SelectQueryBuilder<ObjectLiteral>, { options: { type } }: DataSource): void {
  if (type === 'postgres' || type === 'aurora-postgres') query.setLock('for_no_key_update');
  else if (LOCKING_DRIVERS.has(type)) query.setLock('pessimistic_write');
}

/** Whether another connection can change a row between a check and its write. */
export function hasOtherWriters(dataSource: DataSource): boolean {
  const { driver, options } = dataSource;
  if (driver.transactionSupport === 'none' || options.type === 'sqljs') return false;
  return engineOf(dataSource) !== 'sqlite' || (options.database !== ':memory:' && options.database !== '');
}
