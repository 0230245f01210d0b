import { declare, type ModelClass, parseRuleList } from '../core/rule/declarations';
import type { AnyModel } from '../core/rule/options';
import type { RuleList, ScenarioLists } from './rule-list';

export type ModelDecorator<Model = object> = (modelClass: ModelClass<Model>) => void;

/**
 * Rules for one attribute or several. They run after the property rules, as listed.
 *
 * @example
 * ```ts
 * @Rules<Signup>([[['email', 'password'], 'required'], ['email', 'email']])
 * class Signup {
 *   email?: string;
 *   password?: string;
 * }
 * ```
 */
export function Rules<Model extends object = AnyModel>(rules: RuleList<NoInfer<Model>>): ModelDecorator<Model> {
  return (modelClass) => {
    // Decorators are applied from the bottom up.
    declare(modelClass).listedRules.unshift(...parseRuleList(modelClass.name, rules));
  };
}

/**
 * Lists the active attributes of scenarios explicitly.
 *
 * @example
 * ```ts
 * @Scenarios<Account>({ login: ['email', 'password'], register: ['email', 'password', '!role'] })
 * class Account extends User {}
 * ```
 */
export function Scenarios<Model extends object = AnyModel>(
  scenarios: ScenarioLists<NoInfer<Model>>,
): ModelDecorator<Model> {
  return (modelClass) => declare(modelClass).addScenarios(modelClass.name, scenarios);
}

/**
 * Removes the inherited rules that have these names, or with `'*'` all of them.
 *
 * @example
 * ```ts
 * @WithoutRules('strongPassword')
 * class Guest extends User {}
 * ```
 */
export function WithoutRules(...names: string[]): ModelDecorator {
  return (modelClass) => {
    declare(modelClass).removedRules.push(...names);
  };
}

/**
 * Adds the rules that the entity's columns, indexes and relations imply. `'exact'` refuses only what the database
 * would refuse or alter, and `false` opts out of `infer: true`.
 *
 * @example
 * ```ts
 * @Entity()
 * @InferRules()
 * class Tag {
 *   @PrimaryColumn('varchar', { length: 20 }) name!: string;
 * }
 * ```
 */
export function InferRules(enabled: boolean | 'exact' = true): ModelDecorator {
  return (modelClass) => {
    declare(modelClass).setInference(modelClass.name, enabled);
  };
}
