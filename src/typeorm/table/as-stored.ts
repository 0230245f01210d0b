import { isDate, isList } from '../../core/util/values';
import { isNumeric, type Numeric, plainText, toDecimal } from '../../validators/decimal';
import { type ColumnType, preparerOf, typeOfColumn } from './column-type';
import type { Column } from './metadata';

const POSTGRES_EPOCH = Date.UTC(2000, 0);
const ZONE = /(?:Z|[+-]\d\d:\d\d)$/;
const TIME_WITH_FRACTION = /^(\d\d?):(\d\d):(\d\d\.\d+)(Z|[+-][\d:]+)?$/;

/** Rounds in decimal, with halves away from zero, as SQL does. Gives nothing if no digit is lost. */
function roundDecimal(value: Numeric, scale: number, truncates = false): string | undefined {
  const { sign, digits, exponent } = toDecimal(value);
  const kept = exponent + scale;
  if (sign === 0 || digits.length <= kept) return undefined;
  if (kept < 0) return '0';
  const units = BigInt(digits.slice(0, kept)) + (!truncates && digits[kept]! >= '5' ? 1n : 0n);
  return plainText(toDecimal(`${sign < 0 ? '-' : ''}${units}e${-scale}`));
}

/** The shortest number that stands for the same 32 bits, so that 0.1 stays 0.1. */
function toSinglePrecision(value: number): number {
  const single = Math.fround(value);
  if (!Number.isFinite(single)) return value;
  for (let length = 1; ; length += 1) {
    const short = Number(single.toPrecision(length));
    if (Math.fround(short) === single) return short;
  }
}

function storedNumber(value: unknown, { kind, scale, isSinglePrecision }: ColumnType): unknown {
  const given = typeof value === 'string' ? value.trim() : value;
  if (!isNumeric(given) || (!isSinglePrecision && (scale === undefined || Number.isInteger(given)))) return value;
  const rounded = (scale === undefined ? undefined : roundDecimal(given, scale)) ?? given;
  const stored = isSinglePrecision ? toSinglePrecision(Number(rounded)) : rounded;
  if (stored === given || (kind === 'float' && stored === Number(given))) return value;
  return typeof value === 'number' ? Number(stored) : String(stored);
}

function storedMoment(value: unknown, column: Column, { engine, isMariaDb, scale = 3 }: ColumnType): unknown {
  if (scale >= 3) return value;
  const prepared = typeof value === 'string' ? preparerOf(column)(value) : value;
  // TypeORM 0.3 leaves text for a `timestamptz` to the server, whose zone matters unless the text has its own.
  const moment = typeof prepared === 'string' && ZONE.test(prepared) ? new Date(prepared) : prepared;
  const unit = 10 ** (3 - scale);
  const time = isDate(moment) ? moment.getTime() : NaN;
  if (Number.isNaN(time) || time % unit === 0) return value;
  // PostgreSQL counts from the year 2000, and rounds a half away from there.
  const roundsHalfDown = engine === 'postgres' && time < POSTGRES_EPOCH;
  const units = time / unit;
  return new Date(unit * (isMariaDb ? Math.floor(units) : roundsHalfDown ? -Math.round(-units) : Math.round(units)));
}

function storedTime(value: unknown, { isMariaDb, scale }: ColumnType): unknown {
  const match = typeof value === 'string' ? TIME_WITH_FRACTION.exec(value) : null;
  const seconds = match && scale !== undefined ? roundDecimal(match[3]!, scale, isMariaDb) : undefined;
  if (seconds === undefined) return value;
  const [whole, fraction] = seconds.split('.');
  const total = Number(match![1]) * 3600 + Number(match![2]) * 60 + Number(whole);
  const clock = [total / 3600, (total / 60) % 60, total % 60].map((part) => String(Math.floor(part)).padStart(2, '0'));
  return `${clock.join(':')}${fraction ? `.${fraction}` : ''}${match![4] ?? ''}`;
}

/** Whether `asStored` can change any value of this column. */
export function rounds(column: Column): boolean {
  const { kind, scale, isSinglePrecision } = typeOfColumn(column);
  return isSinglePrecision || (scale !== undefined && (kind !== 'datetime' || scale < 3));
}

/**
 * The value as the database will hold it: rounded to the column's decimals, fractions of a second or single precision.
 * It takes and gives values on the column's side of a transformer. A number stays a number and numeric text stays text,
 * and a rounded moment is a new `Date`. What loses nothing, or does not suit the column, comes back as it is.
 *
 * @example
 * asStored(price, '1.005'); // '1.01' in a decimal(5, 2), but '1.005' on SQLite
 */
export function asStored(column: Column, value: unknown): unknown {
  if (value === undefined || value === null || !rounds(column)) return value;
  if (column.isArray && isList(value)) {
    const items = value.map((item) => asStored(column, item));
    return items.every((item, at) => Object.is(item, value[at])) ? value : items;
  }
  const type = typeOfColumn(column);
  if (type.kind === 'datetime') return storedMoment(value, column, type);
  return type.kind === 'time' ? storedTime(value, type) : storedNumber(value, type);
}
