import type { Manager } from '../rule/context';
import type { RuleTarget } from '../rule/declarations';
import type { ModelType } from '../plan/model-type';
import type { Plan } from '../plan/plan';
import type { Run, RunSetup } from '../run/run';
import type { Shape } from './shape';
import type { Rule } from '../plan/step';

/** What the core asks of the storage layer. The browser has none. */
export interface Storage {
  /** A run that knows the record's table, or nothing if the model is not an entity. */
  createRun(setup: RunSetup): Run | undefined;
  /** The entity manager for a run's queries. Throws if there is none to be found. */
  managerFor(run: Run): Manager;
  /** The columns, relations and embedded objects of an entity or an embedded class. */
  shapeOf(type: ModelType): Shape | undefined;
  /** The class or schema of the relation or embedded object `attribute`. */
  targetOf(run: Run, attribute: string, value: object): RuleTarget | undefined;
  /** The rules that an entity's table implies for the properties that `plan` leaves to them. */
  inferredRules(type: ModelType, plan: Plan, isNew: boolean): readonly Rule[];
}

export const environment: { storage?: Storage } = {};
