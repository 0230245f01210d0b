import { declaresMany, nestedRuleOf } from '../core/load/children';
import { Transforms } from '../core/load/transforms';
import type { ModelType } from '../core/plan/model-type';
import type { Plan } from '../core/plan/plan';
import { shapeOf } from '../core/record/table-hooks';
import type { RuleTarget } from '../core/rule/declarations';

export interface NestedTarget {
  readonly target: RuleTarget | undefined;
  /** Undefined where both one model and a list of them pass. */
  readonly isMany: boolean | undefined;
}

/** What the attribute holds, if it has a `nested` rule. */
export function nestedTargetOf(type: ModelType, plan: Plan, attribute: string): NestedTarget | undefined {
  const validators = plan.steps.filter((step) => step.attribute.name === attribute).map((step) => step.validator);
  const options = nestedRuleOf(validators)?.options as { type?: () => RuleTarget } | undefined;
  if (!options) return undefined;
  const shape = shapeOf(type);
  const relation = shape?.relations.get(attribute);
  const embedded = shape?.embeddeds.get(attribute);
  const typed = new Transforms(type.modelClass, {}, {}, attribute).classOf();
  return {
    target: options.type?.() ?? typed ?? relation?.target() ?? embedded?.(),
    isMany: relation ? relation.kind !== 'to-one' : embedded ? false : declaresMany(validators),
  };
}
