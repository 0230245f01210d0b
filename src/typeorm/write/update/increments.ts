import { isList, toList } from '../../../core/util/values';
import { isNumeric, type Numeric, plainText, toDecimal } from '../../../validators/decimal';
import { type Column, propertyOf, transformed } from '../../table/metadata';
import type { Table } from '../../table/table';

/** What `increment()` or `decrement()` adds to a column. */
export type Increments = ReadonlyMap<Column, string>;

/** They reach the query builder as SQL expressions of one form: `"visits" + 1`. */
export function incrementsOf(
  { metadata, dataSource }: Table,
  values: object,
  isWanted: (column: Column) => boolean,
): Increments {
  const increments = new Map<Column, string>();
  for (const column of metadata.columns) {
    const expression = propertyOf(column, values);
    if (typeof expression !== 'function' || !column.isUpdate || !isWanted(column)) continue;
    const sql = String((expression as () => unknown)());
    const name = `${dataSource.driver.escape(column.databaseName)} `;
    const [, operator, sign, amount] = /^([+-]) ([+-]?)([\d.][\d.e+-]*)$/i.exec(sql.slice(name.length)) ?? [];
    if (sql.startsWith(name) && isNumeric(amount))
      increments.set(column, `${(operator === '-') === (sign === '-') ? '' : '-'}${amount}`);
  }
  return increments;
}

/** Adds in decimal, as the database does, so that 0.3 - 0.1 - 0.2 is zero. */
function sum(left: Numeric, right: Numeric): string {
  const terms = [toDecimal(left), toDecimal(right)];
  const scale = Math.max(0, ...terms.map(({ digits, exponent }) => digits.length - exponent));
  const units = terms.map(({ sign, digits, exponent }) => BigInt(sign) * BigInt(digits.padEnd(exponent + scale, '0')));
  return plainText(toDecimal(`${units[0]! + units[1]!}e${-scale}`));
}

/** The property's value once the amount has been added to the stored one. Null stays null. */
export function incremented(column: Column, stored: unknown, amount: string, isFloat: boolean): unknown {
  const before = transformed(column, stored);
  if (!isNumeric(before)) return stored;
  const total = isFloat ? Number(before) + Number(amount) : sum(before, amount);
  const after: unknown =
    typeof before === 'number' ? Number(total) : typeof before === 'bigint' ? BigInt(total) : total;
  const transformers = isList(column.transformer) ? column.transformer.toReversed() : toList(column.transformer);
  return transformers.reduce((value, transformer): unknown => transformer.from(value), after);
}
