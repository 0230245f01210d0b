import { isBytes, isDate, isObject, remember } from '../../core/util/values';
import { compareNumeric, isNumeric, type Numeric, toDecimal } from '../../validators/decimal';
import { dataSourceOf } from './data-sources';
import { type Family, familyOf } from './driver-family';
import { type Column, kindOf, transformed } from './metadata';

/** A value that the column cannot hold. It equals no stored value, and is never sent to the database. */
export const UNFIT = Symbol('unfit');
/** Something that is no value at all, such as an object where a key belongs. */
export const MALFORMED = Symbol('malformed');

const INTEGER_BITS: Readonly<Record<string, number>> = {
  tinyint: 8,
  smallint: 16,
  mediumint: 24,
  int: 32,
  integer: 32,
  bigint: 64,
};
const UUID = /^[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}$/i;
const TIME = /^(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?:Z|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?$/;
const BOOLEANS = new Map<unknown, boolean>([
  [true, true],
  [1, true],
  ['1', true],
  [false, false],
  [0, false],
  ['0', false],
]);

export function isUuid(value: unknown): boolean {
  return typeof value === 'string' && UUID.test(value);
}

/** The smallest and the largest value of an integer column. */
export function integerRange(column: Column): [min: bigint, max: bigint] {
  const dataSource = dataSourceOf(column.entityMetadata);
  const family = familyOf(dataSource);
  // SQLite gives every integer 64 bits, and other databases differ on what the small types mean.
  const isSized = family === 'postgres' || family === 'mysql';
  const size = 2n ** BigInt((isSized && INTEGER_BITS[dataSource.driver.normalizeType(column)]) || 64);
  return family === 'mysql' && column.unsigned ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
}

/** Whether a lookup can compare the column with a value. */
export function isComparable(column: Column): boolean {
  const kind = kindOf(column);
  return (kind !== 'list' && kind !== 'json') || (!column.isArray && /^(?:simple-|jsonb$)/.test(String(column.type)));
}

type Fit = (value: unknown) => unknown;

function numeric(fit: (value: Numeric) => unknown): Fit {
  return (value) => {
    const trimmed = typeof value === 'string' ? value.trim() : value;
    return isNumeric(trimmed) ? fit(trimmed) : UNFIT;
  };
}

function integerFit(column: Column): Fit {
  const [min, max] = integerRange(column);
  const [lowest, highest] = [Number(min), Number(max)];
  return numeric((value) => {
    if (Number.isSafeInteger(value)) return (value as number) >= lowest && (value as number) <= highest ? value : UNFIT;
    const { sign, digits, exponent } = toDecimal(value);
    if (digits.length > exponent || compareNumeric(value, min) < 0 || compareNumeric(value, max) > 0) return UNFIT;
    const text = `${sign < 0 ? '-' : ''}${digits.padEnd(exponent, '0') || '0'}`;
    return Number.isSafeInteger(Number(text)) ? Number(text) : text;
  });
}

function decimalFit(column: Column): Fit {
  const largestExponent = /^(?:real|float4)$/.test(String(column.type)) ? 37 : 300;
  return numeric((value) => {
    const { sign, digits, exponent } = toDecimal(value);
    if (Math.abs(exponent) > largestExponent || digits.length > 1000) return UNFIT;
    // One spelling per number, so that 1.5 and '1.50' are twins.
    return kindOf(column) === 'float' ? Number(value) : `${sign < 0 ? '-' : ''}0.${digits || '0'}e${exponent}`;
  });
}

function isCalendarDay(text: string): boolean {
  const time = /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
}

function fitFor(column: Column, family: Family, prepare: Fit): Fit {
  const text: Fit = (value) => {
    if (isObject(value)) return MALFORMED;
    return family === 'postgres' && String(value).includes('\0') ? UNFIT : String(value);
  };
  switch (kindOf(column)) {
    case 'integer':
    case 'bigint':
      return column.type === 'number' ? decimalFit(column) : integerFit(column);
    case 'float':
    case 'decimal':
      return decimalFit(column);
    case 'boolean':
      return (value) => (BOOLEANS.has(value) ? prepare(BOOLEANS.get(value)) : UNFIT);
    case 'uuid':
      return family === 'sqlite' ? text : (value) => (isUuid(value) ? value : UNFIT);
    case 'enum':
      return (value) => (column.enum?.map(String).includes(String(value)) === false ? UNFIT : text(value));
    case 'date':
      return (value) => {
        const day = String(prepare(value));
        if (family === 'sqlite') return day;
        return isCalendarDay(day.slice(0, 10)) ? day.slice(0, 10) : UNFIT;
      };
    case 'time':
      return (value) => (TIME.test(String(prepare(value))) ? prepare(value) : UNFIT);
    case 'datetime':
      return (value) => {
        const year = typeof value === 'string' || isDate(value) ? new Date(value).getUTCFullYear() : NaN;
        const prepared = year >= 1 && year <= 9999 ? prepare(value) : UNFIT;
        return isDate(prepared) && Number.isNaN(prepared.getTime()) ? UNFIT : prepared;
      };
    case 'binary':
      return (value) => (isBytes(value) || typeof value === 'string' ? Buffer.from(value) : UNFIT);
    case 'list':
    case 'json':
      return (value) => (JSON.stringify(value).includes('\\u0000') ? UNFIT : prepare(value));
    default:
      return text;
  }
}

function compileFit(column: Column): Fit {
  const dataSource = dataSourceOf(column.entityMetadata);
  // The driver would apply the transformer a second time.
  const bare = Object.create(column, { transformer: { value: undefined } }) as Column;
  const fit = fitFor(
    column,
    familyOf(dataSource),
    (value) => dataSource.driver.preparePersistentValue(value, bare) as unknown,
  );
  const takesObjects = kindOf(column) === 'list' || kindOf(column) === 'json';
  return (given) => {
    const value = (column.transformer ? transformed(column, given) : given) ?? null;
    if (value === null) return null;
    const isScalar = isObject(value)
      ? isDate(value) || isBytes(value)
      : typeof value !== 'symbol' && typeof value !== 'function';
    return isScalar || takesObjects ? fit(value) : MALFORMED;
  };
}

const fits = new WeakMap<Column, Fit>();

/** Turns a property's value into the parameter that its column is compared with, or into UNFIT or MALFORMED. */
export function toParameter(column: Column, value: unknown): unknown {
  try {
    return (fits.get(column) ?? remember(fits, column, () => compileFit(column)))(value);
  } catch {
    // Transformers and drivers are written for the column's type, and input can be anything.
    return MALFORMED;
  }
}

export function isSendable(parameter: unknown): boolean {
  return typeof parameter !== 'symbol';
}
