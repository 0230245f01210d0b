import { copyData } from '../../core/util/equality';
import { isObject, remember } from '../../core/util/values';
import { dataSourceOf } from './data-sources';
import { type Column, kindOf, transformed } from './metadata';

/** A value that TypeORM or the database makes up, such as a generated id or `now()`. */
export const GENERATED = Symbol('generated');

/** The value of SQL such as `10`, `'new'` or `true`. */
function literalOf(sql: string): unknown {
  if (/^-?\d+(?:\.\d+)?$/.test(sql)) return Number(sql);
  if (/^(?:true|false|null)$/i.test(sql)) return JSON.parse(sql.toLowerCase());
  return /^'([^'\\]*)'$/.exec(sql)?.[1] ?? GENERATED;
}

function declaredDefault(column: Column): unknown {
  const declared: unknown = column.default;
  const value = typeof declared === 'function' ? literalOf(String((declared as () => unknown)())) : declared;
  if (value === undefined || value === null || value === GENERATED) return value ?? null;
  const kind = kindOf(column);
  // Text for these is in the database's own spelling.
  if (kind === 'json' || kind === 'list') return isObject(value) && !column.transformer ? value : GENERATED;
  if (kind === 'datetime' || kind === 'binary' || kind === 'other') return GENERATED;
  const stored = kind === 'boolean' ? /^(?:1|t|true)$/i.test(`${value as string}`) : value;
  return dataSourceOf(column.entityMetadata).driver.prepareHydratedValue(stored, column);
}

function findDefault(column: Column): unknown {
  if (column.isDiscriminator) return column.entityMetadata.discriminatorValue;
  if (column.isVersion) return 1;
  if (column.isGenerated || column.generatedType || column.isCreateDate || column.isUpdateDate) return GENERATED;
  try {
    // TypeORM hands a transformer the missing value too.
    if ((transformed(column, undefined) ?? null) !== null) return GENERATED;
    const value = declaredDefault(column);
    // Nothing but a trigger can fill it.
    return value === null && !column.isInsert && !column.isNullable ? GENERATED : value;
  } catch {
    return GENERATED;
  }
}

const defaults = new WeakMap<Column, unknown>();

/** What a new row holds in a column that its insert leaves out, as a property's value: a constant, null or GENERATED. */
export function defaultOf(column: Column): unknown {
  return copyData(remember(defaults, column, () => findDefault(column)));
}
