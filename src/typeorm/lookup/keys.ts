import { Attribute } from '../../core/rule/attribute';
import type { Field } from '../../core/run/field';
import { isEmpty } from '../../core/util/values';
import { MALFORMED, toParameter, UNFIT } from '../table/column-parameter';
import { type Column, isRecord, kindOf, valueIn } from '../table/metadata';
import { RecordRun } from '../row/row-run';
import { PendingKey, type Row } from '../row/row';
import type { Key } from './sql/key-set';
import type { KeyPart } from './target';

export function rowOf({ run }: Field): Row | undefined {
  return run instanceof RecordRun ? run.row : undefined;
}

function parameterFor(column: Column, value: unknown): unknown {
  if (value instanceof PendingKey) return value;
  // An empty value that the column cannot hold is written as null.
  return toParameter(column, value === undefined || (isEmpty(value) && !holdsEmpty(column, value)) ? null : value);
}

/** Whether the column can hold this empty value: null, `''` or `[]`. */
export function holdsEmpty(column: Column, value: unknown): boolean {
  const kind = kindOf(column);
  if (value === null || column.transformer || kind === 'json') return true;
  if (value !== '') return kind === 'list';
  if (column.referencedColumn) return false;
  if (kind === 'other') return /^(?:tsvector|tsquery|ltree|xml|varbit|bit varying)$/.test(String(column.type));
  return kind === 'text' || kind === 'binary' || (kind === 'enum' && column.enum?.includes('') === true);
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

/** The column's value in `value`, which is a related record or the key itself. */
function keyWithin(value: unknown, { theirs }: KeyPart, isRelation: boolean): unknown {
  if (!isRelation || !isRecord(value)) return value;
  return valueIn(theirs.referencedColumn ?? theirs, value) ?? MALFORMED;
}

/** The key that a field asks about. `item` replaces the attribute's value, for one item of a list. */
export function keyOf(field: Field, parts: readonly KeyPart[], item?: { readonly value: unknown }): Key {
  const { run } = field;
  const row = rowOf(field);
  return parts.map((part) => {
    const isItem = item !== undefined && part.attribute === field.attribute;
    const written = row && part.ours && !isItem ? row.written(part.ours) : undefined;
    if (written !== undefined) return parameterFor(part.theirs, written);
    const isRelation = run instanceof RecordRun && run.memberOf(part.attribute)?.relation !== undefined;
    if (row && part.ours && !isItem) {
      // A related object without a key, which nothing is going to insert.
      if (isRelation && !isEmpty(run.read(new Attribute(part.attribute)))) return MALFORMED;
      return typeof part.ours.default === 'function' ? UNFIT : parameterFor(part.theirs, null);
    }
    const value = isItem ? item.value : run.read(new Attribute(part.attribute));
    if (
      isRelation &&
      isRecord(value) &&
      row?.siblings?.get(value)?.isNew &&
      valueIn(part.theirs, value) === undefined
    ) {
      return new PendingKey(value);
    }
    const key = keyWithin(
      value,
      part,
      isRelation || (part.theirs.isVirtual && part.theirs.relationMetadata !== undefined),
    );
    return key === MALFORMED ? key : parameterFor(part.theirs, key);
  });
}
