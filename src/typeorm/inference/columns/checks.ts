import { isBytes, isDate } from '../../../core/util/values';
import { BooleanValidator } from '../../../validators/boolean';
import { isNumeric } from '../../../validators/decimal';
import { isUuid } from '../../table/column-parameter';
import { preparerOf } from '../../table/column-type';
import { dataSourceOf } from '../../table/data-sources';
import { asSent, type CheckedColumn, checking, type ColumnCheck } from './column-check';
import { dateChecks } from './dates';
import { jsonChecks } from './json';
import { arrayChecks, joinedListChecks } from './lists';
import { decimalCheck, floatCheck, integerCheck } from './numbers';
import { binaryChecks, characterCheck, textCheck } from './text';

const POSTGRES_BOOLEAN = /^(?:t|true|y|yes|on|f|false|n|no|off)$/i;

function booleanCheck({ column, engine }: CheckedColumn): ColumnCheck {
  // For most boolean types TypeORM stores all but `true` as false. A write mends 1 and '1' first, unless a transformer gives them.
  const isConverted = preparerOf(column)('1') !== '1';
  const takesOne = !isConverted || !column.transformer;
  const takesWords = !isConverted && engine === 'postgres';
  const isBoolean = (value: unknown) => {
    if (typeof value === 'boolean' || value === 0 || value === '0') return true;
    if (value === 1 || value === '1') return takesOne;
    return takesWords && typeof value === 'string' && POSTGRES_BOOLEAN.test(value);
  };
  return {
    alias: 'boolean',
    check: (value) => isBoolean(value) || { params: { trueValue: true, falseValue: false } },
    isReplacedBy: (declared) => declared instanceof BooleanValidator,
  };
}

function memberCheck({ column }: CheckedColumn): ColumnCheck {
  const members = new Set(column.enum?.map(String));
  return { alias: 'in', check: (value) => !column.enum || members.has(String(value)) };
}

export function uuidCheck(target: CheckedColumn): ColumnCheck {
  const takesBraces = target.isExact && target.engine === 'postgres';
  const bare = (value: unknown) =>
    takesBraces && typeof value === 'string' ? value.replace(/^\{(.*)\}$/, '$1') : value;
  return checking((value) => bare(asSent(value, target)), { alias: 'uuid', check: isUuid });
}

/** SQLite keeps any text, number or bytes in any column, so only what its drivers cannot bind is refused. */
function bindableChecks(target: CheckedColumn, alias: string): ColumnCheck[] {
  const { column, kind } = target;
  const holdsNumbers = alias === 'integer' || alias === 'number';
  // The `sqlite3` driver binds a bigint as null.
  const takesBigInt = (dataSourceOf(column.entityMetadata).options.type as string) !== 'sqlite';
  const isBindable = (value: unknown) => {
    if (typeof value === 'bigint') return takesBigInt && BigInt.asIntN(64, value) === value;
    if (typeof value === 'boolean') return holdsNumbers || column.transformer !== undefined;
    // Such a column turns numeric text into a number, and '1e400' into infinity.
    if (holdsNumbers && isNumeric(value)) return Number.isFinite(Number(value));
    if (isDate(value))
      return kind === 'date' || kind === 'time' || kind === 'datetime' || column.transformer !== undefined;
    return typeof value === 'string' || Number.isFinite(value) || isBytes(value);
  };
  // TypeORM reads a `Number` column with parseInt().
  const isReadBack = (value: unknown) =>
    column.type !== Number || Number.isNaN(Number(value)) || Number.parseInt(String(Number(value))) === Number(value);
  return [{ alias, check: (value) => isBindable(value) && isReadBack(value) }, characterCheck(target)];
}

function sqliteChecks(target: CheckedColumn): ColumnCheck[] | undefined {
  const { kind, isExact } = target;
  if (kind === 'text' || kind === 'uuid') return bindableChecks(target, 'string');
  if (kind === 'integer' || kind === 'bigint') return bindableChecks(target, 'integer');
  if (kind === 'decimal' || (kind === 'float' && isExact)) return bindableChecks(target, 'number');
  if (kind === 'binary' || kind === 'other') return bindableChecks(target, 'column');
  if (!isExact || (kind !== 'date' && kind !== 'time' && kind !== 'datetime')) return undefined;
  const [ofDates, ofOthers] = dateChecks(target) as [ColumnCheck, ColumnCheck];
  // Text for a timestamp is the one thing that TypeORM parses on the way.
  const ofText = { ...ofOthers, check: (value: unknown) => typeof value !== 'string' || ofOthers.check(value) };
  return [ofDates, ...(kind === 'datetime' ? [ofText] : []), ...bindableChecks(target, kind)];
}

function scalarChecks(target: CheckedColumn): ColumnCheck[] {
  const { kind, name, column } = target;
  switch (kind) {
    case 'text':
      return [textCheck(target)];
    case 'integer':
    case 'bigint':
      // Oracle's `number` has decimals.
      return [column.type === 'number' ? decimalCheck(target) : integerCheck(target)];
    case 'decimal':
      return [decimalCheck(target)];
    case 'float':
      return [floatCheck(target)];
    case 'boolean':
      return [booleanCheck(target)];
    case 'date':
    case 'time':
    case 'datetime':
      return dateChecks(target);
    case 'uuid':
      // Some databases keep a UUID as text.
      return [name.includes('char') ? textCheck(target) : uuidCheck(target)];
    case 'enum':
      return [memberCheck(target)];
    case 'binary':
      return binaryChecks(target);
    case 'json':
      return jsonChecks(target);
    case 'list':
      return column.type === 'array'
        ? []
        : joinedListChecks(target, column.type === 'set' ? memberCheck(target) : undefined);
    case 'other':
      return [characterCheck(target)];
  }
}

/** The checks that keep a value from ending as a driver's error, or from being stored as something else. */
export function checksOfType(target: CheckedColumn): ColumnCheck[] {
  const { column, engine, kind } = target;
  if (!column.isArray) return (engine === 'sqlite' ? sqliteChecks(target) : undefined) ?? scalarChecks(target);
  if (engine === 'sqlite' && kind === 'enum') return joinedListChecks(target, memberCheck(target));
  // The items of these types are lists or objects themselves.
  if (engine !== 'postgres' || kind === 'json' || kind === 'list' || kind === 'other') return [];
  return arrayChecks(target, scalarChecks(target));
}
