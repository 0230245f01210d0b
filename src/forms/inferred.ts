import { isBuiltIn } from '../core/rule/aliases';
import { Attribute } from '../core/rule/attribute';
import type { ModelType } from '../core/plan/model-type';
import { Plan } from '../core/plan/plan';
import { Step } from '../core/plan/step';
import { environment } from '../core/record/table-hooks';

/** The plan, followed by the rules that its entity's columns imply and that need no database. */
export function withInferredRules(type: ModelType, plan: Plan, isNew: boolean): Plan {
  // They run after afterValidate, which may fill what is missing.
  const rules =
    type.listeners.afterValidate.length > 0 ? [] : (environment.tables?.inferredRules(type, plan, isNew) ?? []);
  const steps = rules
    .filter(({ validator }) => isBuiltIn(validator.constructor))
    .map((rule, index) => new Step(type.name, rule, [new Attribute(rule.attributes[0]!)], type.steps.length + index));
  return steps.length === 0 ? plan : new Plan([...plan.steps, ...steps], plan.rules, plan.active, plan.safe);
}
