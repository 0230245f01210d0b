import type { Field } from '../../core/run/field';
import type { Validator } from '../../core/validator';
import { isComparable } from '../table/column-parameter';
import { DEFERRED, type ForeignKey, foreignKeysOf, type UniqueKey, uniqueKeysOf } from '../table/constraints';
import { ExistValidator } from '../lookup/exist';
import { rowsWithin } from '../lookup/filter-match';
import { rowOf } from '../lookup/keys';
import type { KeyBatch } from '../lookup/key-batch';
import type { Key } from '../lookup/sql/key-query';
import { Target } from '../lookup/target';
import { UniqueValidator } from '../lookup/unique';
import { attributeOf, type Column, rootOf } from '../table/metadata';
import { type Table, tableOf } from '../table/table';

/** A lookup that a constraint implies. It reports on the first of the constraint's columns. */
export interface ConstraintRule {
  readonly validator: Validator;
  readonly target: Target;
}

// An index also keeps '' from repeating.
const isEmpty = (value: unknown) => value === undefined || value === null;

function targetFor(table: Table, ours: readonly Column[], theirs: readonly Column[]): Target {
  return new Target(
    table,
    ours.map((column, at) => ({
      attribute: attributeOf(column),
      ours: column,
      theirs: theirs[at]!,
      storedIn: column,
      inRelated: column.referencedColumn,
    })),
  );
}

class IndexValidator extends UniqueValidator {
  constructor(
    private readonly target: Target,
    where: string | undefined,
  ) {
    super({
      isEmpty,
      nullsDistinct: true,
      withDeleted: true,
      filter: where ? (query) => query.where(`(${where})`) : undefined,
    });
  }

  override reads(): readonly string[] {
    return this.target.parts.map(({ attribute }) => attribute);
  }

  protected override resolve(): Target {
    return this.target;
  }

  /** A partial index says nothing about a row that is itself outside it. */
  protected override async match(batch: KeyBatch): Promise<void> {
    await super.match(batch);
    const matched = batch.lookups.filter(({ isMatched }) => isMatched);
    const indexed = await rowsWithin(
      batch.state.batcher,
      batch.rows,
      matched.map(({ field }) => rowOf(field)!),
    );
    for (const lookup of matched) lookup.isMatched = indexed.has(rowOf(lookup.field)!);
  }
}

class ForeignKeyValidator extends ExistValidator {
  constructor(private readonly target: Target) {
    super({ isEmpty, withDeleted: true });
  }

  override reads(): readonly string[] {
    return this.target.parts.map(({ attribute }) => attribute);
  }

  protected override resolve(): Target {
    return this.target;
  }

  /** As in SQL, a foreign key with a null in it refers to nothing. */
  protected override isExempt(field: Field, key: Key): boolean {
    return key.includes(null) || super.isExempt(field, key);
  }
}

function isCheckable(columns: readonly Column[]): boolean {
  return columns.every((column) => isComparable(column) && !column.generatedType);
}

function ofUniqueKey(table: Table, { columns, where }: UniqueKey): ConstraintRule {
  const target = targetFor(tableOf(rootOf(table.metadata)), columns, columns);
  return { validator: new IndexValidator(target, where), target };
}

function ofForeignKey({ referencedEntityMetadata, columns, referencedColumns }: ForeignKey): ConstraintRule {
  const target = targetFor(tableOf(referencedEntityMetadata), columns, referencedColumns);
  return { validator: new ForeignKeyValidator(target), target };
}

/**
 * `exist` for each foreign key, and `unique` for each unique key whose values the database does not make up. A deferred
 * constraint may be broken until the transaction commits, so it implies nothing about one write.
 */
export function rulesOfConstraints(table: Table): ConstraintRule[] {
  const { metadata } = table;
  const isOwn = (columns: readonly Column[]) =>
    isCheckable(columns) && columns.every((column) => table.member(attributeOf(column)));
  const uniqueKeys = uniqueKeysOf(metadata).filter(
    ({ columns, isDeferred }) => isOwn(columns) && !isDeferred && !columns.some((column) => column.isGenerated),
  );
  return [
    ...foreignKeysOf(metadata)
      .filter(({ columns, deferrable }) => isOwn(columns) && deferrable !== DEFERRED)
      .map(ofForeignKey),
    ...uniqueKeys.map((key) => ofUniqueKey(table, key)),
  ];
}
