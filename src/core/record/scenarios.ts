import type { RuleTarget } from '../rule/declarations';
import { assertModel, isNewRecord, typeOfModel } from './classify';
import { DEFAULT_SCENARIO } from '../plan/model-type';
import type { Plan } from '../plan/plan';
import { peekState, stateOf } from './state';

export interface ScenarioOptions {
  /** Overrides the model's own scenario for this call. */
  scenario?: string;
  /** The class or `EntitySchema` whose rules govern a plain object. */
  target?: RuleTarget;
}

/**
 * Replaces `default`, `insert` and `update` for this record. `undefined` brings them back.
 *
 * @example
 * setScenario(user, 'register');
 */
export function setScenario(model: object, name: string | undefined): void {
  assertModel(model);
  stateOf(model).scenario = name;
}

/**
 * The scenario that was set, or `default`.
 *
 * @example
 * getScenario(new User()); // 'default'
 */
export function getScenario(model: object): string {
  return peekState(model)?.scenario ?? DEFAULT_SCENARIO;
}

export function planOf(model: object, options: ScenarioOptions = {}): Plan {
  assertModel(model);
  const type = typeOfModel(model, options.target);
  return type.plan(options.scenario ?? peekState(model)?.scenario, isNewRecord(model, type));
}

/**
 * The attributes that are validated in the model's scenario.
 *
 * @example
 * activeAttributes(user, { scenario: 'register' }); // ['email', 'password', 'role']
 */
export function activeAttributes(model: object, options?: ScenarioOptions): string[] {
  return [...planOf(model, options).active];
}

/**
 * The active attributes that are not marked against mass assignment.
 *
 * @example
 * safeAttributes(user, { scenario: 'register' }); // ['email', 'password']
 */
export function safeAttributes(model: object, options?: ScenarioOptions): string[] {
  return [...planOf(model, options).safe];
}
