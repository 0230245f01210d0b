import { typeOfModel } from '../../core/record/classify';
import { peekState } from '../../core/record/state';
import { InsertedKeyValidator } from './constraint-rules';
import { inferredPlan } from './plan';
import type { Row } from '../row/row';
import { targetOfStep } from '../lookup/steps';

/** Whether a `unique` rule on the primary key keeps `save()` from overwriting a stored row with a new instance. */
export function isPrimaryKeyGuarded({ table, source, scenario }: Row): boolean {
  const plan = typeOfModel(source, table.target).plan(scenario ?? peekState(source)?.scenario, true);
  return [...plan.steps, ...(inferredPlan(table, plan)?.steps ?? [])].some((step) => {
    const target = targetOfStep(step, 'unique', table);
    return target?.isPrimaryKey && !(step.validator instanceof InsertedKeyValidator);
  });
}
