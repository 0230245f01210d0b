import type { RuleContext, Verdict } from '../../core/context';
import { RuleConfigError } from '../../core/errors';
import type { Field } from '../../core/field';
import { GroupValidator } from '../../core/group-validator';
import type { Step } from '../../core/step';
import { groupBy, remember } from '../../core/values';
import { MALFORMED } from '../column-value';
import { mentions } from '../constraints';
import { dataSourceOf } from '../data-sources';
import { managerFor } from '../find-manager';
import { type Column, fingerprint } from '../metadata';
import { RecordRun } from '../record-run';
import { PendingKey, type Row } from '../row';
import { completeRows } from '../stored-values';
import { type Call, callOf } from './call';
import { keyOf, rowOf } from './keys';
import type { LookupOptions } from './options';
import { type Key, parentsOf } from './search';
import { Source } from './source';
import { columnsOf, pairsOf, type Site, type Target, targetClassOf } from './target';

/** One key that a field asks about. */
export interface Probe {
  readonly field: Field;
  readonly key: Key;
  /** Set when the key is taken, for `unique`, or found, for `exist`. */
  isMatched: boolean;
}

/** The keys of one rule that one search can answer. */
export interface Inquiry {
  readonly call: Call;
  readonly target: Target;
  readonly source: Source;
  /** The target's columns that the keys are compared with. */
  readonly columns: readonly Column[];
  /** Those, and the ones that decide whether a row counts. */
  readonly decisive: readonly Column[];
  readonly probes: readonly Probe[];
}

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
    const call = callOf(fields[0]!, () => managerFor(run, step, targetClass && targetClassOf(step, targetClass)));
    const dataSource = dataSourceOf(call.searcher.manager);
    const verdicts = new Map<Field, Verdict>();
    const byTarget = groupBy(fields, (field) => {
      const record = field.run instanceof RecordRun ? field.run : undefined;
      return this.targetAt(step, { dataSource, table: record?.row.table, prefix: record?.prefix ?? '' });
    });
    for (const [target, group] of byTarget) await this.checkAgainst(call, target, group, verdicts);
    return fields.map((field) => verdicts.get(field));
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
    const ours = target.parts.map((part) => part.ours);
    return (
      !key.includes(null) && ours.every((column) => column !== undefined) && !row.changes(ours) && this.isBacked(target)
    );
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
    const ours = target.parts.flatMap((part) => part.ours ?? []);
    const partial = fields.map(rowOf).filter((row): row is Row => row !== undefined && lacksAny(row, ours));
    if (partial.length > 0) await call.searcher.inOrder(() => completeRows(call.searcher.manager, partial, ours));

    const probes = fields.flatMap((field) => this.probesOf(call, field, target, verdicts));
    if (probes.length === 0) return;
    if (call.write) call.write.isAtRisk = true;
    const blamed = violation?.blame(
      target,
      probes.map(({ key }) => key),
    );
    if (!blamed)
      await Promise.all(
        [...this.bySource(target, probes)].map(([source, group]) => this.ask(call, target, source, group)),
      );
    probes.forEach(({ field, key, isMatched }, index) => {
      if (blamed ? blamed[index] : isMatched !== this.wantsMatch) verdicts.set(field, this.failureFor(field, target));
      else if (field.step.rule.attributes.length > 1)
        remember(call.passed, this, () => new Map()).set(field.run, spell(target, key));
    });
  }

  private isDue(field: Field, target: Target): boolean {
    const row = rowOf(field);
    if (field.step.skipOnError && field.hasErrors() && target.parts.some(({ attribute }) => field.hasErrors(attribute)))
      return false;
    if (!row || row.isNew) return true;
    if (field.value === undefined && target.parts.every(({ ours }) => !ours)) return false;
    // A key that was neither loaded nor changed is none of this write's business.
    const ours = target.parts.flatMap((part) => part.ours ?? []);
    return ours.length < target.parts.length || !lacksAny(row, ours) || row.changes(ours);
  }

  private probesOf(call: Call, field: Field, target: Target, verdicts: Map<Field, Verdict>): Probe[] {
    const items = this.itemsOf(field);
    const keys = items?.map((value) => keyOf(field, target.parts, { value })) ?? [keyOf(field, target.parts)];
    if (keys.some((key) => key.includes(MALFORMED))) {
      verdicts.set(field, MALFORMED_VALUE);
      return [];
    }
    const row = rowOf(field);
    const passed = call.passed.get(this)?.get(field.run);
    const isOpen = (key: Key) => {
      const isBlank =
        field.value === undefined &&
        target.parts.some(({ attribute }, at) => attribute === field.attribute && key[at] === null);
      if ((isBlank && field.step.skipOnEmpty) || this.isExempt(field, key, target)) return false;
      if (!items && row && this.isSettled(row, key, target)) return false;
      return passed === undefined || passed !== spell(target, key);
    };
    return keys.filter(isOpen).map((key) => ({ field, key, isMatched: false }));
  }

  /** A filter that reads the model can give each record other rows to look in. */
  private bySource(target: Target, probes: readonly Probe[]): Map<Source, readonly Probe[]> {
    const { filter } = this.options;
    const create = (probe?: Probe) => new Source(target.table, this.countsDeleted(target), filter, probe?.field.model);
    // Even one that does not may read the clock or a request's tenant, so a function's result is never kept.
    if (typeof filter !== 'function') return new Map([[remember(this.sources, target, create), probes]]);
    if (!this.seesModel) return new Map([[create(probes[0]), probes]]);
    const sources = new Map<string, Source>();
    return groupBy(probes, (probe) => {
      const source = create(probe);
      return remember(sources, source.identity, () => source);
    });
  }

  private async ask(call: Call, target: Target, source: Source, probes: readonly Probe[]): Promise<void> {
    const columns = columnsOf(target);
    const scope = this.scopeOf(target);
    if (this.options.targetAttributeJunction !== 'or')
      return this.inquire({ call, target, source, columns, decisive: [...columns, ...scope], probes });
    const inquiries = columns.map((column, at) => ({
      call,
      target: { ...target, parts: [target.parts[at]!] },
      source,
      columns: [column],
      decisive: [column, ...scope],
      probes: probes.map(({ field, key }) => ({ field, key: [key[at]], isMatched: false })),
    }));
    await Promise.all(inquiries.map((inquiry) => this.inquire(inquiry)));
    probes.forEach((probe, index) => (probe.isMatched = inquiries.some((inquiry) => inquiry.probes[index]!.isMatched)));
  }
}

function lacksAny(row: Row, columns: readonly Column[]): boolean {
  return !row.isNew && columns.some((column) => row.written(column) === undefined);
}

function spell({ parts }: Target, key: Key): string {
  return (
    fingerprint([
      ...parts.map(({ theirs }) => theirs.databaseName),
      ...key.map((value) => (value instanceof PendingKey ? null : value)),
    ]) + parentsOf(key)
  );
}
