import { Attribute } from '../../core/rule/attribute';
import type { EventName } from '../../core/rule/declarations';
import { sameData } from '../../core/util/equality';
import type { Listener } from '../../core/rule/context';
import { Field } from '../../core/run/field';
import { Run, type RunSetup } from '../../core/run/run';
import type { Plan } from '../../core/plan/plan';
import type { Step } from '../../core/plan/step';
import { isEmpty, remember } from '../../core/util/values';
import { DateValidator } from '../../validators/date';
import { RequiredValidator } from '../../validators/required';
import type { ColumnSource, StoredColumn } from '../../validators/stored-column';
import { ColumnAttribute } from './column-attribute';
import { ColumnView } from './column-view';
import { judgedValue } from './judged-value';
import { type OrdinaryValues, ordinaryValuesOf } from './ordinary-steps';
import { keeps, keptBy } from './read-back';
import { RoundTrip } from './round-trip';
import { showRounded } from './rounded-model';
import { type Column, propertyOf } from '../table/metadata';
import { PendingKey } from './foreign-key';
import type { Row } from './row';
import type { Member } from '../table/table';

/** Stands for a value that a lookup can work out although the attribute does not hold it. */
export const IMPLIED = Symbol('implied');

const dateSteps = new WeakMap<Plan, readonly Step[]>();
const isDateStep = ({ validator }: Step) => validator instanceof DateValidator;

function dateStepsOf(plan: Plan): readonly Step[] {
  return dateSteps.get(plan) ?? remember(dateSteps, plan, () => plan.steps.filter(isDateStep));
}

/** The validation of an entity, or of an object embedded in one. Its rules see what will be written. */
export class RowRun extends Run implements ColumnSource {
  private ordinaryValues: OrdinaryValues | undefined;

  constructor(
    setup: RunSetup,
    readonly row: Row,
    /** The path of the embedded object with a closing dot, or nothing for the entity itself. */
    readonly prefix = '',
  ) {
    super(setup, {
      isNew: row.isNew,
      isData: (property) => row.table.member(prefix + property) !== undefined,
    });
    if (prefix === '') row.model = this.model;
  }

  /** The run of the object that is embedded in this one as `property`. */
  embed(setup: RunSetup, property: string): RowRun {
    return new (this.constructor as typeof RowRun)(setup, this.row, `${this.prefix}${property}.`);
  }

  memberOf(attribute: string): Member | undefined {
    return this.row.table.member(this.prefix === '' ? attribute : this.prefix + attribute);
  }

  columnOf(attribute: string): StoredColumn | undefined {
    const column = this.ownColumnOf(attribute);
    return column && new ColumnView(this.row, column);
  }

  override read(attribute: Attribute): unknown {
    if (attribute instanceof ColumnAttribute) return attribute.readFrom(this.row);
    const member = this.memberOf(attribute.name);
    if (member?.relation) return this.row.related(member.relation);
    const column = member?.columns[0];
    if (column && this.row.isNew && this.row.omits(column)) return this.row.written(column);
    const key = column?.relationMetadata && this.row.supplied(column);
    if (key === undefined) return attribute.read(this.model);
    return key instanceof PendingKey ? undefined : key;
  }

  override valueFor(step: Step, attribute: Attribute, value: unknown): unknown {
    // Inferred rules work out for themselves what the column will make of a value.
    if (value === undefined || value === null || attribute instanceof ColumnAttribute) return value;
    const column = this.ownColumnOf(attribute.name);
    if (!column || (keeps(keptBy(column), value) && !isDateStep(step))) return value;
    const judged = judgedValue(step.validator, value, column, this.row);
    const isOwn = attribute.name === step.attribute.name && !column.transformer;
    return isOwn ? new RoundTrip(this, step, column).valueToJudge(value, judged) : judged;
  }

  override excuses(step: Step, value: unknown): boolean {
    const column = step.attribute instanceof ColumnAttribute ? undefined : this.ownColumnOf(step.attribute.name);
    return column !== undefined && !column.transformer && new RoundTrip(this, step, column).excuses(value);
  }

  override showStored(): (() => void) | undefined {
    return showRounded(this.row.table, this.model, this.prefix);
  }

  override write(attribute: Attribute, value: unknown, origin?: Attribute): void {
    const { row } = this;
    const path = this.prefix + attribute.name;
    // What a rule derives from a supplied value counts as supplied too.
    if (origin && !row.fill?.has(this.prefix + origin.name)) row.supply(path);
    else if (row.fill?.has(path) && !row.isNew) row.fill.amend(path, value);
    attribute.write(this.model, value);
    // The entity's lookups read an embedded object itself, never its temporary instance.
    if (this.prefix !== '' && this.model !== this.source) attribute.write(this.source, value);
  }

