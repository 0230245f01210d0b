import type { RuleContext, Verdict } from '../../core/rule/context';
import { RuleConfigError } from '../../core/rule/errors';
import type { Field } from '../../core/run/field';
import { GroupValidator } from '../../core/group-validator';
import type { Step } from '../../core/plan/step';
import { mayReadArgument } from '../../core/util/user-code';
import { groupBy, remember } from '../../core/util/values';
import { isSendable, MALFORMED } from '../table/column-parameter';
import { mentions } from '../table/constraints';
import { dataSourceOf } from '../table/data-sources';
import { managerFor } from '../row/find-manager';
import type { Column } from '../table/metadata';
import { RowRun } from '../row/row-run';
import type { Row } from '../row/row';
import { completeRows } from '../row/read-columns';
import { type LookupState, lookupStateOf } from './shared-state';
import { bySite, type KeyBatch, isBlank, lacksAny, type LookupKey, spell } from './key-batch';
import { keyOf, rowOf } from './keys';
import type { LookupOptions } from './options';
import type { Key } from './sql/key-query';
import { QueryBatcher } from './sql/query-batcher';
import { checkFilter, type FilterArguments } from './sql/filter';
import { FilteredTable } from './sql/filtered-table';
import { pairsOf, type Site, Target, targetClassOf } from './target';

const MALFORMED_VALUE: Verdict = { variant: 'malformed' };

/**
 * The base of `unique` and `exist`. It turns the fields of all records into keys, leaves out those that need no query,
 * has the subclass match the rest together, and turns the answers into verdicts.
 */
export abstract class LookupValidator<Options extends LookupOptions> extends GroupValidator<Options> {
  override readonly isAsync: boolean = true;
  /** @internal */
  override readonly waits = true;
  /** @internal */
  override readonly isLookup = true;
  /** @internal Whether a key passes when a row matches it, or when none does. */
  protected abstract readonly wantsMatch: boolean;
  private readonly filterReadsModel = mayReadArgument(this.options.filter, 1);
  private readonly targets = new WeakMap<object, Map<string, Target>>();
  private readonly filteredTables = new WeakMap<Target, FilteredTable>();
  private readonly conditionColumns = new WeakMap<Target, readonly Column[]>();

  constructor(options = {} as Options) {
    super(options);
    pairsOf('', options.targetAttribute);
    checkFilter(options.filter);
    if (![undefined, 'and', 'or'].includes(options.targetAttributeJunction)) {
      throw new RuleConfigError('option "targetAttributeJunction" takes "and" or "or".');
    }
  }

  /** @internal */
  override get seesModel(): boolean {
    return this.filterReadsModel;
  }

  /** @internal */
  override reads(attribute: string): readonly string[] {
    return pairsOf(attribute, this.options.targetAttribute).map(([ours]) => ours);
  }

  /** @internal Where the rule looks when it is checked at `site`. */
  targetAt(step: Step, site: Site): Target {
    const targets = remember(this.targets, site.table ?? site.dataSource.entityMetadatas, () => new Map());
    return remember(targets, site.prefix + step.attribute.name, () => this.resolve(step, site));
  }

  /** @internal The target's columns that decide whether one of its rows counts. */
  conditionColumnsOf(target: Target): readonly Column[] {
    return remember(this.conditionColumns, target, () => {
      const { columns } = target.table.metadata;
      if (this.seesModel) return columns;
      const { conditions } = new FilteredTable(target.table, this.countsDeleted(target), this.options.filter);
      return columns.filter((column) => !column.isDiscriminator && mentions(conditions, column));
    });
  }

  /** @internal Whether a constraint of the database guarantees what the rule checks. */
  abstract isBacked(target: Target): boolean;

