import { linkKeyOf } from '../core/load/references';
import { type ModelType, typeOf } from '../core/plan/model-type';
import type { ColumnKind, ColumnShape } from '../core/record/shape';
import { shapeOf } from '../core/record/table-hooks';
import type { JsonSchema } from '../core/rule/json-schema';
import { typedByEnum, typesOf, withTypes } from './json-schema-keywords';

const BY_KIND: Partial<Record<ColumnKind, JsonSchema>> = {
  text: { type: 'string' },
  integer: { type: 'integer' },
  bigint: { type: 'integer' },
  float: { type: 'number' },
  decimal: { type: 'number' },
  boolean: { type: 'boolean' },
  date: { type: 'string' },
  time: { type: 'string' },
  datetime: { type: 'string' },
  uuid: { type: 'string' },
  list: { type: 'array' },
};

const FORMATS: Partial<Record<ColumnKind, string>> = { date: 'date', datetime: 'date-time', uuid: 'uuid' };

/** The column of an attribute, also inside an embedded object. */
export function columnAt(type: ModelType, attribute: string): ColumnShape | undefined {
  const [name, ...inner] = attribute.split('.');
  if (inner.length === 0) return shapeOf(type)?.columns.get(attribute);
  const embedded = shapeOf(type)?.embeddeds.get(name!)?.();
  return embedded && columnAt(typeOf(embedded), inner.join('.'));
}

/** A relation without `nested` is sent as the related record's key, or as a list of keys. */
export function referenceKeywords(type: ModelType, attribute: string): JsonSchema | undefined {
  const relation = shapeOf(type)?.relations.get(attribute);
  const target = relation?.target();
  if (!relation || !target) return undefined;
  const parts = linkKeyOf(relation).parts.map(
    ({ name }) => [name, columnKeywords(columnAt(typeOf(target), name), true) ?? {}] as const,
  );
  const key = parts.length === 1 ? parts[0]![1] : { type: 'object', properties: Object.fromEntries(parts) };
  return relation.kind === 'to-one' ? key : { type: 'array', items: key };
}

/** What a column holds. A database also reads other spellings than a format's, so formats are only for `isTypical`. */
export function columnKeywords(column: ColumnShape | undefined, isTypical: boolean): JsonSchema | undefined {
  if (!column || column.hasTransformer) return undefined;
  const { kind, enumValues } = column;
  if (kind === 'enum') return enumValues && typedByEnum({ enum: [...enumValues] });
  const format = isTypical ? FORMATS[kind] : undefined;
  return format ? { ...BY_KIND[kind], format } : BY_KIND[kind];
}

/** Decimal and bigint columns load as text, and are sent as text to keep their digits. */
export function withNumericText(schema: JsonSchema, column: ColumnShape | undefined): JsonSchema {
  if (column?.kind !== 'decimal' && column?.kind !== 'bigint') return schema;
  const types = typesOf(schema);
  const isNumber = types.includes('number') || types.includes('integer');
  return isNumber && !schema.enum ? withTypes(schema, [...new Set([...types, 'string'])]) : schema;
}
