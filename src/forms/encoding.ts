import type { Tagged } from '../browser/protocol';
import { isDate, isList, isPlainObject, isRegExp } from '../core/util/values';

const DEEPEST = 16;

/** Whether the browser can be given an equal value. Functions and instances cannot be sent. */
export function isEncodable(value: unknown, depth = 0): boolean {
  if (depth > DEEPEST || typeof value === 'function' || typeof value === 'symbol') return false;
  if (typeof value !== 'object' || value === null || isRegExp(value)) return true;
  if (isDate(value)) return !Number.isNaN(value.getTime());
  const isData = isList(value) || (isPlainObject(value) && !('$type' in value));
  return isData && Object.values(value).every((item) => isEncodable(item, depth + 1));
}

function tagged(value: unknown): Tagged | undefined {
  if (isRegExp(value)) return { $type: 'RegExp', text: String(value) };
  if (isDate(value)) return { $type: 'Date', text: value.toISOString() };
  if (typeof value === 'bigint') return { $type: 'bigint', text: String(value) };
  return typeof value === 'number' && !Number.isFinite(value) ? { $type: 'number', text: String(value) } : undefined;
}

/** JSON that `decode()` turns back into the same values. */
export function encode(data: object): string {
  // The replacer's argument has been through `toJSON`, so a date is read from its holder.
  return JSON.stringify(data, function (this: Record<string, unknown>, key, value: unknown) {
    return tagged(this[key]) ?? value;
  });
}