  override shouldRun(step: Step, attribute: Attribute, value: unknown): boolean {
    const { row } = this;
    const member = this.memberOf(attribute.name);
    if (step.reads.length > 1 && step.reads.some((name) => this.isUnknown(name, step))) return false;
    // A rule list may have the date rule after one that compares with stored values.
    if (step.validator.isLookup || step.validator.readsOld) this.convertDates(step.reads, step.order);
    if (!member) return super.shouldRun(step, attribute, value);
    if (typeof value === 'function') return false;
    if (value === undefined ? !row.isNew || this.hasKey(member) : value === null && this.hasKey(member)) {
      // Not loaded, or set through a foreign key or a parent: that is not blank, and only a lookup can check it.
      const keyOf = (column: Column) =>
        step.validator instanceof RequiredValidator ? row.written(column) : row.supplied(column);
      const isCleared = member.relation && member.columns.some((column) => keyOf(column) === null);
      if (!isCleared) return step.validator.isLookup && super.shouldRun(step, attribute, IMPLIED);
    }
    if (member.relation && step.validator instanceof RequiredValidator && member.columns.length > 0) {
      return this.shouldRunRequiredRelation(step, attribute, value, member);
    }
    return super.shouldRun(step, attribute, value);
  }

  override readOrdinary(step: Step): unknown {
    const { row, type } = this;
    // An inferred step is not among the class's own.
    if (this.prefix !== '' || type.steps[step.order] !== step) return undefined;
    const kept = (this.ordinaryValues ??= ordinaryValuesOf(row.table, type))[step.order]!;
    if (kept === 'none' || (row.writtenColumns && this.isOmitted(step.attribute))) return undefined;
    const value = super.readOrdinary(step);
    return keeps(kept, value) ? value : undefined;
  }

  override isUnchanged(attribute: Attribute, value: unknown): boolean {
    const { row } = this;
    const columns = this.memberOf(attribute.name)?.columns;
    if (columns?.length) return !row.changes(columns);
    if (!row.stored) return super.isUnchanged(attribute, value);
    return sameData(new Attribute(this.prefix + attribute.name).read(row.stored), value);
  }

  override subscribersOf(event: EventName): readonly Listener[] {
    const subscribers = this.row.table.subscribersTo(event) as unknown as readonly Record<EventName, Listener>[];
    if (this.prefix !== '' || subscribers.length === 0) return super.subscribersOf(event);
    return subscribers.map((subscriber) => (fired) => subscriber[event](fired));
  }

  /** Gives these attributes the moments that their date rules are going to read, from the step at `firstOrder` on. */
  convertDates(attributes: readonly string[], firstOrder = 0): void {
    for (const step of dateStepsOf(this.plan)) {
      const { attribute, order } = step;
      if (order < firstOrder || !attributes.includes(attribute.name)) continue;
      const value = this.read(attribute);
      if (typeof value === 'function' || !super.shouldRun(step, attribute, value)) continue;
      (step.validator as DateValidator).convertAhead(new Field(this, step, this.valueFor(step, attribute, value)));
    }
  }

  private isOmitted({ name }: Attribute): boolean {
    const column = this.ownColumnOf(name);
    return column !== undefined && this.row.omits(column);
  }

  private ownColumnOf(attribute: string): Column | undefined {
    const member = this.memberOf(attribute);
    return member && !member.relation && !member.embedded ? member.columns[0] : undefined;
  }

  private hasKey({ columns }: Member): boolean {
    return columns.some((column) => column.relationMetadata !== undefined && !isEmpty(this.row.supplied(column)));
  }

  /** Only the database can tell what an SQL expression gives, and only a lookup reads a column that was not loaded. */
  private isUnknown(attribute: string, step: Step): boolean {
    const { row } = this;
    return (this.memberOf(attribute)?.columns ?? []).some((column) => {
      const value = propertyOf(column, row.model);
      return (
        typeof value === 'function' ||
        (value === undefined && !column.isSelect && !row.isNew && !step.validator.isLookup)
      );
    });
  }

  /** A relation is there when its foreign key will be, whatever its property holds. */
  private shouldRunRequiredRelation(step: Step, attribute: Attribute, value: unknown, member: Member): boolean {
    if (member.columns.some((column) => !isEmpty(this.row.written(column))))
      return !isEmpty(value) && super.shouldRun(step, attribute, value);
    if (isEmpty(value)) return super.shouldRun(step, attribute, value);
    if (super.shouldRun(step, attribute, undefined)) new Field(this, step, undefined).conclude(false);
    return false;
  }
}
