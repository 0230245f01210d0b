import type { Verdict } from '../../core/rule/context';
import { RuleConfigError } from '../../core/rule/errors';
import type { Field } from '../../core/run/field';
import type { OptionTypes } from '../../core/rule/options';
import type { Step } from '../../core/plan/step';
import { isList, toList } from '../../core/util/values';
import { hasForeignKey } from '../table/constraints';
import { fingerprint, isRecord, primaryKeyOf, relatedOf, type Relation } from '../table/metadata';
import { RowRun } from '../row/row-run';
import { PendingKey } from '../row/foreign-key';
import type { Row } from '../row/row';
import { rowsWithin } from './filter-match';
import { isDeleted, keyIn, rowOf } from './keys';
import { LookupValidator } from './lookup-validator';
import type { KeyBatch } from './key-batch';
import { type ExistOptions, LOOKUP_OPTIONS } from './options';
import type { LookupState } from './shared-state';
import type { FilteredTable } from './sql/filtered-table';
import type { Key, SentKey } from './sql/key-query';
import { KeySet } from './sql/key-set';
import { resolveTarget, type Site, type Target } from './target';

/** Leaves out the items that are linked already, since the junction table's foreign key guarantees those. */
function withoutLinked(items: readonly unknown[], relation: Relation, { stored }: Row): readonly unknown[] {
  const keyOf = (item: object) => fingerprint(primaryKeyOf(relation.inverseEntityMetadata, item));
  const linked = new Set(
    toList(stored && relatedOf(relation, stored))
      .filter(isRecord)
      .map(keyOf),
  );
  return linked.size === 0 ? items : items.filter((item) => !isRecord(item) || !linked.has(keyOf(item)));
}

/** A key that is not stored exists all the same if this write stores it, in a row that the filter lets through. */
async function suppliedAmong(
  wanted: readonly (SentKey | undefined)[],
  writtenKeys: ReadonlyMap<Row, SentKey | undefined>,
  { batcher }: LookupState,
  rows: FilteredTable,
): Promise<Set<unknown>> {
  const missing = new Set(wanted.flatMap((key) => (key?.isFound === false ? [key.identity] : [])));
  const identityOf = (row: Row) => writtenKeys.get(row)?.identity;
  const candidates = [...writtenKeys.keys()].filter((row) => missing.has(identityOf(row)));
  return new Set([...(await rowsWithin(batcher, rows, candidates))].map(identityOf));
}

/** A row with this value, or this combination of values, exists. */
export class ExistValidator extends LookupValidator<ExistOptions> {
  static override readonly alias: string = 'exist';
  static override readonly optionTypes: OptionTypes = {
    ...LOOKUP_OPTIONS,
    targetRelation: ['string'],
    allowArray: ['boolean'],
  };
  /** @internal */
  protected readonly wantsMatch = true;

  constructor(options: ExistOptions = {}) {
    super(options);
    if (options.targetRelation !== undefined && (options.targetClass || options.targetAttribute)) {
      throw new RuleConfigError(
        '"targetRelation" already says where to look. Leave out "targetClass" and "targetAttribute".',
      );
    }
  }

  /** @internal */
  isBacked(target: Target): boolean {
    const ours = target.ours;
    if (ours.length < target.parts.length || this.options.filter || this.options.caseSensitive) return false;
    return hasForeignKey(ours[0]!.entityMetadata, ours, target.table.metadata, target.columns);
  }

  /** @internal */
  protected resolve(step: Step, site: Site): Target {
    return resolveTarget(step, site, this.options, 'exist');
  }

  /** @internal */
  protected countsDeleted(): boolean {
    return this.options.withDeleted ?? false;
  }

  /** @internal */
  protected override itemsOf(field: Field): readonly unknown[] | undefined {
    const { run, value, attribute } = field;
    if (!isList(value)) return super.itemsOf(field);
    const relation = run instanceof RowRun ? run.memberOf(attribute)?.relation : undefined;
    const takesList = this.options.allowArray ?? (relation?.isOneToMany || relation?.isManyToMany);
    if (!takesList) return super.itemsOf(field);
    const isBacked = relation?.isManyToMany && relation.createForeignKeyConstraints && !this.options.filter;
    return isBacked ? withoutLinked(value, relation, rowOf(field)!) : value;
  }

  /** @internal A parent that is still to be inserted is going to exist. */
  protected isExempt(_field: Field, key: Key): boolean {
    return key.some((value) => value instanceof PendingKey);
  }

  /** @internal */
  protected async match({ state, target, rows, watchedColumns, lookups }: KeyBatch): Promise<void> {
    const { columns } = target;
    const withDeleted = this.countsDeleted();
    // Outside a write, nothing says that the call's other records will ever be stored.
    const changing = state.write ? state.rowsChanging(target.table, watchedColumns) : [];
    const written = changing.filter((row) => !row.isReference && (withDeleted || !isDeleted(row)));
    const keys = new KeySet({
      rows,
      columns,
      caseSensitive: this.options.caseSensitive,
      ownRowKeys: [],
      excludedRows: state.rowsGivingUp(target.table, columns, changing, withDeleted),
      findsDuplicates: written.length > 0,
      expectsFound: true,
    });
    const wanted = lookups.map(({ key }) => keys.add(key));
    const writtenKeys = new Map(written.map((row) => [row, keys.add(keyIn(row, columns))]));
    await keys.lookUp(state.batcher);
    const supplied = written.length > 0 ? await suppliedAmong(wanted, writtenKeys, state, rows) : undefined;
    const exists = (key: SentKey | undefined) =>
      key !== undefined && (key.isFound || supplied?.has(key.identity) === true);
    if (state.confirmsRefusals) await keys.confirm(state.batcher, new Set(wanted.filter((key) => !exists(key))));
    lookups.forEach((lookup, at) => (lookup.isMatched = exists(wanted[at])));
  }

  /** @internal */
  protected failureFor(): Verdict {
    return false;
  }
}
