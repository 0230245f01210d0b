import type { EntityMetadata } from 'typeorm';
import { remember } from '../../core/util/values';
import { type Column, rootOf, sameColumns } from './metadata';

export interface UniqueKey {
  readonly name: string | undefined;
  readonly columns: readonly Column[];
  /** The SQL condition of a partial index. */
  readonly where: string | undefined;
  /** `INITIALLY IMMEDIATE` or `INITIALLY DEFERRED`, for a constraint that can wait for the commit. */
  readonly deferrable?: string | undefined;
}

const TEXT_OR_NAME = /'[^']*'|[\p{L}\d_$."`[\]]+/gu;

export type ForeignKey = EntityMetadata['foreignKeys'][number];

/** A constraint's SQL without the table's name before its columns, so that it also works under an alias. */
export function unqualified(sql: string, { tableName }: EntityMetadata): string {
  const isTable = (name: string) => name.replace(/["`[\]]/g, '').toLowerCase() === tableName.toLowerCase();
  return sql.replace(TEXT_OR_NAME, (match) => {
    const parts = match.startsWith("'") ? [] : match.split('.');
    return parts.length > 1 && isTable(parts.at(-2)!) ? parts.at(-1)! : match;
  });
}

const uniqueKeys = new WeakMap<EntityMetadata, readonly UniqueKey[]>();

/** The primary key, unique constraints and unique indexes that the entity declares. */
export function uniqueKeysOf(metadata: EntityMetadata): readonly UniqueKey[] {
  return remember(uniqueKeys, metadata, () => findUniqueKeys(metadata));
}

function findUniqueKeys(metadata: EntityMetadata): UniqueKey[] {
  const members = [...new Set([metadata, rootOf(metadata)])];
  const declared = members.flatMap(({ uniques, indices }) => [
    ...uniques.map(({ name, columns, deferrable }) => ({
      name,
      columns,
      where: undefined,
      deferrable,
    })),
    ...indices
      .filter(({ isUnique }) => isUnique)
      .map(({ name, columns, where }) => ({
        name,
        columns,
        where: where && unqualified(where, metadata),
      })),
  ]);
  const primary = { name: undefined, columns: metadata.primaryColumns, where: undefined };
  return [primary, ...declared].filter(({ columns }) => columns.length > 0);
}

/** A check or exclusion constraint. */
export interface Check {
  readonly name: string;
  readonly expression: string;
  readonly isExclusion: boolean;
}

export function checksOf(metadata: EntityMetadata): Check[] {
  const toCheck = (isExclusion: boolean) => (declared: { name: string; expression: string }) => ({
    name: declared.name,
    expression: unqualified(declared.expression, metadata),
    isExclusion,
  });
  return [...new Set([metadata, rootOf(metadata)])].flatMap(({ checks, exclusions }) => [
    ...checks.map(toCheck(false)),
    ...exclusions.map(toCheck(true)),
  ]);
}

export function foreignKeysOf(metadata: EntityMetadata): readonly ForeignKey[] {
  if (!metadata.parentEntityMetadata) return metadata.foreignKeys;
  return [...new Set([...metadata.foreignKeys, ...rootOf(metadata).foreignKeys])];
}

export function hasForeignKey(
  metadata: EntityMetadata,
  columns: readonly Column[],
  target: EntityMetadata,
  referenced: readonly Column[],
): boolean {
  return foreignKeysOf(metadata).some(
    (key) =>
      key.referencedEntityMetadata.tablePath === target.tablePath &&
      sameColumns(key.columns, columns) &&
      sameColumns(key.referencedColumns, referenced),
  );
}

/** Whether a declared index starts with one of these columns. */
export function isIndexed(metadata: EntityMetadata, columns: readonly Column[]): boolean {
  const indexes = [...uniqueKeysOf(metadata), ...rootOf(metadata).indices];
  return indexes.some(
    (index) => !index.where && columns.some(({ databaseName }) => databaseName === index.columns[0]?.databaseName),
  );
}

/** Whether a piece of SQL names the column. */
export function mentions(sql: string, column: Column): boolean {
  return sql
    .toLowerCase()
    .split(/[^\p{L}\d_$]+/u)
    .includes(column.databaseName.toLowerCase());
}
