import { declaredSchema } from '../../core/rule/declarations';
import { attributeOf, type Column, kindOf, sameColumns } from '../../typeorm/table/metadata';
import type { Table } from '../../typeorm/table/table';

function quoted(text: string): string {
  return text.includes("'") ? `\`${text}\`` : `'${text}'`;
}

function listOf(columns: readonly Column[]): string {
  return `[${[...new Set(columns.map(attributeOf))].map(quoted).join(', ')}]`;
}

/** An entity that an `EntitySchema` describes takes an entry there in place of a decorator. */
function addition({ target, metadata, dataSource }: Table, decorator: string, entry: string): string {
  const listed = Object.values(dataSource.options.entities ?? []) as { options?: { target?: unknown } }[];
  const isSchema =
    typeof target !== 'function' || declaredSchema(target) || listed.some(({ options }) => options?.target === target);
  return isSchema ? `add ${entry} to the schema of ${metadata.name}` : `add ${decorator} to ${metadata.name}`;
}

export function uniqueFix(table: Table, columns: readonly Column[], where?: string): string {
  const list = listOf(columns);
  if (where === undefined) return addition(table, `@Unique(${list})`, `uniques: [{ columns: ${list} }]`);
  const options = `unique: true, where: ${quoted(where)}`;
  return addition(table, `@Index(${list}, { ${options} })`, `indices: [{ columns: ${list}, ${options} }]`);
}

/** No decorator declares an index on an expression, but one keeps TypeORM from dropping it. */
export function foldedIndexFix(table: Table, columns: readonly Column[], where: string | undefined): string {
  const { driver } = table.dataSource;
  const { tableName, tablePath } = table.metadata;
  const name = [tableName, ...columns.map(({ databaseName }) => databaseName), 'lower'].join('_');
  const parts = columns.map((column) => {
    const escaped = driver.escape(column.databaseName);
    return kindOf(column) === 'text' ? `(LOWER(${escaped}))` : escaped;
  });
  const path = tablePath.split('.').map((part) => driver.escape(part));
  const sql = `CREATE UNIQUE INDEX ${driver.escape(name)} ON ${path.join('.')} (${parts.join(', ')})`;
  const kept = addition(
    table,
    `@Index('${name}', { synchronize: false })`,
    `indices: [{ name: '${name}', synchronize: false }]`,
  );
  return `run ${sql}${where ? ` WHERE ${where}` : ''} in a migration, and ${kept}`;
}

export function foreignKeyFix(table: Table, ours: readonly Column[], target: Table, theirs: readonly Column[]): string {
  const relation = table.metadata.relationsWithJoinColumns.find(
    (candidate) => !candidate.createForeignKeyConstraints && sameColumns(candidate.joinColumns, ours),
  );
  if (relation?.inverseEntityMetadata.tablePath === target.metadata.tablePath) {
    return `remove createForeignKeyConstraints: false from ${table.metadata.name}.${relation.propertyPath}`;
  }
  const { name } = target.metadata;
  const entity = typeof target.target === 'function' ? `() => ${name}` : `'${name}'`;
  return addition(
    table,
    `@ForeignKey(${entity}, ${listOf(ours)}, ${listOf(theirs)})`,
    `foreignKeys: [{ target: '${name}', columnNames: ${listOf(ours)}, referencedColumnNames: ${listOf(theirs)} }]`,
  );
}
