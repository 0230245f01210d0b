import type { Plan } from '../../core/plan/plan';
import { isDate, isList, isObject } from '../../core/util/values';
import { BooleanValidator } from '../../validators/boolean';
import { decimalsOf, isNumeric, type Numeric, plainText, toDecimal } from '../../validators/decimal';
import { amountOf } from '../../validators/numbers/money';
import { isPadded, preparerOf, typeOfColumn } from '../table/column-type';
import { dataSourceOf } from '../table/data-sources';
import type { Column } from '../table/metadata';
import { isNumberColumn, loadsAsText, readBack } from './read-back';

// A column gives many values back in another form: 5 as '5.00', '1' as true, '10:00' as '10:00:00', and 'ab' as 'ab   '.
// This file knows both directions, for columns without a transformer.

const PLAIN_BOOLEAN = new BooleanValidator();
/** No column holds a number with more digits than this, and writing out '1e999999999' would exhaust the memory. */
const MOST_DIGITS = 400;
const CLOCK = /^(\d\d?):(\d\d)(?::(\d\d))?$/;
/** What the drivers write into a text column for false and true. */
const BOOLEAN_TEXTS: Readonly<Record<string, readonly [string, string]>> = {
  postgres: ['false', 'true'],
  'better-sqlite3': ['0.0', '1.0'],
};

/** The rule that says which values of a boolean column stand for true and false. */
export function booleanRuleOf(column: Column, plan: Plan): BooleanValidator {
  const step = plan.steps.find(
    ({ attribute, validator }) => attribute.name === column.propertyPath && validator instanceof BooleanValidator,
  );
  return (step?.validator as BooleanValidator | undefined) ?? PLAIN_BOOLEAN;
}

export function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end -= 1;
  return text.slice(0, end);
}

function isOrdinaryNumber(value: unknown): value is Numeric {
  return isNumeric(value) && Math.abs(toDecimal(value).exponent) <= MOST_DIGITS;
}

function withDecimals(number: Numeric, decimals: number): string {
  const [whole, fraction = ''] = plainText(toDecimal(number)).split('.') as [string, string?];
  return fraction || decimals > 0 ? `${whole}.${fraction.padEnd(decimals, '0')}` : whole;
}

function booleanTextsOf(column: Column): readonly string[] {
  return BOOLEAN_TEXTS[dataSourceOf(column.entityMetadata).options.type] ?? ['0', '1'];
}

function loadedNumber(column: Column, value: unknown): unknown {
  const given = typeof value === 'boolean' ? Number(value) : typeof value === 'string' ? value.trim() : value;
  if (!isOrdinaryNumber(given)) return value;
  const stored = readBack(column, given) as Numeric;
  return loadsAsText(column) ? withDecimals(stored, typeOfColumn(column).scale ?? 0) : Number(stored);
}

function loadedText(column: Column, value: unknown): unknown {
  const written = typeof value === 'boolean' ? booleanTextsOf(column)[Number(value)] : value;
  if (typeof written !== 'string' && !isNumeric(written)) return value;
  const text = String(written);
  if (!isPadded(column)) return text;
  const { engine } = typeOfColumn(column);
  if (engine === 'mysql') return withoutPadding(text);
  return engine === 'sqlite' ? text : text + ' '.repeat(Math.max(Number(column.length || 1) - [...text].length, 0));
}

export function loadedTime(column: Column, value: unknown): unknown {
  const [, hours, minutes, seconds = '00'] = (typeof value === 'string' && CLOCK.exec(value)) || [];
  return hours && typeOfColumn(column).engine !== 'sqlite' ? `${hours.padStart(2, '0')}:${minutes}:${seconds}` : value;
}

function loadedMoment(column: Column, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const sent = preparerOf(column)(value);
  // SQLite is sent the text of a moment in UTC.
  const isText = typeof sent === 'string' && typeOfColumn(column).engine === 'sqlite';
  const moment = isText ? new Date(`${sent.replace(' ', 'T')}Z`) : sent;
  if (!isDate(moment)) return value;
  return Number.isNaN(moment.getTime()) ? null : moment;
}

