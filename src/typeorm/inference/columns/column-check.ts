import type { Verdict } from '../../../core/rule/context';
import type { Field } from '../../../core/run/field';
import { isBytes, isDate, isList, isObject } from '../../../core/util/values';
import { Validator } from '../../../core/validator';
import { rowOf } from '../../lookup/keys';
import type { ColumnType } from '../../table/column-type';
import type { Column } from '../../table/metadata';

/** A column whose checks are being worked out. */
export interface CheckedColumn extends ColumnType {
  readonly column: Column;
  /** Whether to refuse only what the database would refuse or alter. */
  readonly isExact: boolean;
}

/** One thing that a column demands of a value. It is never given null or undefined. */
export interface ColumnCheck {
  /** The first part of the code of its issues. */
  readonly alias: string;
  /** Answers `true` for a value that passes. */
  check(value: unknown): Verdict;
  /** Whether this declared rule reads values in a spelling of its own, and so replaces the check. */
  isReplacedBy?(declared: unknown): boolean;
}

/** The same check on something that is made of the value, such as the text that it is stored as. */
export function checking(part: (value: unknown) => unknown, inner: ColumnCheck): ColumnCheck {
  return { ...inner, check: (value) => inner.check(part(value)) };
}

/** Whether `String(value)` says more than `[object Object]`. */
export function hasOwnText(value: object): boolean {
  return 'toString' in value && !(value as { toString(): string }).toString().startsWith('[object ');
}

/** What the driver sends for an instance that knows how to write itself, such as a decimal object. */
export function asSent(value: unknown, { engine }: ColumnType): unknown {
  if (!isObject(value) || isDate(value) || isBytes(value) || isList(value)) return value;
  if (engine === 'postgres' && typeof value.toPostgres === 'function')
    return (value.toPostgres as (prepare: unknown) => unknown)(String);
  return engine === 'mysql' && hasOwnText(value) ? (value as { toString(): string }).toString() : value;
}

/** Runs a ColumnCheck as an inferred rule. */
export class ColumnValidator extends Validator {
  constructor(
    private readonly column: Column,
    private readonly columnCheck: ColumnCheck,
  ) {
    // A value that passes counts as empty, which spares nearly every value the cost of a context.
    super({ isEmpty: (value) => value === undefined || value === null || verdictOf(columnCheck, value) === true });
  }

  override get alias(): string {
    return this.columnCheck.alias;
  }

  override get seesModel(): boolean {
    return false;
  }

  /** What the row holds already has been stored, however odd it is. */
  check(value: unknown, field: unknown): Verdict {
    return rowOf(field as Field)?.changes([this.column]) === false || verdictOf(this.columnCheck, value);
  }
}

function verdictOf(columnCheck: ColumnCheck, value: unknown): Verdict {
  try {
    return columnCheck.check(value);
  } catch {
    // What cannot be written as text or JSON here makes the driver throw too.
    return false;
  }
}
