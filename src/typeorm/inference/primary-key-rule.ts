import { typeOfModel } from '../../core/record/classify';
import { InsertedKeyValidator } from './constraint-rules';
import { inferredPlan } from './plan';
import type { Row } from '../row/row';
import { targetOfStep } from '../lookup/steps';

/** Whether a `unique` rule on the primary key keeps `save()` from overwriting a stored row with a new instance. */
export function isPrimaryKeyGuarded({ table, source, activeScenario }: Row): boolean {
  const plan = typeOfModel(source, table.target).plan(activeScenario, true);
  return [...plan.steps, ...(inferredPlan(table, plan)?.steps ?? [])].some((step) => {
    const target = targetOfStep(step, 'unique', table);
    return target?.isPrimaryKey && !(step.validator instanceof InsertedKeyValidator);
  });
}