  async checkAll(contexts: readonly RuleContext[]): Promise<Verdict[]> {
    const fields = contexts as readonly Field[];
    const { step, run } = fields[0]!;
    if (run.session.options.lookups === false) return fields.map(() => true);
    const { targetClass } = this.options;
    const state = lookupStateOf(run.session);
    state.batcher ??= new QueryBatcher(managerFor(run, step, targetClass && targetClassOf(step, targetClass)));
    const dataSource = dataSourceOf(state.batcher.manager);
    const verdicts = new Map<Field, Verdict>();
    for (const group of bySite(fields)) {
      const record = group[0]!.run instanceof RowRun ? group[0]!.run : undefined;
      const target = this.targetAt(step, { dataSource, table: record?.row.table, prefix: record?.prefix ?? '' });
      await this.checkAgainst(state, target, group, verdicts);
    }
    return verdicts.size === 0 ? [] : fields.map((field) => verdicts.get(field));
  }

  /** @internal */
  protected abstract resolve(step: Step, site: Site): Target;

  /** @internal */
  protected abstract countsDeleted(target: Target): boolean;

  /** @internal Whether the key passes without a look at the database. */
  protected abstract isExempt(field: Field, key: Key, target: Target): boolean;

  /** @internal Sets `isMatched` on the lookups. */
  protected abstract match(batch: KeyBatch): Promise<void>;

  /** @internal */
  protected abstract failureFor(field: Field, target: Target): Verdict;

  /** @internal The items of the attribute that are keys of their own, if it is a list of them. */
  protected itemsOf(field: Field): readonly unknown[] | undefined {
    // Inside `each`, the path goes on past the attribute, and the item stands for it.
    return field.path.length > field.step.attribute.path.length ? [field.value] : undefined;
  }

  /** @internal Whether the stored row already has this key, and a constraint guarantees the rule for it. */
  protected isSettled(row: Row, key: Key, target: Target): boolean {
    const { ours, parts } = target;
    return ours.length === parts.length && !row.changes(ours) && !key.includes(null) && this.isBacked(target);
  }

  private async checkAgainst(
    state: LookupState,
    target: Target,
    all: readonly Field[],
    verdicts: Map<Field, Verdict>,
  ): Promise<void> {
    const violation = state.write?.violation;
    if (violation?.backs(this.alias, target) === false) return;
    const fields = all.filter((field) => this.isDue(field, target));
    const partial = fields.filter((field) => lacksAny(rowOf(field), target.ours)).map((field) => rowOf(field)!);
    const { batcher } = state;
    if (partial.length > 0) await batcher.inOrder(() => completeRows(batcher.manager, partial, target.ours));

    const lookups: LookupKey[] = [];
    for (const field of fields) if (!this.addKeys(state, field, target, lookups)) verdicts.set(field, MALFORMED_VALUE);
    if (lookups.length === 0) return;
    if (state.write) state.write.isAtRisk = true;
    if (this.putOff(state, target, lookups)) return;
    const blamed = violation?.blame(
      target,
      lookups.map(({ key }) => key),
    );
    if (!blamed) await this.matchAll(state, target, lookups);
    // A composite rule on several attributes meets the same key once for each of them.
    const isRepeated = lookups[0]!.field.step.rule.attributes.length > 1 && target.parts.length > 1;
    const passed = isRepeated
      ? remember((state.passed ??= new Map<object, Map<object, string>>()), this, () => new Map())
      : undefined;
    lookups.forEach(({ field, key, isMatched }, index) => {
      if (blamed ? blamed[index] : isMatched !== this.wantsMatch) verdicts.set(field, this.failureFor(field, target));
      else passed?.set(field.run, spell(target, key));
    });
  }

