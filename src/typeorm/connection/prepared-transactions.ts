import { engineOf } from '../table/driver-family';
import type { Table } from '../table/table';

/** Whether a subscriber prepares each transaction, as by naming the tenant for row-level security. */
export function preparesTransactions(table: Table): boolean {
  const isPreparing = (subscriber: object) =>
    'beforeTransactionStart' in subscriber || 'afterTransactionStart' in subscriber;
  return engineOf(table.dataSource) !== 'sqlite' && table.dataSource.subscribers.some(isPreparing);
}
