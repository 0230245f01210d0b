import type { QueryRunner } from 'typeorm';
import { peekState } from '../../core/record/state';

import { markRemoved, markStored } from '../row/snapshot';
import type { Table } from '../table/table';

// A record whose insert is rolled back is new again. With a natural key, a retry would otherwise pass for an update of
// whichever row has that key by then.

/** Per runner, the records that each level of its open transaction has inserted. */
const LEVELS = Symbol('levels');

function levelsOf(runner: QueryRunner): object[][] {
  return ((runner as { [LEVELS]?: object[][] })[LEVELS] ??= []);
}

export const TRANSACTION_STEPS = {
  startTransaction(runner: QueryRunner): void {
    levelsOf(runner).push([]);
  },
  commitTransaction(runner: QueryRunner): void {
    const open = levelsOf(runner);
    for (const record of open.pop() ?? []) open.at(-1)?.push(record);
  },
  rollbackTransaction(runner: QueryRunner): void {
    levelsOf(runner).pop()?.forEach(markRemoved);
  },
};

/** Marks the record as stored for as long as the runner's transaction, if it has one, is not rolled back. */
export function markWritten(runner: QueryRunner | undefined, table: Table, record: object): void {
  const level = runner && levelsOf(runner).at(-1);
  if (level && !peekState(record)?.stored && !table.metadata.primaryColumns.some(({ isGenerated }) => isGenerated))
    level.push(record);
  markStored(table, record);
}
