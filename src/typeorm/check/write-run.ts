import type { Plan } from '../../core/plan/plan';
import type { Step } from '../../core/plan/step';
import { Attribute, overlap } from '../../core/rule/attribute';
import type { EventName } from '../../core/rule/declarations';
import { type Issue, keyOf } from '../../core/rule/issues';
import type { Listener } from '../../core/rule/context';
import { type Bag, isEmpty } from '../../core/util/values';
import { lookupStateOf } from '../lookup/shared-state';
import type { Row } from '../row/row';
import { IMPLIED, RowRun } from '../row/row-run';
import { toParameter } from '../table/column-parameter';
import { type Column, fingerprint } from '../table/metadata';
import { dependsOn } from './dependence';
import { offerLoadedFields } from './loaded-fields';
import { storable } from './normalize';
import { DefaultFill, fillStored, isGenerated, isIdleOnHidden } from './row-fill';
import { idMapOf } from './stored-rows';

/** The rows whose scope user code has read since the current step began. Embedded objects share their row's. */
const scopeReaders = new WeakSet<Row>();

/**
 * A run within a write, which judges the whole row as it will be stored. Where the write sets only some attributes, a
 * rule runs if it depends on one of them. A rule whose code could read anything is tried, and counts only if it turns out
 * to read one.
 */
export class WriteRun extends RowRun {
  /** The plan of its scenario, of which it may run only a part. */
  wholePlan!: Plan;
  private isOnTrial = false;
  private isInEvent = false;
  private withdrawLoadedFields: (() => void) | undefined;
  /** Null where there is nothing to fill. It is made with the first rule, so that `beforeValidate` sees what was given. */
  private defaults: DefaultFill | null | undefined;

  /** Readies the run of an entity, leaving out the steps that the write is known not to concern. */
  prepare(): void {
    this.wholePlan = this.plan;
    this.plan = this.row.coverage.plan ?? this.plan;
    this.fillIn();
  }

  /** Completes the model from the stored row. */
  protected fillIn(): void {
    const { row } = this;
    const { scope } = row.coverage;
    if (row.isNew || !row.stored || scope?.size === 0) return;
    fillStored(row);
    this.withdrawLoadedFields = offerLoadedFields(row);
    if (scope && this.plan.steps.some((step) => step.mayReadAnything)) for (const path of scope) this.watch(path);
  }

  takeFillOut(): void {
    const { row } = this;
    this.withdrawLoadedFields?.();
    row.fill?.takeOut();
    row.fill = undefined;
    row.model = row.source;
  }

  override read(attribute: Attribute): unknown {
    if (this.defaults === undefined) this.defaults = DefaultFill.of(this);
    this.defaults?.apply();
    if (!this.row.coverage.scope || !this.type.computes(attribute.path[0]!)) return super.read(attribute);
    try {
      return super.read(attribute);
    } catch {
      // The getter needs more than the row, such as a relation that was not loaded. Its rules are skipped.
      return undefined;
    }
  }

  override readOrdinary(step: Step): unknown {
    const { scope, skips } = this.row.coverage;
    if (this.defaults === undefined) this.defaults = DefaultFill.of(this);
    if (this.defaults || (scope && !scope.has(step.attribute.name)) || skips?.(step, this.prefix)) return undefined;
    this.isOnTrial = this.isInEvent = false;
    return super.readOrdinary(step);
  }

  override write(attribute: Attribute, value: unknown, origin?: Attribute): void {
    if (this.row.coverage.isFinal && !isEmpty(attribute.read(this.model))) return;
    const member = this.memberOf(attribute.name);
    const column = member?.relation ? undefined : member?.columns[0];
    super.write(attribute, column ? storable(column, value) : value, origin);
  }

  override shouldRun(step: Step, attribute: Attribute, value: unknown): boolean {
    const { row, prefix } = this;
    const { scope, skips } = row.coverage;
    this.isOnTrial = this.isInEvent = false;
    const isFilling = this.defaults?.passes(step) === true;
    if (skips?.(step, prefix)) return false;
    if (row.isNew ? !isFilling && isGenerated(this, step) : isIdleOnHidden(this, step)) return false;
    if (value === '' && step.validator.isLookup) {
      // The rule skips '', but an index does not.
      const facts = lookupStateOf(this.session).write!;
      facts.isAtRisk = true;
      if (facts.violation) value = IMPLIED;
    }
    // A relation changes with its foreign key, whatever its own property holds.
    if (step.validator.readsOld && this.memberOf(attribute.name)?.relation?.isWithJoinColumn) value = IMPLIED;
    if (!scope || dependsOn(step, row.table, prefix, scope)) return super.shouldRun(step, attribute, value);
    if (!step.mayReadAnything) return false;
    this.isOnTrial = true;
    scopeReaders.delete(row);
    if (step.getters.some((name) => this.read(new Attribute(name)) === undefined)) return false;
    return super.shouldRun(step, attribute, value) && (scopeReaders.has(row) || step.validator.seesModel);
  }

  override old(attribute: Attribute): unknown {
    const { row } = this;
    const member = this.memberOf(attribute.name);
    if (row.isNew) return undefined;
    if (!member?.columns.length) return row.stored && new Attribute(this.prefix + attribute.name).read(row.stored);
    for (const column of member.columns) (row.askedOld ??= new Set()).add(column);
    const values = member.columns.map((column) => row.storedValue(column));
    if (!member.relation || values.includes(undefined)) return values[0];
    const referenced = member.columns.map((column) => column.referencedColumn!);
    return values.includes(null) ? null : idMapOf(referenced, values);
  }

  /** As the columns would hold them, so that `10` equals a stored `'10.00'`. */
  override differsFromOld(attribute: Attribute, value: unknown): boolean {
    const { row } = this;
    const columns = this.memberOf(attribute.name)?.columns ?? [];
    if (row.isNew || columns.length === 0) return super.differsFromOld(attribute, value);
    const spell = (column: Column, held: unknown) => fingerprint([toParameter(column, held)]);
    return columns.some((column) => {
      const stored = row.storedValue(column);
      return (
        stored !== undefined && row.changes([column]) && spell(column, row.supplied(column)) !== spell(column, stored)
      );
    });
  }

  override subscribersOf(event: EventName): readonly Listener[] {
    // The engine asks just before an event, and what its listeners report always counts.
    this.isOnTrial = false;
    this.isInEvent = true;
    return super.subscribersOf(event);
  }

  override report(issue: Issue): void {
    const { scope, limitsListeners } = this.row.coverage;
    if (this.isInEvent && limitsListeners && issue.path.length > 0) {
      const attribute = this.prefix + keyOf(issue.path);
      if (![...scope!].some((changed) => overlap(changed, attribute))) return;
    }
    if (!this.isOnTrial || scopeReaders.has(this.row)) super.report(issue);
  }

  /** The guard's own look at the values is no reading by user code. */
  override showStored(): (() => void) | undefined {
    const hasRead = scopeReaders.has(this.row);
    const hide = super.showStored();
    if (!hasRead) scopeReaders.delete(this.row);
    return hide;
  }

  private watch(path: string): void {
    const { row } = this;
    const [property = path] = new Attribute(path).path;
    // An accessor of the class stays as it is.
    if (!Object.hasOwn(this.model, property)) return;
    let value = (this.model as Bag)[property];
    Object.defineProperty(this.model, property, {
      configurable: true,
      enumerable: true,
      get() {
        scopeReaders.add(row);
        return value;
      },
      set: (assigned: unknown) => (value = assigned),
    });
  }
}
