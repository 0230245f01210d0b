import { isDate, isList, isObject, remember, toList } from '../../core/util/values';
import { compareNumeric, isNumeric, type Numeric } from '../../validators/decimal';
import { asStored, rounds } from '../table/as-stored';
import { typeOfColumn } from '../table/column-type';
import { type Column, transformed } from '../table/metadata';

const NUMERIC_KINDS: readonly string[] = ['integer', 'bigint', 'float', 'decimal'];
const DATE_KINDS: readonly string[] = ['date', 'time', 'datetime'];

export function isDateColumn(column: Column): boolean {
  return DATE_KINDS.includes(typeOfColumn(column).kind);
}

/** Transformers are written for their property's type, and input can be anything. */
function attempt(action: () => unknown): unknown {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** What the column is given for a property's value, or nothing if its transformer cannot take that. */
export function sentFor(column: Column, value: unknown): unknown {
  return attempt(() => transformed(column, value));
}

/** What the property holds once the column's value is loaded. */
function loadedFrom(column: Column, stored: unknown): unknown {
  const { kind, engine } = typeOfColumn(column);
  const loadsText = (kind === 'decimal' || kind === 'bigint' || column.type === 'money') && engine !== 'sqlite';
  const loaded = isNumeric(stored) && kind !== 'time' ? (loadsText ? String(stored) : Number(stored)) : stored;
  return attempt(() => toList(column.transformer).reduceRight<unknown>((value, each) => each.from(value), loaded));
}

/** Whether it is an instance such as a decimal or a Day.js object, which only a transformer can store. */
export function isValueObject(value: unknown): value is object {
  return isObject(value) && !isDate(value) && !isList(value);
}

/** The number that a value is, or that a decimal object writes itself as. */
export function numberIn(value: unknown): Numeric | undefined {
  const number = isValueObject(value) ? attempt(() => (value as { toString(): string }).toString()) : value;
  return isNumeric(number) ? number : undefined;
}

const inexactColumns = new WeakMap<Column, boolean>();

/** Whether a number or a moment can come back from the column as another value, or in another form. */
export function isInexact(column: Column): boolean {
  return (
    inexactColumns.get(column) ??
    remember(inexactColumns, column, () => {
      const { kind } = typeOfColumn(column);
      const isTransformed = column.transformer && (NUMERIC_KINDS.includes(kind) || isDateColumn(column));
      return Boolean(isTransformed) || kind === 'decimal' || rounds(column);
    })
  );
}

/** A property's value as it will be after a write and a read. It is the same value, unless something is lost. */
export function readBack(column: Column, value: unknown): unknown {
  if (!column.transformer) return asStored(column, value);
  const sent = sentFor(column, value);
  const stored = asStored(column, sent);
  const number = isNumeric(stored) ? numberIn(value) : undefined;
  if (number === undefined || !NUMERIC_KINDS.includes(typeOfColumn(column).kind)) {
    return stored === sent || isNumeric(stored) ? value : (loadedFrom(column, stored) ?? value);
  }
  // The transformer may round too, as one that stores cents does.
  const loaded = loadedFrom(column, stored);
  const loadedNumber = numberIn(loaded);
  return loadedNumber === undefined || isSameNumber(loadedNumber, number) ? value : loaded;
}

/** Binary fractions do not survive a transformer's arithmetic to the last digit. */
function isSameNumber(loaded: Numeric, given: Numeric): boolean {
  if (typeof loaded !== 'number' || typeof given !== 'number') return compareNumeric(loaded, given) === 0;
  return Math.abs(loaded - given) <= Math.abs(given) * Number.EPSILON;
}
