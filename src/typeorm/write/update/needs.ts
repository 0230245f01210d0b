import type { Step } from '../../../core/plan/step';
import { isObserved } from '../../../core/run/events';
import { inferredPlan } from '../../inference/plan';
import { lookupOf, targetOfStep } from '../../lookup/steps';
import { attributesOf, type Column, literalOf, propertyOf } from '../../table/metadata';
import type { Table } from '../../table/table';
import { dependsOn, hasListeners, type PlacedStep, placeStep, readsOldValue, stepsOf } from '../../check/dependence';
import { readsLoadedField } from '../../check/loaded-fields';
import type { Selection } from '../../check/write-session';

// What an update() has to read. Most need nothing but their own values.

/** The columns that an update gives values to. An SQL expression is no value. */
export function suppliedColumns({ metadata }: Table, values: object): Column[] {
  const isValue = (value: unknown) => value !== undefined && typeof value !== 'function';
  return metadata.columns.filter((column) => {
    const { isUpdate, relationMetadata: relation } = column;
    return isUpdate && (isValue(propertyOf(column, values)) || (relation && isValue(literalOf(relation, values))));
  });
}

/** The same as attributes. */
export function suppliedBy(table: Table, values: object): Set<string> {
  return new Set(suppliedColumns(table, values).flatMap(attributesOf));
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
    readsOldValue(step) ||
    step.validator.fillsFromModel ||
    step.reads.some(isStoredOnly) ||
    readsLoadedField(table, step, prefix) ||
    targetOfStep(step, 'unique', table, prefix) !== undefined ||
    sparesUnchanged(table, step, prefix)
  );
}

/** The declared and inferred steps that a check runs on a stored row. */
export function selectedSteps(
  table: Table,
  scenario: string | undefined,
  { declared, inferred }: Selection,
): PlacedStep[] {
  const keeps = (keep: Selection['declared'], step: Step) => keep === true || (keep !== false && keep(step));
  const implied = (inferred && inferredPlan(table, table.type.plan(scenario, false))?.steps) || [];
  return [
    ...stepsOf(table, scenario).filter(({ step }) => keeps(declared, step)),
    ...implied.filter((step) => keeps(inferred, step)).map((step) => placeStep(step, table)),
  ];
}

/** Whether this check of an update has to read the rows that it matches. */
export function needsRows(
  table: Table,
  supplied: ReadonlySet<string>,
  scenario: string | undefined,
  selection: Selection,
  isQuiet = false,
): boolean {
  if (selection.declared === true && !isQuiet && hasListeners(table)) return true;
  return selectedSteps(table, scenario, selection).some(({ step, prefix }) => needsRow(table, supplied, step, prefix));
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
