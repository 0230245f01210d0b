import type { Step } from '../../../core/plan/step';
import { peekState } from '../../../core/record/state';
import { Attribute } from '../../../core/rule/attribute';
import { RuleConfigError } from '../../../core/rule/errors';
import { sameData } from '../../../core/util/equality';
import { Row } from '../../row/row';
import { snapshotOf } from '../../row/snapshot';
import { attributeOf, attributesOf, type Column, kindOf, propertyOf } from '../../table/metadata';
import type { StoredRow } from '../../table/pages';
import { type Table, tableOf } from '../../table/table';
import { incremented, type Increments } from './increments';
import { needsRow, suppliedBy } from './needs';
import type { UpdateReads } from './reads';

export interface UpdateRowOptions {
  readonly increments?: Increments | undefined;
  readonly isQuiet?: boolean;
  readonly isFinal?: boolean;
  /** What is known about an update of just these values. */
  readonly reads?: UpdateReads | undefined;
}

/** A row for the values of an update, alone or on top of a stored row that it matches. */
export function rowForUpdate(table: Table, values: object, stored?: StoredRow, options: UpdateRowOptions = {}): Row {
  const own = stored ? tableOf(table.metadata.findInheritanceMetadata(stored.entity)) : table;
  const increments = [...((stored && options.increments) || [])];
  const { reads, isFinal } = options;
  const scope =
    reads?.attributes ??
    new Set([...suppliedBy(table, values), ...increments.flatMap(([column]) => attributesOf(column))]);
  const skips = stored ? undefined : (step: Step, prefix: string) => needsRow(table, scope, step, prefix);
  const row = new Row(own, snapshotOf(values, table.metadata), {
    statement: 'update',
    scenario: peekState(values)?.scenario,
    coverage: { scope, plan: reads?.plan, skips, isQuiet: !stored || options.isQuiet, isFinal },
  });
  row.isNew = false;
  row.stored = stored?.entity;
  row.extra = stored?.extra;
  for (const [column, amount] of increments) {
    const isFloat = kindOf(column) === 'float' || (table.family === 'sqlite' && kindOf(column) === 'decimal');
    const before = row.storedValue(column);
    if (before !== undefined)
      new Attribute(attributeOf(column)).write(row.source, incremented(column, before, amount, isFloat));
  }
  return row;
}

/** Gives the update's values what filters and listeners made of them for this row. */
export function takeFiltered(row: Row, values: object): void {
  const outcome = new UpdateOutcome(row.table, values);
  outcome.add(row);
  outcome.apply();
}

/** One statement sets all its rows alike, so what filters and listeners make of each has to be the same. */
export class UpdateOutcome {
  private readonly columns: readonly Column[];
  /** What the first row will hold. */
  private first: unknown[] | undefined;
  private readonly assigned = new Set<Column>();
  private readonly differing = new Set<Column>();

  constructor(
    private readonly table: Table,
    private readonly values: object,
  ) {
    this.columns = table.metadata.columns.filter(
      (column) =>
        column.isUpdate &&
        typeof propertyOf(column, values) !== 'function' &&
        (!column.isVirtual || column.relationMetadata),
    );
  }

  add(row: Row): void {
    const held = this.columns.map((column) => {
      const value = propertyOf(column, row.source);
      if (value === undefined) return row.storedValue(column);
      this.assigned.add(column);
      return value;
    });
    const first = (this.first ??= held);
    this.columns.forEach((column, at) => !sameData(first[at], held[at]) && this.differing.add(column));
  }

  /** The attributes that listeners have assigned although the update gave them no value. */
  get added(): Column[] {
    return [...this.assigned].filter((column) => propertyOf(column, this.values) === undefined);
  }

  /** Writes the outcome into the values. */
  apply(): void {
    for (const column of this.assigned) {
      const given = propertyOf(column, this.values);
      if (this.differing.has(column)) {
        const cause = given === undefined ? 'listeners' : 'filters';
        const location = { className: this.table.type.name, attribute: attributeOf(column) };
        throw new RuleConfigError(
          `its ${cause} give each row of this update() another value. Save the rows instead.`,
          location,
        );
      }
      const value = this.first![this.columns.indexOf(column)];
      if (!Object.is(given, value)) new Attribute(attributeOf(column)).write(this.values, value);
    }
  }
}
