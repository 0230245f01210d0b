import { isDate, isObject } from '../../../core/util/values';
import { type CheckedColumn, checking, type ColumnCheck } from './column-check';
import { BAD_CHARACTER, hasStorableCharacters, textCheck } from './text';

/** Whether JSON would turn the value into `null` or `{}`. */
function isLostInJson(value: unknown): boolean {
  if (typeof value === 'number') return !Number.isFinite(value);
  if (isDate(value)) return Number.isNaN(value.getTime());
  const isCollection = isObject(value) && /^\[object (?:Map|Set)\]$/.test(Object.prototype.toString.call(value));
  return isCollection && !('toJSON' in value) && value.size !== 0;
}

/** Whether all that JSON takes from the value passes, keys included. It throws for a bigint or a cycle. */
export function everyInJson(value: unknown, passes: (part: unknown) => boolean): boolean {
  let allPass = true;
  JSON.stringify(value, function (this: Record<string, unknown>, key, item: unknown) {
    // `item` has been through toJSON(), which makes null of an invalid date.
    allPass &&= passes(key) && passes(item ?? this[key]);
    return item;
  });
  return allPass;
}

function depthOf(json: unknown): number {
  return isObject(json) ? 1 + Object.values(json).reduce<number>((most, item) => Math.max(most, depthOf(item)), 0) : 0;
}

export function jsonChecks(target: CheckedColumn): ColumnCheck[] {
  const { column, engine, isMariaDb } = target;
  const characters: ColumnCheck = {
    alias: 'string',
    check: (value) =>
      everyInJson(value, (part) => typeof part !== 'string' || hasStorableCharacters(part, target)) || BAD_CHARACTER,
  };
  if (column.type === 'hstore') return [characters];
  const isKept: ColumnCheck = {
    alias: 'column',
    check: (value) => typeof value !== 'symbol' && everyInJson(value, (part) => !isLostInJson(part)),
  };
  if (engine === 'postgres' && column.type === 'jsonb') return [isKept, characters];
  // The other types keep the text, in which JSON has escaped a NUL or half a surrogate pair.
  if (engine !== 'mysql') return [isKept];
  if (column.type === 'simple-json') return [isKept, checking((value) => JSON.stringify(value), textCheck(target))];
  const maxDepth = isMariaDb ? 31 : 100;
  return [
    isKept,
    characters,
    { alias: 'column', check: (value) => depthOf(JSON.parse(JSON.stringify(value))) <= maxDepth },
  ];
}
