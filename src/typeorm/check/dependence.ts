import { type ModelType, typeOf } from '../../core/plan/model-type';
import type { Step } from '../../core/plan/step';
import { isBuiltIn } from '../../core/rule/aliases';
import { overlap } from '../../core/rule/attribute';
import type { RuleTarget } from '../../core/rule/declarations';
import { isObserved } from '../../core/run/events';
import { remember } from '../../core/util/values';
import { hasLateRules } from '../inference/late-rules';
import { lookupOf, targetOfStep } from '../lookup/steps';
import { attributeOf, type Column } from '../table/metadata';
import type { Table } from '../table/table';

// What the rules of a table depend on, which decides what a write has to read and lock.

/** A step of the entity, or of a class that is embedded in it at `prefix`. */
export interface PlacedStep {
  readonly step: Step;
  readonly prefix: string;
  /** The columns that it is known to read. */
  readonly columns: readonly Column[];
}

/** A row can also come to clash by moving into a `unique` rule's filter, or out of soft deletion. */
function conditionColumnsOf(step: Step, table: Table, prefix: string): readonly Column[] {
  const target = targetOfStep(step, 'unique', table, prefix);
  return target?.isOwnKey ? lookupOf(step)!.conditionColumnsOf(target) : [];
}

/** Whether the step is known to depend on one of these attributes of the table. */
export function dependsOn(step: Step, table: Table, prefix: string, attributes: ReadonlySet<string>): boolean {
  const isGiven = (name: string) => {
    for (const attribute of attributes) if (overlap(name, attribute)) return true;
    return false;
  };
  for (const name of step.reads) if (isGiven(prefix + name)) return true;
  return step.checksAll && conditionColumnsOf(step, table, prefix).some((column) => isGiven(attributeOf(column)));
}

/** The classes that are embedded in the entity, each with its path and a closing dot. */
export function embeddedTypesOf({ metadata }: Table): [ModelType, string][] {
  if (metadata.allEmbeddeds.length === 0) return [];
  return metadata.allEmbeddeds.flatMap(({ type, propertyPath }): [ModelType, string][] =>
    typeof type === 'function' ? [[typeOf(type as RuleTarget), `${propertyPath}.`]] : [],
  );
}

export function placeStep(step: Step, table: Table, prefix = ''): PlacedStep {
  const isRead = (column: Column) =>
    step.reads.some(
      (name) => overlap(prefix + name, attributeOf(column)) || prefix + name === column.relationMetadata?.propertyPath,
    );
  const conditions = conditionColumnsOf(step, table, prefix);
  const columns = table.metadata.columns.filter((column) => isRead(column) || conditions.includes(column));
  return { step, prefix, columns: columns.filter(({ isVirtualProperty }) => !isVirtualProperty) };
}

const placed = new WeakMap<object, WeakMap<Table, readonly PlacedStep[]>>();

/** The declared steps of a record in this scenario, with those of its embedded objects. */
export function stepsOf(table: Table, scenario: string | undefined, isNew = false): readonly PlacedStep[] {
  const plan = table.type.plan(scenario, isNew);
  return remember(
    remember(placed, plan, () => new WeakMap()),
    table,
    () => [
      ...plan.steps.map((step) => placeStep(step, table)),
      ...embeddedTypesOf(table).flatMap(([type, prefix]) =>
        type.plan(undefined, isNew).steps.map((step) => placeStep(step, table, prefix)),
      ),
    ],
  );
}

/** Whether a listener hears of the table's validations. It may read anything. */
export function hasListeners(table: Table): boolean {
  return (
    table.hasValidationSubscribers ||
    isObserved(table.type) ||
    embeddedTypesOf(table).some(([type]) => isObserved(type))
  );
}

/** Whether the step compares a value with the stored one. */
export function readsOldValue(step: Step): boolean {
  return step.skipOnUnchanged || step.validator.readsOld;
}

/** Whether a change to these attributes of a stored row gives any declared rule, or any that `counts`, something to judge. */
export function concernsRules(
  table: Table,
  attributes: ReadonlySet<string>,
  counts?: (step: Step) => boolean,
): boolean {
  return stepsOf(table, undefined).some(
    ({ step, prefix }) =>
      (step.mayReadAnything || dependsOn(step, table, prefix, attributes)) && counts?.(step) !== false,
  );
}

const CALLS_OUT = new Set(['custom', 'filter', 'each', 'nested', 'schema']);

/** What the steps of a class do, in any scenario. */
interface StepFacts {
  readonly hasLookup: boolean;
  readonly callsOut: boolean;
  readonly readsStored: boolean;
}

const factsByType = new WeakMap<ModelType, StepFacts>();

function findFacts({ steps }: ModelType): StepFacts {
  const callsOut = ({ validator, mayReadAnything }: Step) =>
    mayReadAnything ||
    !isBuiltIn(validator.constructor) ||
    CALLS_OUT.has(validator.alias) ||
    (validator.isAsync && !validator.isLookup);
  return {
    hasLookup: steps.some((step) => lookupOf(step) !== undefined),
    callsOut: steps.some(callsOut),
    readsStored: steps.some((step) => step.mayReadAnything || step.reads.length > 1 || readsOldValue(step)),
  };
}

function anyStep(table: Table, fact: keyof StepFacts): boolean {
  const holds = (type: ModelType) => remember(factsByType, type, () => findFacts(type))[fact];
  return holds(table.type) || embeddedTypesOf(table).some(([type]) => holds(type));
}

export function hasLookups(table: Table): boolean {
  return anyStep(table, 'hasLookup') || table.infers;
}

/** Whether validating may wait for the application's code, during which no lock or pooled connection should be held. */
export function mayAwaitApplication(table: Table): boolean {
  return anyStep(table, 'callsOut') || hasListeners(table);
}

/** Whether a verdict can depend on what is stored, so that no other write on the connection may come in between. */
export function dependsOnStored(table: Table): boolean {
  return hasLookups(table) || anyStep(table, 'readsStored') || hasListeners(table) || hasLateRules(table);
}
