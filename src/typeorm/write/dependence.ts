import { overlap } from '../../core/rule/attribute';
import type { Step } from '../../core/plan/step';
import { lookupOf, targetOfStep } from '../lookup/steps';
import { attributeOf } from '../table/metadata';
import type { Table } from '../table/table';

/** A row can also come to clash by moving into a `unique` rule's filter, or out of soft deletion. */
function scopeOf(step: Step, table: Table, prefix: string): string[] {
  const target = targetOfStep(step, 'unique', table, prefix);
  return target && target.isOwnKey ? lookupOf(step)!.conditionColumnsOf(target).map(attributeOf) : [];
}

/** Whether the step is known to depend on one of these attributes of the table. */
export function dependsOn(step: Step, table: Table, prefix: string, attributes: ReadonlySet<string>): boolean {
  const isGiven = (name: string) => [...attributes].some((attribute) => overlap(name, attribute));
  return step.reads.some((name) => isGiven(prefix + name)) || scopeOf(step, table, prefix).some(isGiven);
}
