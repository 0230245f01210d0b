import type { Step } from '../../core/plan/step';
import { hasForeignKey, mentions, uniqueKeysOf } from '../../typeorm/table/constraints';
import type { LookupValidator } from '../../typeorm/lookup/lookup-validator';
import type { LookupOptions } from '../../typeorm/lookup/options';
import { type Target } from '../../typeorm/lookup/target';
import { type Column, includesColumns, kindOf, rootOf, sameColumns } from '../../typeorm/table/metadata';
import type { Table } from '../../typeorm/table/table';
import { foldedIndexFix, foreignKeyFix, uniqueFix } from './fixes';

/** A `unique` or `exist` rule in the entity that has it. */
export interface Lookup {
  readonly step: Step;
  readonly lookup: LookupValidator<LookupOptions>;
  readonly target: Target;
  readonly table: Table;
  readonly prefix: string;
}

/** Why the database does not enforce a rule, and what would make it, if anything. */
export interface Gap {
  readonly message: string;
  readonly fix?: string;
}

/** Whether the column's own comparisons, and so its index, ignore case. */
function ignoresCase(column: Column, { family }: Table): boolean {
  if (kindOf(column) !== 'text' || column.type === 'citext') return true;
  return column.collation ? /nocase|_ci$/i.test(column.collation) : family === 'mysql';
}

/** TypeORM knows an index on an expression only by the name under which it is told to leave it alone. */
function hasManualIndex({ metadata }: Table, columns: readonly Column[]): boolean {
  const plain = (text: string) => text.toLowerCase().replaceAll('_', '');
  return [...metadata.indices, ...rootOf(metadata).indices].some(
    ({ synchronize, name }) =>
      !synchronize && columns.every((column) => plain(name).includes(plain(column.databaseName))),
  );
}

/** The condition of an index that holds only the rows that count for the rule. */
function conditionOf({ step, lookup: { options }, target: { table } }: Lookup): string | undefined {
  const { metadata, dataSource } = table;
  const { discriminatorColumn, deleteDateColumn } = metadata;
  const nameOf = (column: Column) => dataSource.driver.escape(column.databaseName);
  const kinds = [metadata, ...metadata.childEntityMetadatas].map(({ discriminatorValue }) => `'${discriminatorValue}'`);
  const conditions = [
    (options.filter ?? step.when) && '<the condition of the rule>',
    metadata.parentEntityMetadata && discriminatorColumn && `${nameOf(discriminatorColumn)} IN (${kinds.join(', ')})`,
    deleteDateColumn && !options.withDeleted && `${nameOf(deleteDateColumn)} IS NULL`,
  ];
  return conditions.filter(Boolean).join(' AND ') || undefined;
}

function uniqueGap(rule: Lookup): Gap | undefined {
  const { step, lookup, target } = rule;
  const { table } = target;
  const { caseSensitive, filter, targetAttributeJunction, withDeleted } = lookup.options;
  if (lookup.isBacked(target)) return undefined;
  if (!target.isOwnKey) return { message: 'no index can back it, since it compares with other columns than its own.' };
  // Whether two pieces of SQL mean the same cannot be told, so a rule about some rows takes any partial index.
  const isPartial = Boolean(filter ?? step.when ?? table.metadata.parentEntityMetadata);
  const needsFolding = (key: readonly Column[]) =>
    caseSensitive === false && !key.every((column) => ignoresCase(column, table));
  const { deleteDateColumn } = table.metadata;
  const leavesOutDeleted = (where: string) => !withDeleted && !!deleteDateColumn && mentions(where, deleteDateColumn);
  const isIndexed = (key: readonly Column[]) =>
    !needsFolding(key) &&
    uniqueKeysOf(table.metadata).some(
      ({ columns, where }) => includesColumns(key, columns) && (!where || isPartial || leavesOutDeleted(where)),
    );
  const keys = targetAttributeJunction === 'or' ? target.columns.map((column) => [column]) : [target.columns];
  const open = keys.filter((key) => !isIndexed(key) && !hasManualIndex(table, key));
  if (open.length === 0) return undefined;
  const where = conditionOf(rule);
  // Without partial indexes, a whole one would refuse rows that such a rule lets in.
  if (isPartial && table.family === 'mysql') return { message: 'it needs a partial index, which this database lacks.' };
  const fixes = open.map((key) =>
    needsFolding(key)
      ? foldedIndexFix(table, key, where)
      : uniqueFix(table, key, table.family === 'mysql' ? undefined : where),
  );
  return { message: 'no unique index backs it, so two concurrent writes can both pass.', fix: fixes.join('; ') };
}

function existGap({ step, lookup, target, table, prefix }: Lookup): Gap | undefined {
  const { relation } = table.member(prefix + step.attribute.name) ?? {};
  // The other side of the relation, or its junction table, has the foreign key.
  if (relation && !relation.isWithJoinColumn) return undefined;
  const ours = target.ours;
  const theirs = target.columns;
  const isPlain =
    ours.length === theirs.length &&
    !ours.some((column) => ['list', 'json'].includes(kindOf(column))) &&
    (lookup.options.targetAttributeJunction !== 'or' || ours.length === 1);
  if (!isPlain) return { message: 'no foreign key can back it, since its value is not one set of plain columns.' };
  if (hasForeignKey(table.metadata, ours, target.table.metadata, theirs)) return undefined;
  if (target.table.metadata.tableType === 'view') return { message: 'no foreign key can refer to a view.' };
  const isKey = uniqueKeysOf(target.table.metadata).some(
    ({ columns, where }) => !where && sameColumns(columns, theirs),
  );
  const fixes = [...(isKey ? [] : [uniqueFix(target.table, theirs)]), foreignKeyFix(table, ours, target.table, theirs)];
  return { message: 'no foreign key backs it, so the row that it finds can be deleted.', fix: fixes.join('; ') };
}

export function gapOf(rule: Lookup): Gap | undefined {
  return rule.lookup.alias === 'unique' ? uniqueGap(rule) : existGap(rule);
}