  /** Leaves the keys to a constraint, if the write trusts one and it sees them as the rule does. Returns whether it did. */
  private putOff(state: LookupState, target: Target, lookups: readonly LookupKey[]): boolean {
    const { field } = lookups[0]!;
    const trust = state.write?.trust;
    const table = rowOf(field)?.table;
    const isPlain = (lookup: LookupKey) =>
      lookup.field.run.plan === field.run.plan && lookup.key.every((value) => value !== null && isSendable(value));
    if (!trust || !table || !trust.test(field.step, field.run.plan, target, table) || !lookups.every(isPlain))
      return false;
    trust.putOff.push(async () => {
      await this.matchAll(state, target, lookups);
      const failed = lookups.filter(({ isMatched }) => isMatched !== this.wantsMatch);
      return failed.map((lookup) => [lookup.field, this.failureFor(lookup.field, target)]);
    });
    return true;
  }

  /** Whether the field's key is to be checked at all. */
  private isDue(field: Field, target: Target): boolean {
    const row = rowOf(field);
    if (field.step.skipOnError && field.hasErrors() && target.parts.some(({ attribute }) => field.hasErrors(attribute)))
      return false;
    if (!row || row.isNew) return true;
    if (field.value === undefined && target.parts.every(({ ours }) => !ours)) return false;
    // A key that was neither loaded nor changed is not checked.
    const ours = target.ours;
    return ours.length < target.parts.length || !lacksAny(row, ours) || row.changes(ours);
  }

  /** Adds the field's keys that have to be looked up. Returns false if one of them is no key at all. */
  private addKeys(state: LookupState, field: Field, target: Target, lookups: LookupKey[]): boolean {
    const items = this.itemsOf(field);
    const keys = items?.map((value) => keyOf(field, target.parts, { value })) ?? [keyOf(field, target.parts)];
    for (const key of keys) if (key.includes(MALFORMED)) return false;
    const row = items ? undefined : rowOf(field);
    const passed = state.passed?.get(this)?.get(field.run);
    for (const key of keys) {
      if (isBlank(field, key, target) || this.isExempt(field, key, target)) continue;
      if (row && !row.isNew && this.isSettled(row, key, target)) continue;
      if (passed === undefined || passed !== spell(target, key)) lookups.push({ field, key, isMatched: false });
    }
    return true;
  }

  private matchAll(state: LookupState, target: Target, lookups: readonly LookupKey[]): Promise<unknown> {
    const { filter } = this.options;
    const create = (given?: FilterArguments) =>
      new FilteredTable(target.table, this.countsDeleted(target), filter, given);
    if (typeof filter !== 'function')
      return this.matchIn(state, target, remember(this.filteredTables, target, create), lookups);
    // A function may read the clock or a request's tenant, so its result is never kept.
    if (!this.seesModel) return this.matchIn(state, target, create(lookups[0]!.field), lookups);
    // One that reads the model can give each record other rows to look in.
    const distinct = new Map<string, FilteredTable>();
    const byRows = groupBy(lookups, ({ field }) => {
      const rows = create(field);
      return remember(distinct, rows.identity, () => rows);
    });
    return Promise.all([...byRows].map(([rows, group]) => this.matchIn(state, target, rows, group)));
  }

  private matchIn(
    state: LookupState,
    target: Target,
    rows: FilteredTable,
    lookups: readonly LookupKey[],
  ): Promise<void> {
    const conditionColumns = this.conditionColumnsOf(target);
    const batchOf = (asked: Target, keys: readonly LookupKey[]): KeyBatch => {
      return { state, target: asked, rows, watchedColumns: [...asked.columns, ...conditionColumns], lookups: keys };
    };
    if (this.options.targetAttributeJunction !== 'or') return this.match(batchOf(target, lookups));
    const batches = target.parts.map((part, at) =>
      batchOf(
        new Target(target.table, [part]),
        lookups.map(({ field, key }) => ({ field, key: [key[at]], isMatched: false })),
      ),
    );
    return Promise.all(batches.map((batch) => this.match(batch))).then(() => {
      lookups.forEach((lookup, at) => (lookup.isMatched = batches.some((batch) => batch.lookups[at]!.isMatched)));
    });
  }
}
