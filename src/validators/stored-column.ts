import type { ColumnKind } from '../core/record/shape';
import { keyOf } from '../core/rule/issues';
import type { Field } from '../core/run/field';
import { remember, toList } from '../core/util/values';

/** What a rule that reads text may ask about its attribute's column. The TypeORM layer answers. */
export interface StoredColumn {
  /** For an array column, the kind of its items. */
  readonly kind: ColumnKind;
  /** Whether a time column stores an offset with each time. */
  readonly keepsOffset: boolean;
  /** Whether the attribute's value comes from the table, as a loaded value or a default does. */
  readonly isFromTable: boolean;
  /** The value as it will be read back: rounded to the column's decimals, fractions of a second or precision. */
  round(value: unknown): unknown;
  /** What the attribute must hold for a date column to store `wanted`. That is `given`, if it will do. */
  valueToStore(wanted: Date | string, given: unknown): unknown;
}

/** A run that knows its record's table. */
export interface ColumnSource {
  columnOf(attribute: string): StoredColumn | undefined;
}

export function columnOf(field: Field, attribute = field.attribute): StoredColumn | undefined {
  return (field.run as Partial<ColumnSource>).columnOf?.(attribute);
}

// What a rule makes of a text may be valid input again, with another meaning: '1,234' in German becomes '1.234'.
const converted = new WeakMap<object, Map<string, unknown>>();

/** Replaces the field's text with what the rule has read in it. */
export function setConverted(field: Field, value: unknown): void {
  field.set(value);
  if (toList(value).some((item) => typeof item === 'string'))
    remember(converted, field.run.source, () => new Map()).set(keyOf(field.path), value);
}

/** Whether the text is in the column's own spelling, since it was loaded, or an earlier validation has converted it. */
export function isConverted(text: string, field: Field, attribute = field.attribute): boolean {
  const isOwn = attribute === field.attribute;
  if (toList(converted.get(field.run.source)?.get(isOwn ? keyOf(field.path) : attribute)).includes(text)) return true;
  return columnOf(field, attribute)?.isFromTable ?? (isOwn && field.run.isUnchanged(field.step.attribute, text));
}
