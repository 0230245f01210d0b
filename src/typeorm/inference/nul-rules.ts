import { overlap } from '../../core/rule/attribute';
import type { RuleTarget } from '../../core/rule/declarations';
import { typeOf } from '../../core/plan/model-type';
import type { Plan } from '../../core/plan/plan';
import { isList } from '../../core/util/values';
import { attributeOf, type Column, kindOf } from '../table/metadata';
import type { Table } from '../table/table';
import type { ColumnCheck } from './columns/column-check';
import { everyInJson } from './columns/json';
import { BAD_CHARACTER } from './columns/text';

// PostgreSQL cannot store a NUL in text. Any visitor can send one, so an attribute that has a declared rule refuses it
// even where nothing is inferred.

export const hasNul = (value: unknown): boolean =>
  typeof value === 'string' ? value.includes('\0') : isList(value) && value.some(hasNul);

export function jsonHasNul(value: unknown): boolean {
  try {
    return !everyInJson(value, (part) => !hasNul(part));
  } catch {
    // What is no JSON at all is not this rule's concern.
    return false;
  }
}

/** The check for a column whose value can hold a NUL. What a transformer makes of one is left to the database. */
export function nulCheckOf(column: Column): ColumnCheck | undefined {
  const isParsedJson = column.type === 'jsonb' || column.type === 'hstore';
  if (
    column.isVirtualProperty ||
    column.transformer ||
    !(isParsedJson || ['text', 'list', 'other'].includes(kindOf(column)))
  )
    return undefined;
  const isRefused = isParsedJson ? jsonHasNul : hasNul;
  return { alias: 'string', check: (value) => !isRefused(value) || BAD_CHARACTER };
}

/** Whether a rule of the plan, or of the column's embedded class, is declared on the column or on a part of its value. */
export function hasDeclaredRule(column: Column, plan: Plan): boolean {
  if (plan.active.some((name) => overlap(name, attributeOf(column)))) return true;
  const embedded = column.embeddedMetadata?.type;
  return typeof embedded === 'function' && typeOf(embedded as RuleTarget).names(column.propertyName);
}

/** A listener may still remove or hash a NUL. Then the database's own refusal is turned into the issue. */
export function checksNulAhead(table: Table): boolean {
  return table.family === 'postgres' && !table.isListenedTo('beforeInsert') && !table.isListenedTo('beforeUpdate');
}
