import type { RuleContext, Verdict } from '../../core/rule/context';
import { RuleConfigError } from '../../core/rule/errors';
import type { Field } from '../../core/run/field';
import { GroupValidator } from '../../core/group-validator';
import type { Step } from '../../core/plan/step';
import { groupBy, remember } from '../../core/util/values';
import { MALFORMED } from '../table/column-parameter';
import { mentions } from '../table/constraints';
import { dataSourceOf } from '../table/data-sources';
import { managerFor } from '../row/find-manager';
import type { Column } from '../table/metadata';
import { RecordRun } from '../row/row-run';
import type { Row } from '../row/row';
import { completeRows } from '../row/read-columns';
import { type Call, callOf } from './shared-state';
import { bySite, type Inquiry, isBlank, lacksAny, type Probe, spell } from './probe';
import { keyOf, rowOf } from './keys';
import type { LookupOptions } from './options';
import type { Key } from './sql/key-set';
import { Searcher } from './sql/query-batcher';
import { Source } from './sql/filtered-table';
import { pairsOf, type Site, Target, targetClassOf } from './target';

const MALFORMED_VALUE: Verdict = { variant: 'malformed' };

/** What `unique` and `exist` share: from fields to keys, and from answers back to verdicts. */
export abstract class LookupValidator<Options extends LookupOptions> extends GroupValidator<Options> {
  override readonly isAsync: boolean = true;
  /** @internal */
  override readonly waits = true;
  /** @internal */
  override readonly isLookup = true;
  /** @internal Whether a key passes when a row matches it, or when none does. */
  protected abstract readonly wantsMatch: boolean;
  private readonly targets = new WeakMap<object, Map<string, Target>>();
  private readonly sources = new WeakMap<Target, Source>();
  private readonly scopes = new WeakMap<Target, readonly Column[]>();

  constructor(options = {} as Options) {
    super(options);
    pairsOf('', options.targetAttribute);
    if (![undefined, 'and', 'or'].includes(options.targetAttributeJunction)) {
      throw new RuleConfigError('option "targetAttributeJunction" takes "and" or "or".');
    }
  }

