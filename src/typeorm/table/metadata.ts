import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import type { ColumnKind } from '../../core/record/shape';
import { copyData, copyInstances } from '../../core/util/equality';
import { isBytes, isDate, isObject, toList } from '../../core/util/values';
import { columnKind } from './column-kind';

// TypeORM's entry point does not export these classes.
export type Column = EntityMetadata['columns'][number];
export type Relation = EntityMetadata['relations'][number];
export type Embedded = EntityMetadata['embeddeds'][number];

export function kindOf(column: Column): ColumnKind {
  return columnKind(column.type, column.isArray);
}

/** The attribute through which a column is set: its own property, or the relation if it has none. */
export function attributeOf(column: Column): string {
  return column.isVirtual && column.relationMetadata ? column.relationMetadata.propertyPath : column.propertyPath;
}

/** The attributes that change along with a column: a foreign key's own property and its relation. */
export function attributesOf(column: Column): string[] {
  const relation = column.relationMetadata?.propertyPath;
  return relation && !column.isVirtual ? [column.propertyPath, relation] : [attributeOf(column)];
}

/** Whether `value` is an object that may carry a key, rather than a key itself. */
export function isRecord(value: unknown): value is ObjectLiteral {
  return isObject(value) && !isDate(value) && !isBytes(value);
}

/** The object that has the column's or relation's property: the entity, or an object embedded in it. */
export function holderOf(member: Column | Relation, entity: object): ObjectLiteral | undefined {
  if (!member.embeddedMetadata) return entity;
  let holder: unknown = entity;
  for (const name of member.embeddedMetadata.parentPropertyNames) holder = isObject(holder) ? holder[name] : undefined;
  return isObject(holder) ? holder : undefined;
}

/** The relation's value. Unlike reading the property, this never starts a lazy load. */
export function relatedOf(relation: Relation, entity: object): unknown {
  return holderOf(relation, entity)?.[relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName];
}

/** The path at which `relatedOf()` reads. */
export function holdingPathOf({ propertyPath, propertyName, isLazy }: Relation): string {
  return isLazy ? `${propertyPath.slice(0, -propertyName.length)}__${propertyName}__` : propertyPath;
}

/** What a literal holds under a lazy relation's name. An entity has an accessor there, which is left alone. */
export function literalOf(relation: Relation, record: object): unknown {
  return Object.getOwnPropertyDescriptor(holderOf(relation, record) ?? {}, relation.propertyName)?.value;
}

/** What the column's own property holds, whatever a loaded relation says. */
export function propertyOf(column: Column, entity: object): unknown {
  const relation = column.relationMetadata;
  if (relation?.propertyName === column.propertyName) return relatedOf(relation, entity);
  return holderOf(column, entity)?.[column.propertyName];
}

/** The column's value in `entity`. As in TypeORM, a loaded relation wins over the foreign key's own property. */
export function valueIn(column: Column, entity: object): unknown {
  const related = column.relationMetadata && relatedOf(column.relationMetadata, entity);
  return column.referencedColumn && isRecord(related)
    ? valueIn(column.referencedColumn, related)
    : propertyOf(column, entity);
}

/** The primary key of a record. Where a relation holds a bare key in place of the record, it is that. */
export function primaryKeyOf({ primaryColumns }: EntityMetadata, item: unknown): unknown[] {
  return primaryColumns.map((column) => (isRecord(item) ? valueIn(column, item) : item));
}

/** The value past the column's transformers. They get a copy, since one may change its argument in place. */
export function transformed(column: Column, value: unknown): unknown {
  if (!column.transformer) return value;
  const apply = (given: unknown) =>
    toList(column.transformer).reduce<unknown>((current, transformer) => transformer.to(current), given);
  try {
    return apply(copyInstances(value));
  } catch (error) {
    // A copy lacks the private fields of its class, so such an object can only be given as it is.
    if (isObject(value) && /private|incompatible receiver|this is not/i.test(String(error)))
      return apply(copyData(value));
    throw error;
  }
}

function spell(value: unknown): string {
  if (typeof value === 'string') return `"${value.length}:${value}`;
  if (isDate(value)) return `@${value.getTime()}`;
  if (isBytes(value)) return `x${Buffer.from(value).toString('hex')}`;
  return isObject(value)
    ? JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item))
    : String(value);
}

/** A text that is equal for equal values of equal types, for use as a key in a Map. */
export function fingerprint(values: readonly unknown[]): string {
  return values.length === 1 ? spell(values[0]) : values.map(spell).join();
}

/** The top of the entity's single-table hierarchy, or the entity itself. */
export function rootOf(metadata: EntityMetadata): EntityMetadata {
  return metadata.parentEntityMetadata ? rootOf(metadata.parentEntityMetadata) : metadata;
}

export function isKindOf(metadata: EntityMetadata | undefined, ancestor: EntityMetadata): boolean {
  return metadata !== undefined && (metadata === ancestor || isKindOf(metadata.parentEntityMetadata, ancestor));
}

/** Compares by name, since each entity of a single-table hierarchy has its own metadata for one column. */
export function includesColumns(columns: readonly Column[], wanted: readonly Column[]): boolean {
  return wanted.every(({ databaseName }) => columns.some((column) => column.databaseName === databaseName));
}

export function sameColumns(left: readonly Column[], right: readonly Column[]): boolean {
  return includesColumns(left, right) && includesColumns(right, left);
}
