import type { Verdict } from '../../core/rule/context';
import { RuleConfigError } from '../../core/rule/errors';
import type { Field } from '../../core/run/field';
import type { OptionTypes } from '../../core/rule/options';
import type { Step } from '../../core/plan/step';
import { isList, toList } from '../../core/util/values';
import { hasForeignKey } from '../table/constraints';
import { fingerprint, isRecord, relatedOf, type Relation, valueIn } from '../table/metadata';
import { RecordRun } from '../row/row-run';
import { PendingKey, type Row } from '../row/row';
import { rowsWithin } from './filter-match';
import { isDeleted, keyIn, rowOf } from './keys';
import { LookupValidator } from './lookup-validator';
import type { Inquiry } from './probe';
import { type ExistOptions, LOOKUP_OPTIONS } from './options';
import { type Key, KeySet } from './sql/key-set';
import { resolveTarget, type Site, type Target } from './target';

/** The items that the junction table, and so its foreign key, does not have yet. */
function withoutLinked(items: readonly unknown[], relation: Relation, { stored }: Row): readonly unknown[] {
  const keyOf = (item: object) =>
    fingerprint(relation.inverseEntityMetadata.primaryColumns.map((column) => valueIn(column, item)));
  const linked = new Set(
    toList(stored && relatedOf(relation, stored))
      .filter(isRecord)
      .map(keyOf),
  );
  return linked.size === 0 ? items : items.filter((item) => !isRecord(item) || !linked.has(keyOf(item)));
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
    return resolveTarget(step, site, this.options, true);
  }

  /** @internal */
  protected countsDeleted(): boolean {
    return this.options.withDeleted ?? false;
  }

  /** @internal */
  protected override itemsOf(field: Field): readonly unknown[] | undefined {
    const { run, value, attribute } = field;
    if (!isList(value)) return super.itemsOf(field);
    const relation = run instanceof RecordRun ? run.memberOf(attribute)?.relation : undefined;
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
  protected async inquire({ call, target, source, decisive, probes }: Inquiry): Promise<void> {
    const { columns } = target;
    const withDeleted = this.countsDeleted();
    // Only a write can vouch for a row that is not stored yet.
    const changing = call.write ? call.rowsChanging(target.table, decisive) : [];
    const arriving = changing.filter((row) => !row.isReference && (withDeleted || !isDeleted(row)));
    const vacated = call.vacated(target.table, columns, changing, withDeleted);
    const { caseSensitive } = this.options;
    const keys = new KeySet({
      source,
      columns,
      caseSensitive,
      identities: [],
      vacated,
      asksTwins: arriving.length > 0,
      expectsFound: true,
    });
    const findings = probes.map(({ key }) => keys.add(key));
    const offers = arriving.map((row) => ({ row, finding: keys.add(keyIn(row, columns)) }));
    await keys.lookUp(call.searcher);
    probes.forEach((probe, at) => (probe.isMatched = findings[at]?.isFound === true));
    if (offers.length === 0) return;

    const missing = new Set(findings.flatMap((finding) => (finding?.isFound === false ? [finding.likeness] : [])));
    const useful = offers.filter(({ finding }) => finding && missing.has(finding.likeness));
    const counting = await rowsWithin(
      call.searcher,
      source,
      useful.map(({ row }) => row),
    );
    const offered = new Set(useful.filter(({ row }) => counting.has(row)).map(({ finding }) => finding!.likeness));
    probes.forEach(
      (probe, at) => (probe.isMatched ||= findings[at] !== undefined && offered.has(findings[at].likeness)),
    );
  }

  /** @internal */
  protected failureFor(): Verdict {
    return false;
  }
}
