import { isBytes, isDate, isObject, remember } from '../../core/util/values';
import { compareNumeric, isNumeric, type Numeric, plainText, toDecimal } from '../../validators/decimal';
import { asStored } from './as-stored';
import { integerRange, isUntyped, preparerOf, typeOfColumn } from './column-type';
import { type Column, kindOf, transformed } from './metadata';

/** A value that the column cannot hold. It equals no stored value, and is never sent to the database. */
export const UNFIT = Symbol('unfit');
/** Something that is no value at all, such as an object where a key belongs. */
export const MALFORMED = Symbol('malformed');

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

/** Whether a lookup can compare the column with a value. */
export function isComparable(column: Column): boolean {
  const kind = kindOf(column);
  return (kind !== 'list' && kind !== 'json') || (!column.isArray && /^(?:simple-|jsonb$)/.test(String(column.type)));
}

/** Turns a value into a parameter, or into UNFIT or MALFORMED. */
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
    const decimal = toDecimal(value);
    const isWhole = decimal.digits.length <= decimal.exponent;
    if (!isWhole || compareNumeric(value, min) < 0 || compareNumeric(value, max) > 0) return UNFIT;
    const text = plainText(decimal);
    return Number.isSafeInteger(Number(text)) ? Number(text) : text;
  });
}

function decimalFit(column: Column): Fit {
  const { kind, engine, isSinglePrecision } = typeOfColumn(column);
  const largestExponent = isSinglePrecision ? 37 : 300;
  return numeric((value) => {
    const decimal = toDecimal(value);
    if (Math.abs(decimal.exponent) > largestExponent || decimal.digits.length > 1000) return UNFIT;
    // One spelling per number, so that 1.5 and '1.50' are duplicates.
    if (kind !== 'float') return plainText(decimal);
    // MySQL widens the column to compare it, and a single-precision 0.1 then differs from 0.1.
    return isSinglePrecision && engine === 'mysql' ? Math.fround(Number(value)) : Number(value);
  });
}

/** The moment as `pg` writes it, which suits a date, a timestamp and a timestamp with a zone alike. */
function localIsoText(moment: Date): string {
  const offset = -moment.getTimezoneOffset();
  const zone = new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16);
  return new Date(moment.getTime() + offset * 60_000).toISOString().replace('Z', `${offset < 0 ? '-' : '+'}${zone}`);
}

/** Only the database knows the type of a view's column, so it gets text to convert. */
function untypedFit(column: Column, text: Fit): Fit {
  const { engine } = typeOfColumn(column);
  return (value) => {
    if (!isDate(value)) return text(typeof value === 'boolean' ? Number(value) : value);
    const year = value.getUTCFullYear();
    if (!(year >= 1 && year <= 9999)) return UNFIT;
    if (engine === 'sqlite') return value.toISOString().replace('T', ' ').replace('Z', '');
    return engine === 'postgres' ? localIsoText(value) : value;
  };
}

export function isCalendarDay(text: string): boolean {
  const time = /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
}

function fitFor(column: Column): Fit {
  const { engine } = typeOfColumn(column);
  const prepare = preparerOf(column);
  const text: Fit = (value) => {
    if (isObject(value)) return MALFORMED;
    return engine === 'postgres' && String(value).includes('\0') ? UNFIT : String(value);
  };
  if (isUntyped(column)) return untypedFit(column, text);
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
      return engine === 'sqlite' ? text : (value) => (isUuid(value) ? value : UNFIT);
    case 'enum':
      return (value) => (column.enum?.map(String).includes(String(value)) === false ? UNFIT : text(value));
    case 'date':
      return (value) => {
        const day = String(prepare(value));
        if (engine === 'sqlite') return day;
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
      return (value) => (engine === 'postgres' && JSON.stringify(value).includes('\\u0000') ? UNFIT : prepare(value));
    default:
      return text;
  }
}

function compileFit(column: Column): Fit {
  const fit = fitFor(column);
  if (kindOf(column) === 'list' || kindOf(column) === 'json') return fit;
  return (value) => {
    const isScalar = isObject(value)
      ? isDate(value) || isBytes(value)
      : typeof value !== 'symbol' && typeof value !== 'function';
    return isScalar ? fit(value) : MALFORMED;
  };
}

const fits = new WeakMap<Column, Fit>();

/**
 * Turns a property's value into the parameter that `column` is compared with, or into UNFIT or MALFORMED. The value is
 * first rounded as the column that stores it would, which is `null` for a value that is only compared.
 */
export function toParameter(column: Column, given: unknown, storedIn: Column | null = column): unknown {
  try {
    const value = (column.transformer ? transformed(column, given) : given) ?? null;
    if (value === null) return null;
    const fit = fits.get(column) ?? remember(fits, column, () => compileFit(column));
    return fit(storedIn ? asStored(storedIn, value) : value);
  } catch {
    // Transformers and drivers are written for the column's type, and input can be anything.
    return MALFORMED;
  }
}

export function isSendable(parameter: unknown): boolean {
  return typeof parameter !== 'symbol';
}
