import type { EntitySchema } from 'typeorm';
import { type Declaration, declare, type ModelClass, nameOfTarget, parseRuleList } from '../core/rule/declarations';
import { RuleConfigError } from '../core/rule/errors';
import { toList } from '../core/util/values';
import type { Labels, RuleList, ScenarioLists } from './rule-list';

export interface DefineOptions<Model> {
  scenarios?: ScenarioLists<Model>;
  labels?: Labels<Model>;
  /** As `@InferRules()`. */
  infer?: boolean | 'exact';
  /** As `@WithoutRules()`. */
  without?: readonly string[];
}

/**
 * Adds rules to a class or an `EntitySchema` without decorators.
 *
 * @example
 * defineRules(User, [['email', 'email'], ['name', 'string', { max: 80 }]], { labels: { email: 'Address' } });
 */
export function defineRules<Model extends object>(
  target: ModelClass<Model> | EntitySchema<Model>,
  rules: RuleList<NoInfer<Model>>,
  options: DefineOptions<NoInfer<Model>> = {},
): void {
  addDefinitions(declare(target), nameOfTarget(target), rules, options);
}

export function addDefinitions(
  declaration: Declaration,
  className: string,
  rules: unknown,
  options: Omit<DefineOptions<never>, 'scenarios' | 'labels'> & { scenarios?: object; labels?: object },
): void {
  const { scenarios = {}, labels = {}, infer, without, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown) throw new RuleConfigError(`defineRules() has no option "${unknown}".`, { className });
  declaration.listedRules.push(...parseRuleList(className, rules));
  declaration.removedRules.push(...toList(without));
  declaration.setInference(className, infer);
  declaration.addScenarios(className, scenarios);
  declaration.addLabels(className, labels);
}