  /** @internal */
  override get seesModel(): boolean {
    return typeof this.options.filter === 'function' && this.options.filter.length > 1;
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
  scopeOf(target: Target): readonly Column[] {
    return remember(this.scopes, target, () => {
      const { columns } = target.table.metadata;
      if (this.seesModel) return columns;
      const { conditions } = new Source(target.table, this.countsDeleted(target), this.options.filter);
      return columns.filter((column) => !column.isDiscriminator && mentions(conditions, column));
    });
  }

  /** @internal Whether a constraint of the database guarantees what the rule checks. */
  abstract isBacked(target: Target): boolean;

  async checkAll(contexts: readonly RuleContext[]): Promise<Verdict[]> {
    const fields = contexts as readonly Field[];
    const { step, run } = fields[0]!;
    const { targetClass } = this.options;
    const call = callOf(run.session);
    call.searcher ??= new Searcher(managerFor(run, step, targetClass && targetClassOf(step, targetClass)));
    const dataSource = dataSourceOf(call.searcher.manager);
    const verdicts = new Map<Field, Verdict>();
    for (const group of bySite(fields)) {
      const record = group[0]!.run instanceof RecordRun ? group[0]!.run : undefined;
      const target = this.targetAt(step, { dataSource, table: record?.row.table, prefix: record?.prefix ?? '' });
      await this.checkAgainst(call, target, group, verdicts);
    }
    return verdicts.size === 0 ? [] : fields.map((field) => verdicts.get(field));
  }

  /** @internal */
  protected abstract resolve(step: Step, site: Site): Target;

  /** @internal */
  protected abstract countsDeleted(target: Target): boolean;

  /** @internal Whether the key passes without a look at the database. */
  protected abstract isExempt(field: Field, key: Key, target: Target): boolean;

  /** @internal Sets `isMatched` on the probes. */
  protected abstract inquire(inquiry: Inquiry): Promise<void>;

  /** @internal */
  protected abstract failureFor(field: Field, target: Target): Verdict;

  /** @internal The items of the attribute that are keys of their own, if it is a list of them. */
  protected itemsOf(field: Field): readonly unknown[] | undefined {
    // Inside `each`, the path goes on past the attribute, and the item stands for it.
    return field.path.length > field.step.attribute.path.length ? [field.value] : undefined;
  }

  /** @internal Whether the stored row already has this key, and a constraint has vouched for it. */
  protected isSettled(row: Row, key: Key, target: Target): boolean {
    const { ours, parts } = target;
    return ours.length === parts.length && !row.changes(ours) && !key.includes(null) && this.isBacked(target);
  }

  private async checkAgainst(
    call: Call,
    target: Target,
    all: readonly Field[],
    verdicts: Map<Field, Verdict>,
  ): Promise<void> {
    const violation = call.write?.violation;
    if (violation?.backs(this.alias, target) === false) return;
    const fields = all.filter((field) => this.isDue(field, target));
    const partial = fields.filter((field) => lacksAny(rowOf(field), target.ours)).map((field) => rowOf(field)!);
    const { searcher } = call;
    if (partial.length > 0) await searcher.inOrder(() => completeRows(searcher.manager, partial, target.ours));

    const probes: Probe[] = [];
    for (const field of fields) if (!this.addProbes(call, field, target, probes)) verdicts.set(field, MALFORMED_VALUE);
    if (probes.length === 0) return;
    if (call.write) call.write.isAtRisk = true;
    const blamed = violation?.blame(
      target,
      probes.map(({ key }) => key),
    );
    if (!blamed) await this.askAll(call, target, probes);
    const isRepeated = probes[0]!.field.step.rule.attributes.length > 1 && target.parts.length > 1;
    const passed = isRepeated
      ? remember((call.passed ??= new Map<object, Map<object, string>>()), this, () => new Map())
      : undefined;
    probes.forEach(({ field, key, isMatched }, index) => {
      if (blamed ? blamed[index] : isMatched !== this.wantsMatch) verdicts.set(field, this.failureFor(field, target));
      else passed?.set(field.run, spell(target, key));
    });
  }

  private isDue(field: Field, target: Target): boolean {
    const row = rowOf(field);
    if (field.step.skipOnError && field.hasErrors() && target.parts.some(({ attribute }) => field.hasErrors(attribute)))
      return false;
    if (!row || row.isNew) return true;
    if (field.value === undefined && target.parts.every(({ ours }) => !ours)) return false;
    // A key that was neither loaded nor changed is none of this write's business.
    const ours = target.ours;
    return ours.length < target.parts.length || !lacksAny(row, ours) || row.changes(ours);
  }

  /** Adds the field's keys that have to be looked up. Returns false if one of them is no key at all. */
  private addProbes(call: Call, field: Field, target: Target, probes: Probe[]): boolean {
    const items = this.itemsOf(field);
    const keys = items?.map((value) => keyOf(field, target.parts, { value })) ?? [keyOf(field, target.parts)];
    for (const key of keys) if (key.includes(MALFORMED)) return false;
    const row = items ? undefined : rowOf(field);
    const passed = call.passed?.get(this)?.get(field.run);
    for (const key of keys) {
      if (isBlank(field, key, target) || this.isExempt(field, key, target)) continue;
      if (row && !row.isNew && this.isSettled(row, key, target)) continue;
      if (passed === undefined || passed !== spell(target, key)) probes.push({ field, key, isMatched: false });
    }
    return true;
  }

  /** A filter that reads the model can give each record other rows to look in. */
  private askAll(call: Call, target: Target, probes: readonly Probe[]): Promise<unknown> {
    const { filter } = this.options;
    const create = (probe = probes[0]!) =>
      new Source(target.table, this.countsDeleted(target), filter, probe.field.model);
    // Even one that does not may read the clock or a request's tenant, so a function's result is never kept.
    if (!this.seesModel)
      return this.ask(
        call,
        target,
        typeof filter === 'function' ? create() : remember(this.sources, target, create),
        probes,
      );
    const sources = new Map<string, Source>();
    const bySource = groupBy(probes, (probe) => {
      const source = create(probe);
      return remember(sources, source.identity, () => source);
    });
    return Promise.all([...bySource].map(([source, group]) => this.ask(call, target, source, group)));
  }

  private ask(call: Call, target: Target, source: Source, probes: readonly Probe[]): Promise<void> {
    const scope = this.scopeOf(target);
    const inquiryOf = (asked: Target, keys: readonly Probe[]): Inquiry => {
      return { call, target: asked, source, decisive: [...asked.columns, ...scope], probes: keys };
    };
    if (this.options.targetAttributeJunction !== 'or') return this.inquire(inquiryOf(target, probes));
    const inquiries = target.parts.map((part, at) =>
      inquiryOf(
        new Target(target.table, [part]),
        probes.map(({ field, key }) => ({ field, key: [key[at]], isMatched: false })),
      ),
    );
    return Promise.all(inquiries.map((inquiry) => this.inquire(inquiry))).then(() => {
      probes.forEach((probe, at) => (probe.isMatched = inquiries.some((inquiry) => inquiry.probes[at]!.isMatched)));
    });
  }
}
