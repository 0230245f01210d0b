import type { Plan } from '../../core/plan/plan';
import type { Step } from '../../core/plan/step';
import { overlap } from '../../core/rule/attribute';
import { keyOf } from '../../core/rule/issues';
import type { Field } from '../../core/run/field';
import type { Verdict } from '../../core/rule/context';
import { remember } from '../../core/util/values';
import { lookupOf } from '../lookup/steps';
import type { Target } from '../lookup/target';
import { engineOf } from '../table/driver-family';
import { hasReadConstraints, keepsReference, keepsUnique } from '../table/existing-constraints';
import type { Table } from '../table/table';
import { preparesTransactions } from '../connection/prepared-transactions';

// With `trustConstraints`, a lookup that a constraint makes anyway is put off, and runs only if the write is refused.

/** SQLite checks foreign keys only while a switch is on, which migrations turn off. One driver can read it for free. */
function checksForeignKeys({ dataSource }: Table): boolean {
  if (engineOf(dataSource) !== 'sqlite') return true;
  const { databaseConnection } = dataSource.driver as {
    databaseConnection?: { pragma?(name: string, options: object): unknown };
  };
  return Number(databaseConnection?.pragma?.('foreign_keys', { simple: true })) === 1;
}

/** Whether a later rule of the plan would be skipped if the lookup failed. */
function isAwaited(step: Step, plan: Plan): boolean {
  const isLater = (other: Step) => plan.has(step) && other.order > step.order && other.rule !== step.rule;
  return plan.steps.some((other) => isLater(other) && other.reads.some((name) => overlap(name, step.attribute.name)));
}

/** The part of the answer that cannot change once the table's constraints have been read. */
function matchesConstraint(step: Step, plan: Plan, target: Target, table: Table): boolean {
  const lookup = lookupOf(step)!;
  const { filter } = lookup.options;
  if (!step.validator.isLookup || filter || !lookup.isBacked(target) || lookup.conditionColumnsOf(target).length > 0)
    return false;
  if (isAwaited(step, plan)) return false;
  if (lookup.alias === 'unique') return keepsUnique(table, target.columns);
  // A foreign key sees the rows of other subclasses too.
  return (
    !target.table.metadata.parentEntityMetadata && keepsReference(table, target.ours, target.table, target.columns)
  );
}

const matches = new WeakMap<Target, WeakMap<Plan, boolean>>();

/** Whether a constraint of the table refuses every key without a null that the step would. */
export function isTrusted(step: Step, plan: Plan, target: Target, table: Table): boolean {
  if (!hasReadConstraints(table)) return false;
  const byPlan = remember(matches, target, () => new WeakMap());
  if (!remember(byPlan, plan, () => matchesConstraint(step, plan, target, table))) return false;
  // A foreign key also sees the rows that row-level security hides.
  return step.validator.alias === 'unique' || (!preparesTransactions(table) && checksForeignKeys(table));
}

/** Records the verdict of a lookup that was put off, in the place that its issue would have had. */
export function concludeLate(field: Field, verdict: Verdict): void {
  const { issues, plan } = field.run;
  const isEarlier = ({ path, code }: (typeof issues)[number]) =>
    plan.steps.some(
      (step) =>
        (step.order < field.step.order || !plan.has(field.step)) &&
        overlap(step.attribute.name, keyOf(path)) &&
        (path.length > step.attribute.path.length || code.split('.')[0] === step.validator.alias),
    );
  const place = issues.findLastIndex(isEarlier) + 1;
  const count = issues.length;
  field.conclude(verdict);
  issues.splice(place, 0, ...issues.splice(count));
}
