import type { Attribute } from '../../core/rule/attribute';
import type { RunSetup } from '../../core/run/run';
import type { CallOptions } from '../../core/run/session';
import type { Step } from '../../core/plan/step';
import { holderOf, valueIn } from '../table/metadata';
import type { StoredRow } from '../table/pages';
import { Row } from '../row/row';
import { snapshotOf } from '../row/snapshot';
import type { Table } from '../table/table';
import { nullifyEmpties } from '../check/normalize';
import { WriteSession } from '../check/write-session';
import { WriteRun } from '../check/write-run';
import { storedPlan } from './stored-plan';

/** A stored row that is judged as if it were saved again. */
export class AuditedRow extends Row {
  constructor(table: Table, { entity, extra }: StoredRow, scenario: string | undefined) {
    super(table, entity, { scenario });
    this.isNew = false;
    this.extra = extra;
    this.showMissingRelations();
    this.stored = snapshotOf(entity, table.metadata);
    nullifyEmpties(table, entity);
  }

  override get hasUnloadedKey(): boolean {
    return false;
  }

  /** Makes every lookup run. One skips an unchanged value that a declared constraint backs, but the database may lack it. */
  override changes(): boolean {
    return true;
  }

  /** Related rows are not loaded, but `required` has to see where there is none. */
  private showMissingRelations(): void {
    const { source, extra } = this;
    for (const relation of this.table.metadata.relationsWithJoinColumns) {
      const holder = holderOf(relation, source);
      const property = relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName;
      // Where a column shares the relation's property, that holds the key.
      const isShared = relation.joinColumns.some((column) => !column.isVirtual && column.propertyName === property);
      if (!holder || isShared) continue;
      // A value here comes from the class's initializer, not from the row.
      if (holder[property] !== undefined) holder[property] = undefined;
      const keys = relation.joinColumns.map((column) =>
        column.isVirtual ? extra!.get(column) : valueIn(column, source),
      );
      if (keys.every((key) => key === null)) holder[property] = null;
    }
  }
}

/** The validation of one stored row, without the rules that only make sense for input. */
class AuditRun extends WriteRun {
  constructor(setup: RunSetup, row: Row, prefix = '') {
    super(setup, row, prefix);
    this.plan = storedPlan(this.plan, row.table, { target: this.type.target!, prefix });
  }

  /** There is nothing to fill in from the stored row, since the model is that row. */
  protected override fillIn(): void {}

  override shouldRun(step: Step, attribute: Attribute, value: unknown): boolean {
    // A getter that gives undefined depends on input that was never stored, such as a password.
    const isUnknown = value === undefined && attribute.path.length === 1 && !this.memberOf(attribute.name);
    return !isUnknown && super.shouldRun(step, attribute, value);
  }

  /** `skipOnUnchanged` marks a rule about what was typed, which a stored hash would fail. */
  override isUnchanged(): boolean {
    return true;
  }
}

/** Validates one page of stored rows. Lookups are told of no pending writes, so they compare each row with the whole table. */
export class AuditSession extends WriteSession {
  constructor(options: CallOptions) {
    super(
      options,
      { rows: [], orphans: [], conflictKeys: [], keyHolders: new Map() },
      { declared: true, inferred: true },
    );
  }

  protected override createRun(setup: RunSetup, row: Row): WriteRun {
    return new AuditRun(setup, row);
  }
}
