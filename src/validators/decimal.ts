import { isNumericText } from '../core/util/equality';

/** A finite number, a bigint, or plain numeric text as decimal and bigint columns load. */
export type Numeric = number | bigint | string;

export function isNumeric(value: unknown): value is Numeric {
  if (typeof value === 'string') return isNumericText(value);
  return typeof value === 'bigint' || Number.isFinite(value);
}

/** The value is `sign × 0.digits × 10^exponent`, and `digits` neither starts nor ends with a zero. */
export interface Decimal {
  readonly sign: number;
  readonly digits: string;
  readonly exponent: number;
}

export function toDecimal(value: Numeric): Decimal {
  // A large whole number prints rounded, as 9223372036854776000 for 2^63, unless it goes through a bigint.
  const text = String(Number.isInteger(value) && Math.abs(value as number) < 1e21 ? BigInt(value) : value);
  const [mantissa = '', power = '0'] = text.replace(/^[+-]/, '').split(/e/i);
  const [whole = '', fraction = ''] = mantissa.split('.');
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start < 0) return { sign: 0, digits: '', exponent: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end -= 1;
  return {
    sign: text.startsWith('-') ? -1 : 1,
    digits: all.slice(start, end),
    exponent: whole.length - start + Number(power),
  };
}

/** The number written out, without an exponent: `1e-7` is `0.0000001`. */
export function plainText({ sign, digits, exponent }: Decimal): string {
  const whole = exponent > 0 ? digits.slice(0, exponent).padEnd(exponent, '0') : '0';
  const fraction = exponent > 0 ? digits.slice(exponent) : '0'.repeat(-exponent) + digits;
  return `${sign < 0 ? '-' : ''}${whole}${fraction && `.${fraction}`}`;
}

/** How many decimals the number has. Zeros at the end do not count. */
export function decimalsOf(value: Numeric): number {
  const { digits, exponent } = toDecimal(value);
  return Math.max(digits.length - exponent, 0);
}

export function order<T>(left: T, right: T): number {
  if (left === right) return 0;
  return left < right ? -1 : 1;
}

/** Orders two numeric values exactly, also beyond 2^53: negative, zero or positive. */
export function compareNumeric(left: Numeric, right: Numeric): number {
  if (typeof left === 'number' && typeof right === 'number') return order(left, right);
  if (right === Infinity || right === -Infinity) return right > 0 ? -1 : 1;
  const [a, b] = [toDecimal(left), toDecimal(right)];
  return order(a.sign, b.sign) || a.sign * (order(a.exponent, b.exponent) || order(a.digits, b.digits));
}
