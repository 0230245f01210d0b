import { toNumber } from '../../core/load/conversion';
import { builtInBaseOf } from '../../core/rule/aliases';
import { itemRuleOf } from '../../core/rule/inspect';
import type { ValidatorLike } from '../../core/rule/validator-like';
import { isList } from '../../core/util/values';
import { CompareValidator } from '../../validators/compare';
import { DateValidator } from '../../validators/date';
import { isNumeric } from '../../validators/decimal';
import { InValidator } from '../../validators/in';
import { NumberValidator } from '../../validators/number';
import { amountOf } from '../../validators/numbers/money';
import { RequiredValidator } from '../../validators/required';
import { typeOfColumn } from '../table/column-type';
import type { Column } from '../table/metadata';
import { ColumnView } from './column-view';
import { isDateColumn, isNumberColumn, isValueObject, numberIn, readBack, sentFor } from './read-back';
import type { Row } from './row';
import { loadedTime } from './value-forms';

// Rules about how large a value is judge it as it will be stored, so that 0.001 is not positive in a column with two
// decimals. Rules about how it is written, and filters, get it as it was given.

const DOLLARS = /^-?\$\d{1,3}(?:,\d{3})*\.\d\d$/;

/** The number in a value that is in the form in which the column loads. Any other value stays as it is. */
function asNumber(value: unknown, column: Column, row: Row): unknown {
  if (isValueObject(value)) {
    return column.transformer ? (numberIn(value) ?? numberIn(sentFor(column, value)) ?? value) : value;
  }
  if (column.type !== 'money' || typeof value !== 'string' || numberIn(value) !== undefined) return value;
  const isLoaded = /\d/.test(value) && !row.coverage.isFinal && new ColumnView(row, column).isFromTable;
  return isLoaded || DOLLARS.test(value) ? amountOf(value) : value;
}

function storedNumber(value: unknown, column: Column, row: Row): unknown {
  return asNumber(readBack(column, column.transformer ? value : asNumber(value, column, row)), column, row);
}

/** Two texts are equal only if they are identical, but the number 1.5 equals both '1.5' and a loaded '1.50'. */
function forLooseEquality(stored: unknown): unknown {
  const isText = typeof stored === 'string' && isNumeric(stored);
  return isText && Math.abs(Number(stored)) <= Number.MAX_SAFE_INTEGER ? toNumber(stored) : stored;
}

function forNumberRule(validator: NumberValidator, value: unknown, column: Column, row: Row): unknown {
  if (isList(value)) return value.map((item) => forNumberRule(validator, item, column, row));
  const given = asNumber(value, column, row);
  // Such a rule reads the text first, and then asks for the rounding itself.
  if (validator.options.locale && typeof value === 'string' && given === value) return value;
  // A decimal column loads 5 as '5.00'.
  const isPadded = typeof given === 'string' && (typeOfColumn(column).kind === 'decimal' || column.type === 'money');
  const number = isPadded ? given.replace(/(?<=\d)\.0+$/, '') : given;
  // 1.5 is no integer, although its column would make one of it.
  if (!validator.isWellFormed(number)) return given;
  const stored = storedNumber(value, column, row);
  const judged = stored === given ? number : stored;
  // As a number, so that it is not read in the rule's locale.
  return validator.options.locale && typeof judged === 'string' ? Number(judged) : judged;
}

/** The column that a `compare` rule compares with. */
function otherColumnOf(validator: ValidatorLike, row: Row): Column | undefined {
  const { compareAttribute, compareValue } = validator instanceof CompareValidator ? validator.options : {};
  return compareAttribute && compareValue === undefined ? row.table.member(compareAttribute)?.columns[0] : undefined;
}

function inNumberColumn(validator: ValidatorLike, value: unknown, column: Column, row: Row): unknown {
  if (validator instanceof CompareValidator) {
    const { operator = '==', type } = validator.options;
    const stored = storedNumber(value, column, row);
    // Between two columns, a given 5 is identical to a loaded '5.00'.
    const other = otherColumnOf(validator, row);
    const isLoose =
      operator === '==' || operator === '!=' || (operator.endsWith('==') && other && isNumberColumn(other));
    return !type && isLoose ? forLooseEquality(stored) : stored;
  }
  if (validator instanceof InValidator) {
    const { strict, not } = validator.options;
    // 1.4 is not one of 1 and 2.
    const isRounded = not === true || !['integer', 'bigint'].includes(typeOfColumn(column).kind);
    if (strict) return isRounded ? readBack(column, value) : value;
    return forLooseEquality(isRounded ? storedNumber(value, column, row) : asNumber(value, column, row));
  }
  return value;
}

function inDateColumn(validator: ValidatorLike, value: unknown, column: Column, row: Row): unknown {
  const unwrapped = (held: unknown) => (isValueObject(held) ? (sentFor(column, held) ?? held) : held);
  // Such a rule reads the text first, and then asks for the rounding itself.
  if (validator instanceof DateValidator) return unwrapped(value);
  // Two times are compared as text, so '10:00' has to become the '10:00:00' that the other one may have been loaded as.
  const other = otherColumnOf(validator, row);
  if (other && typeOfColumn(other).kind === 'time' && !column.transformer && !other.transformer)
    return loadedTime(column, readBack(column, value));
  const compares = validator instanceof CompareValidator || validator instanceof InValidator;
  return compares ? unwrapped(readBack(column, value)) : value;
}

/** What a rule judges where the column's property holds `value`. */
export function judgedValue(validator: ValidatorLike, value: unknown, column: Column, row: Row): unknown {
  if (validator.constructor === RequiredValidator || !(isNumberColumn(column) || isDateColumn(column))) return value;
  const itemRule = itemRuleOf(validator);
  if (itemRule) return isList(value) ? value.map((item) => judgedValue(itemRule, item, column, row)) : value;
  if (validator instanceof NumberValidator) return forNumberRule(validator, value, column, row);
  if (validator.alias === 'custom' || !builtInBaseOf(validator.constructor)) return readBack(column, value);
  return isDateColumn(column)
    ? inDateColumn(validator, value, column, row)
    : inNumberColumn(validator, value, column, row);
}
