import type { Validator } from '../../core/validator';
import { BooleanValidator } from '../../validators/boolean';
import { InValidator } from '../../validators/in';
import { IntegerValidator } from '../../validators/integer';
import { MatchValidator } from '../../validators/match';
import { NumberValidator } from '../../validators/number';
import { RequiredValidator } from '../../validators/required';
import { StringValidator } from '../../validators/string';
import { typeOfColumn } from '../table/column-type';
import { type Column, kindOf } from '../table/metadata';
import type { Table } from '../table/table';
import { checksOfType, uuidCheck } from './columns/checks';
import { type CheckedColumn, ColumnValidator } from './columns/column-check';
import { digitBounds, integerBounds } from './columns/numbers';

/** A rule that a column implies. */
export interface ColumnRule {
  readonly validator: Validator;
  /** Whether a declared rule on the same attribute is of the same kind, and so wins. */
  yieldsTo(declared: unknown, isConditional: boolean): boolean;
}

/** A rule that gives way to a declared one of its kind, unless that has `when`. */
function yielding(validator: Validator, isSameKind: (declared: unknown) => boolean): ColumnRule {
  return { validator, yieldsTo: (declared, isConditional) => !isConditional && isSameKind(declared) };
}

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

/** SQLite numbers an INTEGER PRIMARY KEY that is left out. For a key that refers to another row that is no help. */
function isRowId({ column, engine, name, isExact }: CheckedColumn): boolean {
  const { primaryColumns, withoutRowid } = column.entityMetadata;
  const isOnlyKey = column.isPrimary && primaryColumns.length === 1;
  return (
    engine === 'sqlite' && name === 'integer' && isOnlyKey && !withoutRowid && (isExact || !column.referencedColumn)
  );
}

function presenceOf(target: CheckedColumn): ColumnRule | undefined {
  const { column, engine, kind, isExact } = target;
  if (column.isNullable || isFilledByTypeOrm(column) || isRowId(target)) return undefined;
  // MySQL gives an enum its first member.
  const hasDefault = (column.default ?? null) !== null || (isExact && engine === 'mysql' && kind === 'enum');
  // A default fills what is left out, but not an explicit null. Outside text, [] and '' can be values.
  const options = hasDefault
    ? { strict: true, skipOnEmpty: true, isEmpty: (value: unknown) => value === undefined }
    : { strict: isExact || kindOf(column) !== 'text' };
  return yielding(new RequiredValidator(options), (declared) => declared instanceof RequiredValidator);
}

function hasBothBounds(declared: unknown): boolean {
  return (
    declared instanceof NumberValidator && declared.options.min !== undefined && declared.options.max !== undefined
  );
}

function lengthOf({ column, isExact }: CheckedColumn, table: Table): ColumnRule | undefined {
  const max = Number(table.dataSource.driver.getColumnLength(column));
  if (!(max > 0)) return undefined;
  const onlyText = isExact && { isEmpty: (value: unknown) => typeof value !== 'string' };
  return yielding(
    new StringValidator({ max, strict: false, ...onlyText }),
    (declared) => declared instanceof StringValidator && (declared.bounds.max ?? declared.bounds.exact) !== undefined,
  );
}

function rangeOf(target: CheckedColumn): ColumnRule {
  // Booleans are often kept in a tinyint.
  const isEmpty = (value: unknown) =>
    (value ?? '') === '' || (typeof value === 'boolean' && target.column.type === 'tinyint');
  return yielding(
    new IntegerValidator({ ...integerBounds(target), isEmpty }),
    (declared) => hasBothBounds(declared) || declared instanceof BooleanValidator,
  );
}

function precisionOf({ precision, scale, unsigned }: Column): ColumnRule {
  return yielding(new NumberValidator(digitBounds(precision, scale, unsigned)), hasBothBounds);
}

function membersOf(column: Column): ColumnRule {
  const validator = new InValidator({ range: column.enum!, allowArray: kindOf(column) === 'list' });
  return yielding(validator, (declared) => declared instanceof InValidator && !declared.options.not);
}

/** The limit that the column declares, even where the database would not enforce it. Forms can show these rules. */
function declaredLimitOf(target: CheckedColumn, table: Table): ColumnRule | undefined {
  const { column } = target;
  if (column.enum) return membersOf(column);
  switch (column.generationStrategy === 'uuid' ? 'uuid' : kindOf(column)) {
    case 'text':
      return lengthOf(target, table);
    case 'integer':
    case 'bigint':
      return column.type === 'number' ? precisionOf(column) : rangeOf(target);
    case 'decimal':
      return precisionOf(column);
    case 'uuid':
      return yielding(new ColumnValidator(column, uuidCheck(target)), (declared) => declared instanceof MatchValidator);
    default:
      return undefined;
  }
}

/** Those of them that the database enforces just so. */
function enforcedLimitOf(target: CheckedColumn, table: Table): ColumnRule | undefined {
  const { column, engine } = target;
  if (kindOf(column) === 'enum' && column.enum) return membersOf(column);
  return kindOf(column) === 'text' && engine !== 'sqlite' ? lengthOf(target, table) : undefined;
}

/** `required`, the column's declared limit, and then what its type can hold. */
export function rulesOfColumn(column: Column, table: Table): ColumnRule[] {
  if (column.isVirtualProperty || column.isDiscriminator || column.generatedType) return [];
  const target: CheckedColumn = { ...typeOfColumn(column), column, isExact: table.inference === 'exact' };
  const limit = target.isExact ? enforcedLimitOf(target, table) : declaredLimitOf(target, table);
  const ofType = checksOfType(target).map((check) => ({
    validator: new ColumnValidator(column, check),
    yieldsTo: (declared: unknown) => check.isReplacedBy?.(declared) ?? false,
  }));
  return [presenceOf(target), limit, ...ofType].filter((rule) => rule !== undefined);
}
