import type { Verdict } from '../../core/rule/context';
import { Validator } from '../../core/validator';
import { BooleanValidator } from '../../validators/boolean';
import { InValidator } from '../../validators/in';
import { IntegerValidator } from '../../validators/integer';
import { MatchValidator } from '../../validators/match';
import { NumberValidator } from '../../validators/number';
import { RequiredValidator } from '../../validators/required';
import { StringValidator } from '../../validators/string';
import { isUuid } from '../table/column-parameter';
import { integerRange } from '../table/column-type';
import { type Column, kindOf } from '../table/metadata';
import type { Table } from '../table/table';

/** A rule that a column implies. */
export interface ColumnRule {
  readonly validator: Validator;
  /** Whether an explicit rule on the same attribute is of the same kind, and so wins. */
  yieldsTo(explicit: unknown): boolean;
}

class UuidValidator extends Validator {
  static override readonly alias: string = 'uuid';

  check(value: unknown): Verdict {
    return isUuid(value);
  }
}

const isMissing = (value: unknown) => value === undefined || value === null;

function isFilledByTypeOrm(column: Column): boolean {
  const { isGenerated, isCreateDate, isUpdateDate, isVersion, isDiscriminator, generatedType } = column;
  const isTreeColumn = column.isNestedSetLeft || column.isNestedSetRight || column.isMaterializedPath;
  return (
    isGenerated ||
    isCreateDate ||
    isUpdateDate ||
    isVersion ||
    isDiscriminator ||
    isTreeColumn ||
    !!generatedType ||
    !column.isInsert
  );
}

function presenceOf(column: Column): ColumnRule | undefined {
  if (column.isNullable || isFilledByTypeOrm(column)) return undefined;
  // A default fills what is left out, but not an explicit null. Outside text, [] and '' can be values.
  const options =
    column.default === undefined || column.default === null
      ? { strict: kindOf(column) !== 'text' }
      : { strict: true, skipOnEmpty: true, isEmpty: (value: unknown) => value === undefined };
  return { validator: new RequiredValidator(options), yieldsTo: (explicit) => explicit instanceof RequiredValidator };
}

function hasBothBounds(explicit: unknown): boolean {
  return (
    explicit instanceof NumberValidator && explicit.options.min !== undefined && explicit.options.max !== undefined
  );
}

function lengthOf(column: Column, table: Table): ColumnRule | undefined {
  const max = Number(table.dataSource.driver.getColumnLength(column));
  if (!(max > 0)) return undefined;
  return {
    validator: new StringValidator({ max, strict: false }),
    yieldsTo: (explicit) =>
      explicit instanceof StringValidator && (explicit.bounds.max ?? explicit.bounds.exact) !== undefined,
  };
}

function rangeOf(column: Column): ColumnRule {
  const [min, max] = integerRange(column).map((bound) => (Number.isSafeInteger(Number(bound)) ? Number(bound) : bound));
  // Booleans are often kept in a tinyint.
  const isEmpty = (value: unknown) =>
    isMissing(value) || value === '' || (typeof value === 'boolean' && column.type === 'tinyint');
  return {
    validator: new IntegerValidator({ min, max, isEmpty }),
    yieldsTo: (explicit) => hasBothBounds(explicit) || explicit instanceof BooleanValidator,
  };
}

function precisionOf({ precision, scale = 0, unsigned }: Column): ColumnRule {
  // Only the digits before the point are limited: the database rounds those after it.
  const max = precision
    ? `${'9'.repeat(Math.max(precision - scale, 0)) || '0'}${scale > 0 ? `.${'9'.repeat(scale)}` : ''}`
    : undefined;
  const asBound = (text: string) => (String(Number(text)) === text ? Number(text) : text);
  const bounds = max === undefined ? {} : { min: unsigned ? 0 : asBound(`-${max}`), max: asBound(max) };
  return { validator: new NumberValidator(bounds), yieldsTo: hasBothBounds };
}

function limitOf(column: Column, table: Table): ColumnRule | undefined {
  if (column.enum) {
    const validator = new InValidator({ range: column.enum, allowArray: kindOf(column) === 'list' });
    return { validator, yieldsTo: (explicit) => explicit instanceof InValidator && !explicit.options.not };
  }
  switch (column.generationStrategy === 'uuid' ? 'uuid' : kindOf(column)) {
    case 'text':
      return lengthOf(column, table);
    case 'integer':
    case 'bigint':
      return column.type === 'number' ? precisionOf(column) : rangeOf(column);
    case 'decimal':
      return precisionOf(column);
    case 'uuid':
      return { validator: new UuidValidator(), yieldsTo: (explicit) => explicit instanceof MatchValidator };
    default:
      return undefined;
  }
}

/** `required`, length, integer range, precision, enum and UUID. */
export function rulesOfColumn(column: Column, table: Table): ColumnRule[] {
  if (column.isVirtualProperty || column.isDiscriminator || column.generatedType) return [];
  return [presenceOf(column), limitOf(column, table)].filter((rule) => rule !== undefined);
}
