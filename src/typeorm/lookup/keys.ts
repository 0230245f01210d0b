import { Attribute } from '../../core/rule/attribute';
import type { Field } from '../../core/run/field';
import { isEmpty } from '../../core/util/values';
import { MALFORMED, toParameter, UNFIT } from '../table/column-parameter';
import { holdsEmpty } from '../table/empty-values';
import { type Column, isRecord, valueIn } from '../table/metadata';
import { RowRun } from '../row/row-run';
import { PendingKey } from '../row/foreign-key';
import type { Row } from '../row/row';
import type { Key } from './sql/key-query';
import type { KeyPart } from './target';

export function rowOf({ run }: Field): Row | undefined {
  return run instanceof RowRun ? run.row : undefined;
}

function parameterFor(column: Column, value: unknown, storedIn: Column | null = column): unknown {
  if (value instanceof PendingKey) return value;
  // An empty value that its column cannot hold is written as null.
  const isNull = value === undefined || (isEmpty(value) && !holdsEmpty(storedIn ?? column, value));
  return toParameter(column, isNull ? null : value, storedIn);
}

/** The row's own metadata for a column that may belong to another entity of its hierarchy. */
export function ownColumn(row: Row, column: Column): Column {
  if (column.entityMetadata === row.table.metadata) return column;
  return row.table.metadata.findColumnWithDatabaseName(column.databaseName) ?? column;
}

/** What these columns of the row will hold after the write. */
export function keyIn(row: Row, columns: readonly Column[]): Key {
  return columns.map((column) => {
    const value = row.written(ownColumn(row, column));
    // The database fills in an expression or a generated key, so no other value is known to equal it.
    const isUnknown =
      typeof value === 'function' ||
      (value === undefined && (column.isGenerated || typeof column.default === 'function'));
    return isUnknown ? UNFIT : parameterFor(column, value);
  });
}

/** Whether the row will be soft-deleted after the write. */
export function isDeleted(row: Row): boolean {
  const column = row.table.metadata.deleteDateColumn;
  return column !== undefined && !isEmpty(row.written(column));
}

export function toKey(columns: readonly Column[], values: readonly unknown[]): Key {
  return columns.map((column, at) => toParameter(column, values[at]));
}

/** The part of a key that our own column is going to hold. */
function writtenPart(run: RowRun, { attribute, theirs, inRelated }: KeyPart, ours: Column): unknown {
  const written = run.row.written(ours);
  if (written !== undefined) return parameterFor(theirs, written, ours);
  // A related object without a key, which nothing is going to insert.
  const isRelation = inRelated !== undefined && run.memberOf(attribute)?.relation !== undefined;
  if (isRelation && !isEmpty(run.read(new Attribute(attribute)))) return MALFORMED;
  return typeof ours.default === 'function' ? UNFIT : parameterFor(theirs, null);
}

/** The part of a key that `value` gives. A relation can hold a record or, as after `loadRelationIds`, a bare key. */
function givenPart(value: unknown, { theirs, storedIn, inRelated }: KeyPart, row: Row | undefined): unknown {
  if (!inRelated || !isRecord(value)) return parameterFor(theirs, value, storedIn);
  const key = valueIn(inRelated, value);
  if (key !== undefined && key !== null) return parameterFor(theirs, key, storedIn);
  return row?.siblings?.get(value)?.isNew ? new PendingKey(value) : MALFORMED;
}

/** The key that a field asks about. `item` replaces the attribute's value, for one item of a list. */
export function keyOf(field: Field, parts: readonly KeyPart[], item?: { readonly value: unknown }): Key {
  const { run } = field;
  return parts.map((part) => {
    if (item && part.attribute === field.attribute) return givenPart(item.value, part, rowOf(field));
    if (part.ours && run instanceof RowRun) return writtenPart(run, part, part.ours);
    return givenPart(run.read(new Attribute(part.attribute)), part, rowOf(field));
  });
}
