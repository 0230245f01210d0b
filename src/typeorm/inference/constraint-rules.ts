import type { Field } from '../../core/run/field';
import type { Validator } from '../../core/validator';
import { isComparable } from '../table/column-parameter';
import { type ForeignKey, foreignKeysOf, type UniqueKey, uniqueKeysOf } from '../table/constraints';
import { ExistValidator } from '../lookup/exist';
import { rowsWithin } from '../lookup/filter-match';
import { rowOf } from '../lookup/keys';
import type { KeyBatch } from '../lookup/key-batch';
import { lookupStateOf } from '../lookup/shared-state';
import type { Key } from '../lookup/sql/key-query';
import { Target } from '../lookup/target';
import { UniqueValidator } from '../lookup/unique';
import { attributeOf, type Column, type Relation, rootOf } from '../table/metadata';
import { type Table, tableOf } from '../table/table';

/** A lookup that a constraint implies. It reports on the first of the constraint's columns. */
export interface ConstraintRule {
  readonly validator: Validator;
  readonly target: Target;
}

// Unlike a declared rule, a constraint does not skip ''.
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

/** `unique` as an index has it. */
class IndexValidator extends UniqueValidator {
  constructor(
    private readonly target: Target,
    where: string | undefined,
  ) {
    super({
      isEmpty,
      nullsDistinct: true,
      withDeleted: true,
      filter: where || undefined,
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

/** `unique` on a primary key that lets `save()` update the row which has the key, as TypeORM alone does. */
export class InsertedKeyValidator extends IndexValidator {
  protected override isExempt(field: Field, key: Key, target: Target): boolean {
    const row = rowOf(field)!;
    // validate() cannot know whether the record is going to be saved or inserted.
    const isInsertedOrMoved = lookupStateOf(field.run.session).write && (row.isNew || row.statement);
    return !isInsertedOrMoved || super.isExempt(field, key, target);
  }
}

/** `exist` as a foreign key has it. */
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

/** Whether a lookup can tell beforehand what a constraint on these columns will say. */
export function isCheckable(columns: readonly Column[]): boolean {
  return columns.every((column) => isComparable(column) && !column.generatedType);
}

function ofUniqueKey(table: Table, { columns, where }: UniqueKey): ConstraintRule {
  const target = targetFor(tableOf(rootOf(table.metadata)), columns, columns);
  const Rule = target.isPrimaryKey && table.inference === 'exact' ? InsertedKeyValidator : IndexValidator;
  return { validator: new Rule(target, where), target };
}

function ofForeignKey({ referencedEntityMetadata, columns, referencedColumns }: ForeignKey): ConstraintRule {
  const target = targetFor(tableOf(referencedEntityMetadata), columns, referencedColumns);
  return { validator: new ForeignKeyValidator(target), target };
}

/** A deferred constraint may be broken until the commit, and any transaction can defer a deferrable one. */
export function holdsAtOnce(table: Table, deferrable: string | undefined): boolean {
  return table.inference === 'exact' ? !deferrable : deferrable !== 'INITIALLY DEFERRED';
}

/** `exist` for each foreign key, and `unique` for each unique key whose values the database does not make up. */
export function rulesOfConstraints(table: Table): ConstraintRule[] {
  const { metadata } = table;
  const impliesRule = ({ columns, deferrable }: UniqueKey | ForeignKey) =>
    holdsAtOnce(table, deferrable) &&
    isCheckable(columns) &&
    columns.every((column) => table.member(attributeOf(column)));
  const uniqueKeys = uniqueKeysOf(metadata).filter(({ columns }) => !columns.some((column) => column.isGenerated));
  return [
    ...foreignKeysOf(metadata).filter(impliesRule).map(ofForeignKey),
    ...uniqueKeys.filter(impliesRule).map((key) => ofUniqueKey(table, key)),
  ];
}

/** The many-to-many relations whose junction table demands that the related rows exist. */
export function linkedRelationsOf(table: Table): Relation[] {
  return table.metadata.manyToManyRelations.filter(({ junctionEntityMetadata: junction, isOwning }) => {
    const toRelated = isOwning ? junction?.inverseColumns : junction?.ownerColumns;
    return junction?.foreignKeys.some(
      ({ columns, deferrable }) => toRelated!.includes(columns[0]!) && holdsAtOnce(table, deferrable),
    );
  });
}
