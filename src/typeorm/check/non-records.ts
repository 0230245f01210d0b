import { ValidationError } from '../../core/rule/errors';
import { type CallOptions, Session } from '../../core/run/session';
import { refuseNonModel } from '../../core/validate';
import { isList, isObject } from '../../core/util/values';
import type { Table } from '../table/table';

/** Throws if a list that is to be written has anything but objects in it. */
export function refuseNonRecords(table: Table, items: readonly unknown[], options: CallOptions = {}): void {
  const isOdd = (item: unknown) => !isObject(item) || isList(item);
  if (items.findIndex(isOdd) < 0) return;
  const session = new Session(options);
  for (const [index, item] of items.entries()) if (isOdd(item)) refuseNonModel(session, [index]);
  throw new ValidationError(table.type.name, session.collectIssues());
}
