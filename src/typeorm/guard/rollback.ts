import type { QueryRunner } from 'typeorm';
import { peekState } from '../../core/state';
import { remember } from '../../core/values';
import { markRemoved, markStored } from '../stored-mark';
import type { Table } from '../table';

// A record whose insert is rolled back is new again. With a natural key, a retry would otherwise pass for an update of
// whichever row has that key by then.

/** Per runner, the records that each level of its open transaction has inserted. */
const levels = new WeakMap<QueryRunner, object[][]>();

export const TRANSACTION_STEPS = {
  startTransaction(runner: QueryRunner): void {
    remember(levels, runner, () => []).push([]);
  },
  commitTransaction(runner: QueryRunner): void {
    const open = levels.get(runner);
    for (const record of open?.pop() ?? []) open?.at(-1)?.push(record);
  },
  rollbackTransaction(runner: QueryRunner): void {
    levels.get(runner)?.pop()?.forEach(markRemoved);
  },
};

/** Marks the record as stored for as long as the runner's transaction, if it has one, is not rolled back. */
export function markWritten(runner: QueryRunner | undefined, table: Table, record: object): void {
  const level = runner && levels.get(runner)?.at(-1);
  const isNatural = () => !table.metadata.primaryColumns.some((column) => column.isGenerated);
  if (level && !peekState(record)?.stored && isNatural()) level.push(record);
  markStored(table, record);
}
