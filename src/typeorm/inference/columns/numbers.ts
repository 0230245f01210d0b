import type { Verdict } from '../../../core/rule/context';
import { compareNumeric, isNumeric, type Numeric, toDecimal } from '../../../validators/decimal';
import { isInteger } from '../../../validators/integer';
import { asParam } from '../../../validators/params';
import { asStored } from '../../table/as-stored';
import { integerRange, preparerOf } from '../../table/column-type';
import { asSent, type CheckedColumn, type ColumnCheck } from './column-check';

export interface Bounds {
  readonly min?: Numeric;
  readonly max?: Numeric;
}

const LARGEST_SINGLE = 3.4028234663852886e38;
const POSTGRES_DIGITS = { whole: 131_072, fraction: 16_383 };

/** As a number wherever that loses nothing, for the sake of messages and forms. */
function asBound(exact: bigint | string): Numeric {
  const number = Number(exact);
  return (typeof exact === 'bigint' ? Number.isSafeInteger(number) : String(number) === exact) ? number : exact;
}

export function integerBounds({ column }: CheckedColumn): Bounds {
  const [min, max] = integerRange(column).map(asBound);
  return { min, max };
}

/** From -99.99 to 99.99 for four digits, two of them decimals. */
export function digitBounds(precision: number | null | undefined, scale = 0, unsigned = false): Bounds {
  if (!precision) return {};
  const max = `${'9'.repeat(Math.max(precision - scale, 0)) || '0'}${scale > 0 ? `.${'9'.repeat(scale)}` : ''}`;
  return { min: unsigned ? 0 : asBound(`-${max}`), max: asBound(max) };
}

function within(value: Numeric, { min, max }: Bounds): Verdict {
  if (min !== undefined && compareNumeric(value, min) < 0) return { kind: 'tooSmall', params: { min: asParam(min) } };
  return max === undefined || compareNumeric(value, max) <= 0 || { kind: 'tooBig', params: { max: asParam(max) } };
}

/** The value as the database reads it. It ignores spaces round a number, and MySQL takes `true` for 1. */
function numberIn(given: unknown, target: CheckedColumn): unknown {
  const value = asSent(given, target);
  if (typeof value === 'string') return value.includes(' ') ? value.split(' ').filter(Boolean).join(' ') : value;
  return typeof value === 'boolean' && target.engine !== 'postgres' ? Number(value) : value;
}

/** Of the three, only PostgreSQL holds NaN and the infinities. As text they are more likely a slip than meant. */
function specialIn(value: unknown, { engine, isExact }: CheckedColumn): number | undefined {
  const isSpecial =
    typeof value === 'string' ? isExact && /^(?:NaN|-?Infinity)$/.test(value) : typeof value === 'number';
  return engine === 'postgres' && isSpecial ? Number(value) : undefined;
}

export function integerCheck(target: CheckedColumn): ColumnCheck {
  const { column, engine } = target;
  const bounds = integerBounds(target);
  const prepare = preparerOf(column);
  const isWhole = (value: Numeric) => {
    const { digits, exponent } = toDecimal(value);
    return digits.length <= exponent || digits === '';
  };
  return {
    alias: 'integer',
    check(given) {
      const value = numberIn(given, target);
      // PostgreSQL takes neither '1.0' nor '1e3'.
      if (!isInteger(value) && !(engine !== 'postgres' && isNumeric(value) && isWhole(value))) return false;
      const verdict = within(value, bounds);
      if (verdict !== true || typeof given === 'number' || column.type !== Number) return verdict;
      // TypeORM may put such a column's value through parseInt(), which makes 1 of '1e3'.
      return Number(prepare(given)) === Number(value);
    },
  };
}

export function decimalCheck(target: CheckedColumn): ColumnCheck {
  const { column, precision, scale, engine } = target;
  const isUnsigned = engine === 'mysql' && column.unsigned;
  const bounds = digitBounds(precision, scale, isUnsigned);
  return {
    alias: 'number',
    check(given) {
      const value = numberIn(given, target);
      if (!isNumeric(value)) {
        const special = specialIn(value, target);
        return special !== undefined && (Number.isNaN(special) || precision === undefined);
      }
      const { sign, digits, exponent } = toDecimal(value);
      if (exponent > POSTGRES_DIGITS.whole || digits.length - exponent > POSTGRES_DIGITS.fraction) return false;
      return within(isUnsigned && sign < 0 ? value : (asStored(column, value) as Numeric), bounds);
    },
  };
}

export function floatCheck(target: CheckedColumn): ColumnCheck {
  const { column, precision, scale, engine, isSinglePrecision } = target;
  const isUnsigned = engine === 'mysql' && column.unsigned;
  const max = isSinglePrecision ? LARGEST_SINGLE : Number.MAX_VALUE;
  const bounds = precision ? digitBounds(precision, scale, isUnsigned) : { min: isUnsigned ? 0 : -max, max };
  return {
    alias: 'number',
    check(given) {
      const value = numberIn(given, target);
      if (!isNumeric(value)) return specialIn(value, target) !== undefined;
      const number = Number(value);
      if (!Number.isFinite(number)) return false;
      // PostgreSQL refuses a number that is too close to zero, where the others round it.
      const stored = isSinglePrecision ? Math.fround(number) : number;
      if (engine === 'postgres' && stored === 0 && toDecimal(value).sign !== 0) return false;
      if (isUnsigned && number < 0) return within(number, bounds);
      if (precision) return within(asStored(column, number) as number, bounds);
      return within(engine === 'postgres' && Number.isFinite(stored) ? stored : number, bounds);
    },
  };
}
