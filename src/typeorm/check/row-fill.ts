import type { Plan } from '../../core/plan/plan';
import type { Step } from '../../core/plan/step';
import { sameData } from '../../core/util/equality';
import { type Bag, remember } from '../../core/util/values';
import { DefaultValidator } from '../../validators/default';
import { FilterValidator } from '../../validators/filter';
import type { Row } from '../row/row';
import type { RowRun } from '../row/row-run';
import { StoredFill } from '../row/stored-fill';
import { defaultOf, GENERATED } from '../table/column-default';
import { type Column, holderOf, propertyOf } from '../table/metadata';
import type { Table } from '../table/table';
import { hasListeners, stepsOf } from './dependence';

// A row often holds what its record does not: stored values, defaults, and those in place of a value that the statement
// drops. The rules are shown all of these.

function put(row: Row, column: Column, value: unknown, holder = holderOf(column, row.model)): void {
  if (holder) (row.fill ??= new StoredFill(row.table)).put(holder, column.propertyName, column.propertyPath, value);
}

function hasOwnProperty({ isVirtual, propertyName, relationMetadata }: Column): boolean {
  return !isVirtual && relationMetadata?.propertyName !== propertyName;
}

/** Completes the model of a stored row. */
export function fillStored(row: Row): void {
  const { table, model } = row;
  const columns = table.metadata.columns.filter(hasOwnProperty);
  const reset = columns.filter((column) => row.resets(column));
  (row.fill = new StoredFill(table)).fillFrom(model as Bag, row.stored as Bag);
  for (const column of reset) put(row, column, row.written(column));
  for (const column of columns) {
    const isHidden = !column.isSelect && row.extra?.has(column) && propertyOf(column, model) === undefined;
    const isDropped = row.omits(column) && !sameData(propertyOf(column, model), row.storedValue(column));
    if (isHidden || isDropped) put(row, column, row.storedValue(column));
  }
}

/**
 * Whether the step reads a stored value with `select: false` although the write changes nothing that it depends on. That
 * is often a hash, which the rules for the typed value would refuse.
 */
export function isIdleOnHidden(run: RowRun, step: Step): boolean {
  const { row } = run;
  if (!row.extra || !row.fill) return false;
  const columns = step.reads.flatMap((name) => run.memberOf(name)?.columns ?? []);
  return columns.some((column) => !column.isSelect && row.fill!.has(column.propertyPath)) && !row.changes(columns);
}

const generatedColumns = new WeakMap<Table, ReadonlySet<string>>();

/** Whether the step reads a value of a new row that the database is yet to make up. A lookup knows what to do about one. */
export function isGenerated(run: RowRun, step: Step): boolean {
  const { row, prefix } = run;
  const { table } = row;
  const generated = remember(generatedColumns, table, () => {
    const columns = table.metadata.columns.filter((column) => !column.transformer && defaultOf(column) === GENERATED);
    return new Set(columns.map(({ propertyPath }) => propertyPath));
  });
  for (const name of step.reads) {
    if (!generated.has(prefix + name) || step.validator.isLookup) continue;
    const column = run.memberOf(name)?.columns[0];
    if (column && row.supplied(column) === undefined) return true;
  }
  return false;
}

/** Whether the rule is there to give a missing value one, which has to come before the column's default. */
function fillsMissing({ validator, skipOnEmpty }: Step): boolean {
  return validator instanceof DefaultValidator || (validator instanceof FilterValidator && !skipOnEmpty);
}

const fillingSteps = new WeakMap<Plan, readonly Step[]>();

function fillersOf(plan: Plan): readonly Step[] {
  return remember(fillingSteps, plan, () => plan.steps.filter(fillsMissing));
}

/** A column whose value is known where an insert leaves it out: a constant default, or else null. */
interface Fillable {
  readonly column: Column;
  readonly hasDefault: boolean;
}

const fillableColumns = new WeakMap<Table, readonly Fillable[]>();

function fillableColumnsOf(table: Table): readonly Fillable[] {
  return remember(fillableColumns, table, () =>
    table.metadata.columns
      .filter((column) => hasOwnProperty(column) && defaultOf(column) !== GENERATED)
      .map((column) => ({ column, hasDefault: defaultOf(column) !== null })),
  );
}

/** Shows the rules of a new record the constant defaults of its columns, each once no rule is left to fill it. */
export class DefaultFill {
  private readonly fillers: Set<Step>;

  private constructor(
    private readonly run: RowRun,
    private columns: readonly Column[],
  ) {
    this.fillers = new Set(fillersOf(run.plan));
  }

  static of(run: RowRun): DefaultFill | null {
    const { row, prefix, plan } = run;
    const { table } = row;
    if (!row.isNew) return null;
    const isLeftOut = ({ column, hasDefault }: Fillable) =>
      (hasDefault || row.omits(column)) &&
      column.propertyPath === prefix + column.propertyName &&
      (propertyOf(column, row.model) === undefined ? hasDefault : row.omits(column));
    const columns = fillableColumnsOf(table)
      .filter(isLeftOut)
      .map(({ column }) => column);
    if (columns.length === 0 && fillersOf(plan).length === 0) return null;
    const steps = stepsOf(table, row.activeScenario, true);
    const readsAll = hasListeners(table) || steps.some(({ step }) => step.mayReadAnything);
    return new DefaultFill(
      run,
      columns.filter((column) => readsAll || steps.some((placed) => placed.columns.includes(column))),
    );
  }

  /** Notes that the step has read its value. Returns whether it is one that fills missing values. */
  passes(step: Step): boolean {
    return this.fillers.delete(step);
  }

  apply(): void {
    if (this.columns.length === 0) return;
    const { row, model } = this.run;
    const isWaiting = (column: Column) =>
      [...this.fillers].some(({ attribute }) => attribute.name === column.propertyName);
    for (const column of this.columns.filter((each) => !isWaiting(each))) {
      const isMissing = (model as Bag)[column.propertyName] === undefined && row.supplied(column) === undefined;
      if (isMissing || row.omits(column)) put(row, column, defaultOf(column), model);
    }
    this.columns = this.columns.filter(isWaiting);
  }
}
