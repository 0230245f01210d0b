import type { Attribute } from '../../core/rule/attribute';
import type { EventName } from '../../core/rule/declarations';
import type { Listener } from '../../core/rule/context';
import type { Issue } from '../../core/rule/issues';
import type { Step } from '../../core/plan/step';
import type { Bag } from '../../core/util/values';
import { Loans } from '../row/stored-fill';
import { lookupStateOf } from '../lookup/shared-state';
import { IMPLIED, RecordRun } from '../row/row-run';
import { dependsOn } from './dependence';
import { storable } from './normalize';

/**
 * A run within a write. Where the write sets only some attributes, a rule runs if it depends on one of them. A rule
 * whose code could read anything is tried, and counts only if it turns out to read one.
 */
export class WriteRun extends RecordRun {
  private isOnTrial = false;

  /** Completes the model from the stored row. */
  borrow(): void {
    const { row, model } = this;
    if (row.isNew || !row.stored || row.scope?.size === 0) return;
    (row.loans = new Loans(row.table)).lend(model as Bag, row.stored as Bag);
    if (row.scope && this.plan.steps.some((step) => step.mayReadAnything))
      for (const path of row.scope) this.watch(path);
  }

  giveBack(): void {
    const { row } = this;
    row.loans?.takeBack();
    row.loans = undefined;
    row.model = row.source;
  }

  override write(attribute: Attribute, value: unknown, origin?: Attribute): void {
    const member = this.memberOf(attribute.name);
    const column = member?.relation ? undefined : member?.columns[0];
    super.write(attribute, column ? storable(column, value) : value, origin);
  }

  override shouldRun(step: Step, attribute: Attribute, value: unknown): boolean {
    const { row, prefix } = this;
    this.isOnTrial = false;
    if (row.skips?.(step, prefix)) return false;
    if (value === '' && step.validator.isLookup) {
      // The rule skips '', but an index does not.
      const facts = lookupStateOf(this.session).write!;
      facts.isAtRisk = true;
      if (facts.violation) value = IMPLIED;
    }
    if (!row.scope || dependsOn(step, row.table, prefix, row.scope)) return super.shouldRun(step, attribute, value);
    if (!step.mayReadAnything) return false;
    this.isOnTrial = true;
    row.hasReadScope = false;
    return super.shouldRun(step, attribute, value) && (row.hasReadScope || step.validator.seesModel);
  }

  override subscribersOf(event: EventName): readonly Listener[] {
    // The engine asks just before an event, and what its listeners report always counts.
    this.isOnTrial = false;
    return super.subscribersOf(event);
  }

  override report(issue: Issue): void {
    if (!this.isOnTrial || this.row.hasReadScope) super.report(issue);
  }

  private watch(path: string): void {
    const { row } = this;
    const [property = path] = path.split('.');
    // An accessor of the class stays as it is.
    if (!Object.hasOwn(this.model, property)) return;
    let value = (this.model as Bag)[property];
    Object.defineProperty(this.model, property, {
      configurable: true,
      enumerable: true,
      get() {
        row.hasReadScope = true;
        return value;
      },
      set: (assigned: unknown) => (value = assigned),
    });
  }
}
