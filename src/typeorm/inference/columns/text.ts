import { isUtf8 } from 'node:buffer';
import type { Failure, Verdict } from '../../../core/rule/context';
import { isBytes } from '../../../core/util/values';
import { isNumeric } from '../../../validators/decimal';
import { charsetOf } from './charsets';
import { asSent, type CheckedColumn, type ColumnCheck } from './column-check';

export const BAD_CHARACTER: Failure = { variant: 'character' };

const LONE_SURROGATE = /\p{Surrogate}/u;
const DEFAULT_LENGTHS: Readonly<Record<string, number>> = { char: 1, character: 1, binary: 1, varbinary: 255 };
const MYSQL_BYTES: Readonly<Record<string, number>> = { tiny: 2 ** 8 - 1, '': 2 ** 16 - 1, medium: 2 ** 24 - 1 };

/** Half a surrogate pair has no UTF-8, so it would be stored as U+FFFD. */
export function isWellFormed(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

export function hasStorableCharacters(text: string, { engine }: CheckedColumn): boolean {
  return isWellFormed(text) && !(engine === 'postgres' && text.includes('\0'));
}

/** The bytes that a MySQL TEXT or BLOB type holds. */
function byteLimitOf({ engine, name }: CheckedColumn): number {
  const size = engine === 'mysql' ? /^(tiny|medium|)(?:text|blob)$/.exec(name)?.[1] : undefined;
  return size === undefined ? Infinity : MYSQL_BYTES[size]!;
}

/** The declared length, which SQLite ignores. */
function lengthLimitOf({ engine, name, column }: CheckedColumn): number {
  if (engine === 'sqlite' || /text|blob/.test(name)) return Infinity;
  return Number(column.length) || (DEFAULT_LENGTHS[name] ?? Infinity);
}

function withinBytes(size: number, max: number): Verdict {
  return size <= max || { kind: 'tooLong', variant: 'bytes', params: { max } };
}

/** The text that the column is given for a value, or nothing if it would not say the same as the value. */
function textOf(given: unknown, target: CheckedColumn): string | undefined {
  const value = asSent(given, target);
  if (typeof value === 'string' || isNumeric(value)) return String(value);
  if (isBytes(value)) return isUtf8(value) ? Buffer.from(value).toString() : undefined;
  // The others store `true` as '1'.
  return target.engine === 'postgres' && (typeof value === 'boolean' || typeof value === 'number')
    ? String(value)
    : undefined;
}

/** Text by its characters, its length and its bytes. */
export function textCheck(target: CheckedColumn): ColumnCheck {
  const charset = target.engine === 'mysql' ? charsetOf(target.column) : undefined;
  const [max, maxBytes] = [lengthLimitOf(target), byteLimitOf(target)];
  return {
    alias: 'string',
    check(value) {
      const text = textOf(value, target);
      // A transformer may well read back whatever the driver makes of its result.
      if (text === undefined) return target.column.transformer !== undefined;
      if (!hasStorableCharacters(text, target) || charset?.holds(text) === false) return BAD_CHARACTER;
      if (text.length > max && [...text].length > max) return { kind: 'tooLong', params: { max } };
      return !charset || 4 * text.length <= maxBytes || withinBytes(charset.sizeOf(text), maxBytes);
    },
  };
}

/** For a type whose syntax only the database knows, such as `inet`. */
export function characterCheck(target: CheckedColumn): ColumnCheck {
  return {
    alias: 'string',
    check: (value) => typeof value !== 'string' || hasStorableCharacters(value, target) || BAD_CHARACTER,
  };
}

/** PostgreSQL reads a backslash in text for a `bytea` as an escape. */
const BYTEA_TEXT = /^(?:[^\\]*|\\x(?:[\da-fA-F]{2})*)$/;

export function binaryChecks(target: CheckedColumn): ColumnCheck[] {
  const max = target.engine === 'mysql' ? Math.min(lengthLimitOf(target), byteLimitOf(target)) : Infinity;
  const isBinaryText = (text: string) =>
    hasStorableCharacters(text, target) && (target.engine !== 'postgres' || BYTEA_TEXT.test(text));
  return [
    { alias: 'column', check: (value) => (typeof value === 'string' ? isBinaryText(value) : isBytes(value)) },
    { alias: 'string', check: (value) => withinBytes(Buffer.byteLength(value as string | Uint8Array), max) },
  ];
}
