import type { Step } from '../../core/plan/step';
import { Attribute } from '../../core/rule/attribute';
import type { EventName } from '../../core/rule/declarations';
import type { Issue } from '../../core/rule/issues';
import type { Listener } from '../../core/rule/context';
import { type Bag, isEmpty } from '../../core/util/values';
import { lookupStateOf } from '../lookup/shared-state';
import type { Row } from '../row/row';
import { IMPLIED, RecordRun } from '../row/row-run';
import { dependsOn } from './dependence';
import { storable } from './normalize';
import { DefaultFill, fillStored, isGenerated, isIdleOnHidden } from './row-fill';

/** The rows whose scope user code has read since the current step began. Embedded objects share their row's. */
const scopeReaders = new WeakSet<Row>();

/**
 * A run within a write, which judges the whole row as it will be stored. Where the write sets only some attributes, a
 * rule runs if it depends on one of them. A rule whose code could read anything is tried, and counts only if it turns out
 * to read one.
 */
export class WriteRun extends RecordRun {
  private isOnTrial = false;
  /** Null where there is nothing to fill. It is made with the first rule, so that `beforeValidate` sees what was given. */
  private defaults: DefaultFill | null | undefined;

  /** Completes the model from the stored row. */
  fillIn(): void {
    const { row } = this;
    const { scope } = row.coverage;
    if (row.isNew || !row.stored || scope?.size === 0) return;
    fillStored(row);
    if (scope && this.plan.steps.some((step) => step.mayReadAnything)) for (const path of scope) this.watch(path);
  }

  takeFillOut(): void {
    const { row } = this;
    row.fill?.takeOut();
    row.fill = undefined;
    row.model = row.source;
  }

  override read(attribute: Attribute): unknown {
    if (this.defaults === undefined) this.defaults = DefaultFill.of(this);
    this.defaults?.apply();
    return super.read(attribute);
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
    this.isOnTrial = false;
    const isFilling = this.defaults?.passes(step) === true;
    if (skips?.(step, prefix)) return false;
    if (row.isNew ? !isFilling && isGenerated(this, step) : isIdleOnHidden(this, step)) return false;
    if (value === '' && step.validator.isLookup) {
      // The rule skips '', but an index does not.
      const facts = lookupStateOf(this.session).write!;
      facts.isAtRisk = true;
      if (facts.violation) value = IMPLIED;
    }
    if (!scope || dependsOn(step, row.table, prefix, scope)) return super.shouldRun(step, attribute, value);
    if (!step.mayReadAnything) return false;
    this.isOnTrial = true;
    scopeReaders.delete(row);
    return super.shouldRun(step, attribute, value) && (scopeReaders.has(row) || step.validator.seesModel);
  }

  override subscribersOf(event: EventName): readonly Listener[] {
    // The engine asks just before an event, and what its listeners report always counts.
    this.isOnTrial = false;
    return super.subscribersOf(event);
  }

  override report(issue: Issue): void {
    if (!this.isOnTrial || scopeReaders.has(this.row)) super.report(issue);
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
