import { isDate, isList, isObject, remember, toList } from '../../core/util/values';
import { compareNumeric, isNumeric, type Numeric } from '../../validators/decimal';
import { asStored, rounds } from '../table/as-stored';
import { isPadded, typeOfColumn } from '../table/column-type';
import { type Column, transformed } from '../table/metadata';

const NUMERIC_KINDS: readonly string[] = ['integer', 'bigint', 'float', 'decimal'];
const DATE_KINDS: readonly string[] = ['date', 'time', 'datetime'];

export function isDateColumn(column: Column): boolean {
  return DATE_KINDS.includes(typeOfColumn(column).kind);
}

export function isNumberColumn(column: Column): boolean {
  return column.type === 'money' || NUMERIC_KINDS.includes(typeOfColumn(column).kind);
}

/** As `asStored`, but MySQL sends back only six digits of a FLOAT, and saving the row again judges those. */
function asReturned(column: Column, value: unknown): unknown {
  const stored = asStored(column, value);
  const { engine, isSinglePrecision, scale } = typeOfColumn(column);
  if (engine !== 'mysql' || !isSinglePrecision || scale !== undefined || !isNumeric(stored)) return stored;
  const returned = Number(Math.fround(Number(stored)).toPrecision(6));
  if (returned === Number(stored) || !Number.isFinite(returned)) return stored;
  return typeof stored === 'number' ? returned : String(returned);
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

/** Whether the driver gives a number column's values as text. */
export function loadsAsText(column: Column): boolean {
  const { kind, engine } = typeOfColumn(column);
  return (kind === 'decimal' || kind === 'bigint' || column.type === 'money') && engine !== 'sqlite';
}

/** What the property holds once the column's value is loaded. */
function loadedFrom(column: Column, stored: unknown): unknown {
  const isNumber = isNumeric(stored) && typeOfColumn(column).kind !== 'time';
  const loaded = isNumber ? (loadsAsText(column) ? String(stored) : Number(stored)) : stored;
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

/** Which values a column is sure to give back as they were. */
export type Kept = 'all' | 'texts' | 'booleans' | 'dates' | 'numbers' | 'small integers' | 'none';

const KEPT_BY_KIND: Readonly<Record<string, Kept>> = { text: 'texts', boolean: 'booleans', datetime: 'dates' };
const keptValues = new WeakMap<Column, Kept>();

function findKept(column: Column): Kept {
  const isInexact = isNumberColumn(column) || rounds(column);
  if (column.transformer) return isInexact || isDateColumn(column) ? 'none' : 'all';
  const { kind } = typeOfColumn(column);
  if (column.isArray || column.type === 'simple-array' || kind === 'time' || isPadded(column)) return 'none';
  if (isInexact) return kind === 'float' && !rounds(column) ? 'numbers' : 'small integers';
  if (kind === 'enum') return column.enum?.some((member) => typeof member === 'number') ? 'numbers' : 'texts';
  return KEPT_BY_KIND[kind] ?? 'all';
}

export function keptBy(column: Column): Kept {
  return keptValues.get(column) ?? remember(keptValues, column, () => findKept(column));
}

/** Whether a column of this kind is sure to give the value back as it is, and in the same form. */
export function keeps(kept: Kept, value: unknown): boolean {
  if (kept === 'all') return true;
  if (typeof value === 'string') return kept === 'texts';
  if (typeof value === 'boolean') return kept === 'booleans';
  if (typeof value !== 'number') return kept === 'dates' && isDate(value);
  return kept === 'numbers' || (kept === 'small integers' && Number.isInteger(value) && Math.abs(value) < 1e6);
}

/** A property's value as it will be after a write and a read. It is the same value, unless something is lost. */
export function readBack(column: Column, value: unknown): unknown {
  if (!column.transformer) return asReturned(column, value);
  const sent = sentFor(column, value);
  const stored = asReturned(column, sent);
  const number = isNumeric(stored) ? numberIn(value) : undefined;
  if (number === undefined || !isNumberColumn(column)) {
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
