import type { Plan } from '../../../core/plan/plan';
import type { Step } from '../../../core/plan/step';
import { remember } from '../../../core/util/values';
import { targetOfStep } from '../../lookup/steps';
import { attributesOf, type Column } from '../../table/metadata';
import { type Table, tableOf } from '../../table/table';
import { dependsOn, hasListeners, type PlacedStep, readsOldValue } from '../../check/dependence';
import { reliedOn } from '../locks';
import { readsLoadedField } from '../../check/loaded-fields';
import { modeOf } from '../../check/mode';
import type { Selection } from '../../check/write-session';
import { needsRow, needsRows, selectedSteps, variesBySubclass } from './needs';

const ALL: Selection = { declared: true, inferred: true };

/** An update, as far as it decides what has to be read. */
export interface UpdateShape {
  readonly table: Table;
  readonly scenario: string | undefined;
  readonly supplied: readonly Column[];
  readonly incremented: readonly Column[];
  readonly isQuiet: boolean;
}

/** What the rules of an update have to read. It is worked out once for each set of columns. */
export class UpdateReads {
  readonly attributes: ReadonlySet<string>;
  /** The columns of each matching row, or nothing for all. Reading no others lets a migration update a table that lacks some. */
  readonly columns: readonly Column[] | undefined;
  /** The declared steps that the update concerns, or nothing if only the rows can tell. */
  readonly plan: Plan | undefined;
  /** Those with `select: false` that have to be read as well. */
  readonly hidden: readonly Column[];
  /** Whether the verdict rests on stored values, which then have to be locked. */
  readonly reliesOnStored: boolean;
  /** Whether the rows are read whichever rules run. */
  private readonly isAlwaysRead: boolean;
  private readonly needsRowsAtAll: boolean;
  /** The `unique` steps, if the rows are needed only to tell which rows are their own. */
  readonly ownRowSteps: readonly PlacedStep[] | undefined;

  constructor(private readonly shape: UpdateShape) {
    const { table, scenario, supplied, incremented, isQuiet } = shape;
    const subclasses = table.metadata.childEntityMetadatas.map(tableOf);
    const changed = [...supplied, ...incremented];
    const attributes = (this.attributes = new Set(changed.flatMap(attributesOf)));
    const steps = selectedSteps(table, scenario, ALL);
    const concerned = steps.filter(({ step, prefix }) => dependsOn(step, table, prefix, attributes));
    const ownColumnsOf = ({ metadata }: Table) =>
      changed.flatMap(({ databaseName }) => metadata.findColumnWithDatabaseName(databaseName) ?? []);

    this.columns = columnsOf(table, steps, concerned, incremented);
    // All the columns are read where any code may see or derive more than is known here.
    const isConcerned = (step: Step) => concerned.some((placed) => placed.step === step);
    this.plan = this.columns && table.type.plan(scenario, false).filter(isConcerned);
    const compared = concerned.flatMap(({ step, columns }) =>
      columns.filter((column) => readsOldValue(step) || !supplied.includes(column)),
    );
    this.hidden = [...new Set([...compared, ...incremented])].filter(({ isSelect }) => !isSelect);
    this.reliesOnStored =
      incremented.length > 0 ||
      [table, ...subclasses].some((each) => reliedOn(each, scenario, ownColumnsOf(each), isQuiet).length > 0);
    // In the mode `changed`, only the rows tell which of the values are changes.
    this.isAlwaysRead =
      incremented.length > 0 ||
      modeOf(table) === 'changed' ||
      subclasses.some((subclass) => variesBySubclass(table, subclass, attributes));
    this.needsRowsAtAll = needsRows(table, attributes, scenario, ALL, isQuiet);

    const needy = steps.filter(({ step, prefix }) => needsRow(table, attributes, step, prefix));
    const isPlainUnique = ({ step, prefix, columns }: PlacedStep) =>
      targetOfStep(step, 'unique', table, prefix)?.isOwnKey === true &&
      !step.mayReadAnything &&
      !readsOldValue(step) &&
      columns.every((column) => supplied.includes(column) && !column.isPrimary);
    const isForOwnRows = needy.length > 0 && needy.every(isPlainUnique) && !this.isAlwaysRead && !hasListeners(table);
    this.ownRowSteps = isForOwnRows && !changed.some(({ isPrimary }) => isPrimary) ? needy : undefined;
  }

  isFor(columns: readonly Column[]): boolean {
    const { supplied } = this.shape;
    return columns.length === supplied.length && columns.every((column, at) => column === supplied[at]);
  }

  needsRows(selection: Selection): boolean {
    const { table, scenario, isQuiet } = this.shape;
    if (this.isAlwaysRead || !this.needsRowsAtAll) return this.isAlwaysRead;
    return (
      (selection.declared === true && selection.inferred === true) ||
      needsRows(table, this.attributes, scenario, selection, isQuiet)
    );
  }
}

function columnsOf(
  table: Table,
  steps: readonly PlacedStep[],
  concerned: readonly PlacedStep[],
  incremented: readonly Column[],
) {
  const { discriminatorColumn, deleteDateColumn } = table.metadata;
  const seesModel = ({ step, prefix }: PlacedStep) =>
    step.mayReadAnything || step.seesModel || readsLoadedField(table, step, prefix);
  const derives = ({ step }: PlacedStep) =>
    step.validator.fillsFromModel || 'timestampAttribute' in step.validator.options;
  if (discriminatorColumn || hasListeners(table) || steps.some(seesModel) || concerned.some(derives)) return undefined;
  const columns = new Set([...concerned.flatMap((placed) => placed.columns), ...incremented]);
  if (deleteDateColumn) columns.add(deleteDateColumn);
  return [...columns].filter(({ isSelect }) => isSelect);
}

/** A table with many columns has more sets of them than are worth keeping. */
const MOST_SHAPES = 200;

const known = new WeakMap<object, WeakMap<Table, Map<string, UpdateReads>>>();

export function readsOf(shape: UpdateShape): UpdateReads {
  const { table, scenario, supplied, incremented, isQuiet } = shape;
  // A subclass can gain a listener at any time.
  if (table.metadata.childEntityMetadatas.length > 0) return new UpdateReads(shape);
  const byTable = remember(known, table.type.plan(scenario, false), () => new WeakMap());
  const byShape = remember(byTable, table, () => new Map());
  if (byShape.size > MOST_SHAPES) byShape.clear();
  const names = (columns: readonly Column[]) => columns.map(({ databaseName }) => databaseName).join();
  const key = `${names(supplied)}|${names(incremented)}|${isQuiet}|${hasListeners(table)}|${table.inference}|${modeOf(table)}`;
  return remember(byShape, key, () => new UpdateReads(shape));
}
