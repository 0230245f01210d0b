import type { ModelType } from '../plan/model-type';
import type { Plan } from '../plan/plan';
import type { Shape } from './shape';
import type { Rule } from '../plan/step';

/**
 * What the core asks about tables, since it does not import TypeORM. src/typeorm/core-hooks.ts answers, and in a browser
 * nobody does. run/session.ts adds the questions about a run.
 */
export interface TableHooks {
  /** The columns, relations and embedded objects of an entity or an embedded class. */
  shapeOf(type: ModelType): Shape | undefined;
  /** The rules that an entity's table implies for the properties that `plan` leaves to them. */
  inferredRules(type: ModelType, plan: Plan, isNew: boolean): readonly Rule[];
  /** Whether the type is an entity whose records keep no stored values, since nothing else needs them. */
  isUntracked(type: ModelType): boolean;
  /** The key that a relation of the run's record will have, null for none, and undefined if that is not known. */
  foreignKeyOf(run: object, attribute: string): unknown;
}

/** Holds the hooks once the TypeORM layer is loaded. */
export const environment: { tables?: TableHooks } = {};

/** Nothing, unless the type is an entity or an embedded class. */
export function shapeOf(type: ModelType | undefined): Shape | undefined {
  return type && environment.tables?.shapeOf(type);
}