function loadedItem(column: Column, value: unknown, plan: Plan): unknown {
  if (isNumberColumn(column)) return loadedNumber(column, value);
  switch (typeOfColumn(column).kind) {
    case 'text':
      return loadedText(column, value);
    case 'time':
      return loadedTime(column, value);
    case 'datetime':
      return loadedMoment(column, value);
    case 'boolean': {
      const meaning = typeof value === 'boolean' ? value : booleanRuleOf(column, plan).meaningOf(value);
      // For most boolean types, TypeORM stores whatever else as false.
      return meaning ?? (preparerOf(column)('1') === '1' ? value : false);
    }
    case 'enum':
      return column.enum?.find((member) => !isObject(value) && String(member) === String(value)) ?? value;
    default:
      return value;
  }
}

/**
 * What the property holds once the value has been written and loaded. That is null where the value is lost on the way, and
 * the value itself where nothing is known.
 */
export function loadedForm(column: Column, value: unknown, plan: Plan): unknown {
  if (column.isArray)
    return isList(value) ? value.map((item) => (item === null ? null : loadedItem(column, item, plan))) : value;
  if (column.type !== 'simple-array') return loadedItem(column, value, plan);
  const items = isList(value) ? value : [value];
  if (!items.every((item) => typeof item !== 'object')) return value;
  const text = items.join();
  return text === '' ? [] : text.split(',');
}

function formsOfNumber(column: Column, loaded: unknown): unknown[] {
  const amount = column.type === 'money' && typeof loaded === 'string' ? amountOf(loaded) : loaded;
  if (!isOrdinaryNumber(amount)) return [];
  const least = decimalsOf(amount);
  const most = Math.max(least, typeOfColumn(column).scale ?? 2);
  const texts = Array.from({ length: most - least + 1 }, (_, at) => withDecimals(amount, least + at));
  const number = Number(amount);
  const isExact = Math.abs(number) <= Number.MAX_SAFE_INTEGER;
  return [...texts, ...(isExact ? [number] : []), ...(number === 0 || number === 1 ? [number === 1] : [])];
}

function formsOfText(column: Column, loaded: string): unknown[] {
  const text = isPadded(column) ? withoutPadding(loaded) : loaded;
  const truth = (column.type === 'simple-array' ? ['false', 'true'] : booleanTextsOf(column)).indexOf(text);
  return [text, ...(String(Number(text)) === text ? [Number(text)] : []), ...(truth < 0 ? [] : [truth === 1])];
}

function formsOfBoolean(column: Column, loaded: boolean, plan: Plan): unknown[] {
  const { trueValue = true, falseValue = false } = booleanRuleOf(column, plan).options;
  return [Number(loaded), String(Number(loaded)), loaded ? trueValue : falseValue];
}

function formsOfMoment(loaded: Date): unknown[] {
  const text = Number.isNaN(loaded.getTime()) ? '' : loaded.toISOString();
  return [text, text.replace('.000', ''), text.replace('T00:00:00.000Z', '')];
}

/** The forms that a loaded value, or an item of one, may have been given in. */
export function givenForms(column: Column, loaded: unknown, plan: Plan): unknown[] {
  const { kind } = typeOfColumn(column);
  if (isNumberColumn(column)) return formsOfNumber(column, loaded);
  if (typeof loaded === 'boolean') return kind === 'boolean' ? formsOfBoolean(column, loaded, plan) : [];
  if (isDate(loaded)) return formsOfMoment(loaded);
  if (isList(loaded)) return column.type === 'simple-array' ? formsOfText(column, loaded.join()) : [];
  if (kind === 'enum') return [String(loaded), ...(isNumeric(loaded) ? [Number(loaded)] : [])];
  if (typeof loaded !== 'string') return [];
  if (kind === 'time') return [loaded, loaded.replace(/^0/, '')].flatMap((time) => [time, time.replace(/:00$/, '')]);
  // PostgreSQL leaves out the prefix length of a single address.
  if (column.type === 'inet') return loaded.includes('/') ? [] : [`${loaded}/${loaded.includes(':') ? 128 : 32}`];
  return kind === 'text' || column.type === 'simple-array' ? formsOfText(column, loaded) : [];
}

/** The moment in what a driver writes into a text column when it is given a `Date`. */
export function dateInText(column: Column, text: string): Date | undefined {
  if (!/^\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d\.\d{3}(?:[+-]\d\d:\d\d)?$/.test(text)) return undefined;
  return new Date(text.replace(' ', 'T') + (typeOfColumn(column).engine === 'sqlite' ? 'Z' : ''));
}
