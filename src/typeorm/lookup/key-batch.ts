import type { Field } from '../../core/run/field';
import { groupBy } from '../../core/util/values';
import { type Column, fingerprint } from '../table/metadata';
import { RowRun } from '../row/row-run';
import { PendingKey } from '../row/foreign-key';
import type { Row } from '../row/row';
import type { LookupState } from './shared-state';
import { rowOf } from './keys';
import type { Key } from './sql/key-query';
import { parentsOf } from './sql/key-set';
import type { FilteredTable } from './sql/filtered-table';
import type { Target } from './target';

/** One key that a field asks about. */
export interface LookupKey {
  readonly field: Field;
  readonly key: Key;
  /** Set when the key is taken, for `unique`, or found, for `exist`. */
  isMatched: boolean;
}

/** The keys of one rule that are looked up in the same rows. */
export interface KeyBatch {
  readonly state: LookupState;
  readonly target: Target;
  readonly rows: FilteredTable;
  /** A record of the same call matters if it changes one of these: the key, or what decides whether a row counts. */
  readonly watchedColumns: readonly Column[];
  readonly lookups: readonly LookupKey[];
}

const tableOf = (field: Field) => rowOf(field)?.table;
const prefixOf = ({ run }: Field) => (run instanceof RowRun ? run.prefix : '');

/** Groups the fields by where they lie, since one class can be embedded in several places. */
export function bySite(fields: readonly Field[]): (readonly Field[])[] {
  const [table, prefix] = [tableOf(fields[0]!), prefixOf(fields[0]!)];
  if (fields.every((field) => tableOf(field) === table && prefixOf(field) === prefix)) return [fields];
  return [...groupBy(fields, tableOf).values()].flatMap((group) => [...groupBy(group, prefixOf).values()]);
}

/** Whether the record is stored, and the value of one of these columns is neither given nor loaded. */
export function lacksAny(row: Row | undefined, columns: readonly Column[]): boolean {
  return row !== undefined && !row.isNew && columns.some((column) => row.written(column) === undefined);
}

/** Whether the field's attribute, which was not loaded, has turned out to be empty. */
export function isBlank(field: Field, key: Key, { parts }: Target): boolean {
  if (field.value !== undefined || !field.step.skipOnEmpty) return false;
  return parts.some(({ attribute }, at) => attribute === field.attribute && key[at] === null);
}

/** A text that is equal for equal keys of one target. */
export function spell({ name }: Target, key: Key): string {
  return name + fingerprint(key.map((value) => (value instanceof PendingKey ? null : value))) + parentsOf(key);
}
