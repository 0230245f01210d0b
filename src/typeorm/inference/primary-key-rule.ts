import { typeOfModel } from '../../core/record/classify';
import { peekState } from '../../core/record/state';
import { inferredPlan } from './plan';
import type { Row } from '../row/row';
import { targetOfStep } from '../lookup/steps';

/** Whether, were the record new, a `unique` rule would refuse a primary key that is taken. */
export function isPrimaryKeyGuarded({ table, source, scenario }: Row): boolean {
  const plan = typeOfModel(source, table.target).plan(scenario ?? peekState(source)?.scenario, true);
  return [...plan.steps, ...(inferredPlan(table, plan)?.steps ?? [])].some((step) => {
    const target = targetOfStep(step, 'unique', table);
    return target !== undefined && target.isPrimaryKey;
  });
}
