import type { Verdict } from '../../core/rule/context';
import type { Field } from '../../core/run/field';
import type { OptionTypes } from '../../core/rule/options';
import type { Step } from '../../core/plan/step';
import { mentions, uniqueKeysOf } from '../table/constraints';
import { includesColumns } from '../table/metadata';
import type { Row } from '../row/row';
import { isDeleted, rowOf } from './keys';
import { LookupValidator } from './lookup-validator';
import type { KeyBatch } from './key-batch';
import { LOOKUP_OPTIONS, type UniqueOptions } from './options';
import { matchDuplicates } from './duplicates';
import type { Key } from './sql/key-query';
import { resolveTarget, type Site, type Target } from './target';

/** No other row has this value, or this combination of values. */
export class UniqueValidator extends LookupValidator<UniqueOptions> {
  static override readonly alias: string = 'unique';
  static override readonly optionTypes: OptionTypes = { ...LOOKUP_OPTIONS, nullsDistinct: ['boolean'] };
  /** @internal */
  protected readonly wantsMatch = false;

  /** @internal */
  isBacked(target: Target): boolean {
    const { caseSensitive, targetAttributeJunction, withDeleted } = this.options;
    if (caseSensitive === false || (targetAttributeJunction === 'or' && target.parts.length > 1)) return false;
    const { deleteDateColumn } = target.table.metadata;
    // An index that leaves out just the soft-deleted rows is enough for a rule that does the same.
    const isWhole = (where: string | undefined) =>
      !where || (!withDeleted && !!deleteDateColumn && leavesOutDeleted(where, deleteDateColumn.databaseName));
    return (
      target.isOwnKey &&
      uniqueKeysOf(target.table.metadata).some(
        ({ columns, where }) => isWhole(where) && includesColumns(target.columns, columns),
      )
    );
  }

  /** @internal */
  protected resolve(step: Step, site: Site): Target {
    return resolveTarget(step, site, this.options, 'unique');
  }

  /** @internal */
  protected countsDeleted(target: Target): boolean {
    const { metadata } = target.table;
    const { deleteDateColumn } = metadata;
    if (this.options.withDeleted !== undefined || !deleteDateColumn) return this.options.withDeleted ?? true;
    return uniqueKeysOf(metadata).some(
      ({ columns, where }) => includesColumns(target.columns, columns) && !(where && mentions(where, deleteDateColumn)),
    );
  }

  /** @internal */
  protected isExempt(field: Field, key: Key, target: Target): boolean {
    const { nullsDistinct, targetAttributeJunction } = this.options;
    if (nullsDistinct && targetAttributeJunction !== 'or' && key.includes(null)) return true;
    const row = rowOf(field);
    // Where soft-deleted rows do not count, a record that is itself soft-deleted may repeat a key.
    return row !== undefined && isDeleted(row) && target.isOwnKey && !this.countsDeleted(target);
  }

  /** @internal */
  protected override isSettled(row: Row, key: Key, target: Target): boolean {
    const { deleteDateColumn } = row.table.metadata;
    if (deleteDateColumn && row.changes([deleteDateColumn])) return false;
    return !(target.isPrimaryKey && row.hasUnloadedKey) && super.isSettled(row, key, target);
  }

  /** @internal */
  protected match(batch: KeyBatch): Promise<void> {
    const { nullsDistinct, caseSensitive } = this.options;
    const lookups = nullsDistinct ? batch.lookups.filter(({ key }) => !key.includes(null)) : batch.lookups;
    return matchDuplicates(
      nullsDistinct ? { ...batch, lookups } : batch,
      caseSensitive,
      this.countsDeleted(batch.target),
    );
  }

  /** @internal */
  protected failureFor(field: Field, { parts }: Target): Verdict {
    const others = new Set(
      parts.map(({ attribute }) => attribute).filter((attribute) => attribute !== field.attribute),
    );
    if (others.size === 0 || this.options.targetAttributeJunction === 'or') return false;
    return {
      variant: 'combination',
      params: { others: [...others].map((attribute) => field.labelOf(attribute)).join(', ') },
    };
  }
}

function leavesOutDeleted(where: string, column: string): boolean {
  return where.replace(/[\s"`()]/g, '').toLowerCase() === `${column}isnull`.toLowerCase();
}
