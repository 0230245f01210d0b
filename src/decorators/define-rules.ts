import type { EntitySchema } from 'typeorm';
import { addScenarios, declare, type ModelClass, nameOfTarget, parseRuleList } from '../core/declarations';
import { RuleConfigError } from '../core/errors';
import type { Labels, RuleList, ScenarioLists } from './rule-list';

export interface DefineOptions<Model> {
  scenarios?: ScenarioLists<Model>;
  labels?: Labels<Model>;
  /** As `@InferRules()`. */
  infer?: boolean;
  /** As `@WithoutRules()`. */
  without?: readonly string[];
}

/** Adds rules to a class or an `EntitySchema` without decorators. */
export function defineRules<Model extends object>(
  target: ModelClass<Model> | EntitySchema<Model>,
  rules: RuleList<NoInfer<Model>>,
  options: DefineOptions<NoInfer<Model>> = {},
): void {
  const declaration = declare(target);
  const className = nameOfTarget(target);
  const { scenarios = {}, labels = {}, infer, without = [], ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown) throw new RuleConfigError(`defineRules() has no option "${unknown}".`, { className });
  declaration.listedRules.push(...parseRuleList(className, rules));
  declaration.removedRules.push(...without);
  declaration.infers = infer ?? declaration.infers;
  addScenarios(declaration, className, scenarios);
  for (const [attribute, label] of Object.entries<string>(labels)) declaration.labels.set(attribute, label);
}
