import { isBuiltIn } from '../../core/rule/aliases';
import { itemRuleOf, traitsOf } from '../../core/rule/inspect';
import type { ValidatorLike } from '../../core/rule/validator-like';
import { isList } from '../../core/util/values';
import { CompareValidator } from '../../validators/compare';
import { DateValidator } from '../../validators/date';
import { InValidator } from '../../validators/in';
import { NumberValidator } from '../../validators/number';
import { typeOfColumn } from '../table/column-type';
import type { Column } from '../table/metadata';
import { ColumnView } from './column-view';
import { isDateColumn, isValueObject, numberIn, readBack, sentFor } from './read-back';
import type { Row } from './row';

// Rules about how large a value is judge it as it will be stored, so that 0.001 is not positive in a column with two
// decimals. Rules about how it is written, and filters, get it as it was given.

const DOLLARS = /^-?\$\d{1,3}(?:,\d{3})*\.\d\d$/;

/** PostgreSQL writes money as its `lc_monetary` says: -$1,200.50, (£1,200.50), 1.200,50 € or ¥1,200. */
function amountOf(money: string): string {
  const [, whole = money, cents] = /^(.*)[.,](\d\d?)\D*$/.exec(money) ?? [];
  return `${/[-(\u2212]/.test(money) ? '-' : ''}${whole.replace(/\D/g, '')}${cents ? `.${cents}` : ''}`;
}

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

function forNumberRule(validator: NumberValidator, value: unknown, column: Column, row: Row): unknown {
  if (isList(value)) return value.map((item) => forNumberRule(validator, item, column, row));
  const given = asNumber(value, column, row);
  // Such a rule reads the text first, and then asks for the rounding itself.
  if (validator.options.locale && typeof value === 'string' && given === value) return value;
  // A decimal column loads 5 as '5.00'.
  const isPadded = typeof given === 'string' && typeOfColumn(column).kind === 'decimal';
  const number = isPadded ? given.replace(/(?<=\d)\.0+$/, '') : given;
  // 1.5 is no integer, although its column would make one of it.
  if (!validator.isWellFormed(number)) return given;
  const stored = storedNumber(value, column, row);
  const judged = stored === given ? number : stored;
  // As a number, so that it is not read in the rule's locale.
  return validator.options.locale && typeof judged === 'string' ? Number(judged) : judged;
}

/** What a rule judges where an inexact column's property holds `value`. */
export function judgedValue(validator: ValidatorLike, value: unknown, column: Column, row: Row): unknown {
  const itemRule = itemRuleOf(validator);
  if (itemRule) return isList(value) ? value.map((item) => judgedValue(itemRule, item, column, row)) : value;
  if (validator instanceof NumberValidator) return forNumberRule(validator, value, column, row);
  const isDated = isDateColumn(column);
  const isUnwrapped = isDated && isValueObject(value);
  if (validator instanceof DateValidator) return isUnwrapped ? (sentFor(column, value) ?? value) : value;
  if (validator instanceof CompareValidator) {
    const stored = isDated ? readBack(column, value) : storedNumber(value, column, row);
    return isUnwrapped ? (sentFor(column, stored) ?? value) : stored;
  }
  if (validator instanceof InValidator) {
    // 1.4 is not one of 1 and 2.
    if (['integer', 'bigint'].includes(typeOfColumn(column).kind) && !validator.options.not) return value;
    return isDated || validator.options.strict ? readBack(column, value) : storedNumber(value, column, row);
  }
  const isUserCode = validator.alias === 'custom' || !isBuiltIn(validator.constructor);
  return isUserCode && !validator.isLookup && !traitsOf(validator).writes ? readBack(column, value) : value;
}
