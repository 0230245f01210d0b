import type { RuleTarget } from '../../core/rule/declarations';
import { isObserved } from '../../core/run/events';
import { type ModelType, typeOf } from '../../core/plan/model-type';
import type { Step } from '../../core/plan/step';
import { DefaultValidator } from '../../validators/default';
import { FilterValidator } from '../../validators/filter';
import { inferredPlan } from '../inference/plan';
import { lookupOf, targetOfStep } from '../lookup/steps';
import { attributeOf, literalOf, propertyOf } from '../table/metadata';
import type { Table } from '../table/table';
import type { Selection } from './pass';
import { dependsOn } from './dependence';

/** The attributes that an update gives values to. An SQL expression is no value. */
export function suppliedBy({ metadata }: Table, values: object): Set<string> {
  const isValue = (value: unknown) => value !== undefined && typeof value !== 'function';
  const supplied = metadata.columns.filter((column) => {
    const { isUpdate, relationMetadata: relation } = column;
    return isUpdate && (isValue(propertyOf(column, values)) || (relation && isValue(literalOf(relation, values))));
  });
  return new Set(
    supplied.flatMap((column) => [attributeOf(column), column.relationMetadata?.propertyPath ?? attributeOf(column)]),
  );
}

function filtersByModel({ validator }: Step): boolean {
  if (validator instanceof DefaultValidator)
    return typeof validator.options.value === 'function' && validator.options.value.length > 0;
  return (
    validator instanceof FilterValidator &&
    (typeof validator.options.filter === 'string' || validator.options.filter.length > 1)
  );
}

/** A row may keep a parent that has been soft-deleted since, and only the row tells whether it is the same one. */
function sparesUnchanged(table: Table, step: Step, prefix: string): boolean {
  const target = targetOfStep(step, 'exist', table, prefix);
  const lookup = lookupOf(step);
  return target !== undefined && lookup!.isBacked(target) && lookup!.conditionColumnsOf(target).length > 0;
}

/** Whether the step may run on this update and cannot do so on the supplied values alone. */
export function needsRow(table: Table, supplied: ReadonlySet<string>, step: Step, prefix: string): boolean {
  if (step.mayReadAnything) return true;
  if (!dependsOn(step, table, prefix, supplied)) return false;
  const isStoredOnly = (name: string) =>
    !supplied.has(prefix + name) &&
    table.member(prefix + name)?.embedded === undefined &&
    table.member(prefix + name) !== undefined;
  return (
    step.skipOnUnchanged ||
    filtersByModel(step) ||
    step.reads.some(isStoredOnly) ||
    targetOfStep(step, 'unique', table, prefix) !== undefined ||
    sparesUnchanged(table, step, prefix)
  );
}

/** Whether this look at an update has to read the rows that it matches. */
export function needsRows(
  table: Table,
  supplied: ReadonlySet<string>,
  scenario: string | undefined,
  selection: Selection,
): boolean {
  const plan = table.type.plan(scenario, false);
  const parts = table.metadata.allEmbeddeds.flatMap(({ type, propertyPath }): [ModelType, string][] =>
    typeof type === 'function' ? [[typeOf(type as RuleTarget), `${propertyPath}.`]] : [],
  );
  if (
    selection.declared === true &&
    (table.hasValidationSubscribers || isObserved(table.type) || parts.some(([type]) => isObserved(type)))
  ) {
    return true;
  }
  const anyNeeds = (keep: Selection['declared'], steps: readonly Step[], prefix = '') =>
    keep !== false && steps.some((step) => (keep === true || keep(step)) && needsRow(table, supplied, step, prefix));
  return (
    anyNeeds(selection.declared, plan.steps) ||
    anyNeeds(selection.inferred, inferredPlan(table, plan)?.steps ?? []) ||
    parts.some(([type, prefix]) => anyNeeds(selection.declared, type.plan(undefined, false).steps, prefix))
  );
}

/** Whether a subclass in the same table has rules of its own for this update, which only the rows can tell apart. */
export function variesBySubclass(table: Table, subclass: Table, supplied: ReadonlySet<string>): boolean {
  const shared = new Set(table.type.rules.map(({ origin }) => origin));
  const isOwn = (step: Step) =>
    !shared.has(step.rule.origin) && (step.mayReadAnything || dependsOn(step, subclass, '', supplied));
  const inherited = subclass.type.rules.filter(({ origin }) => shared.has(origin));
  return (
    inherited.length < shared.size ||
    subclass.type.steps.some(isOwn) ||
    isObserved(subclass.type) ||
    subclass.infers !== table.infers
  );
}
