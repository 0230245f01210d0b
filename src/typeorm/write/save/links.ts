import type { ObjectLiteral } from 'typeorm';
import type { Step } from '../../../core/plan/step';
import { Attribute } from '../../../core/rule/attribute';
import { groupBy, toList } from '../../../core/util/values';
import { NestedValidator } from '../../../validators/nested';
import { toKey } from '../../lookup/keys';
import { lookupOf } from '../../lookup/steps';
import { readColumns } from '../../row/read-columns';
import { Row } from '../../row/row';
import {
  fingerprint,
  holdingPathOf,
  isRecord,
  primaryKeyOf,
  relatedOf,
  type Relation,
  valueIn,
} from '../../table/metadata';
import { hasOtherWriters } from '../../table/row-lock';
import { type Table, tableOf } from '../../table/table';
import { dependsOn, stepsOf } from '../../check/dependence';
import { idMapOf, loadStoredRows } from '../../check/stored-rows';
import { type Check, type CheckPage, Write, type WriteSetup } from '../write';

/** One end of the links that `relation().add()` or `remove()` changes. */
export interface LinkSide {
  readonly table: Table;
  readonly relation: Relation;
  /** The keys of the rows at this end, and of those at the other. */
  readonly ours: readonly ObjectLiteral[];
  readonly theirs: readonly ObjectLiteral[];
  /** The declared steps that read the relation. */
  readonly steps: readonly Step[];
}

function idsOf({ metadata }: Table, given: unknown): ObjectLiteral[] {
  return toList(given).map((item) => idMapOf(metadata.primaryColumns, primaryKeyOf(metadata, item)));
}

/** The ends of a many-to-many relation that have a rule about it. Taking a link away cannot fail a lookup. */
export function linkSidesOf(relation: Relation, of: unknown, related: unknown, isAdding: boolean): LinkSide[] {
  const [near, far] = [tableOf(relation.entityMetadata), tableOf(relation.inverseEntityMetadata)];
  const sideOf = (
    table: Table,
    own: Relation | undefined,
    ours: unknown,
    other: Table,
    theirs: unknown,
  ): LinkSide[] => {
    if (!own) return [];
    const scope = new Set([own.propertyPath]);
    const steps = stepsOf(table, undefined)
      .filter(({ step, prefix }) => dependsOn(step, table, prefix, scope))
      .map(({ step }) => step)
      // The related rows themselves do not change.
      .filter((step) => !(step.validator instanceof NestedValidator) && (isAdding || !lookupOf(step)));
    const isChecked = steps.length > 0 || (isAdding && table === near && table.infers);
    return isChecked ? [{ table, relation: own, ours: idsOf(table, ours), theirs: idsOf(other, theirs), steps }] : [];
  };
  return [...sideOf(near, relation, of, far, related), ...sideOf(far, relation.inverseRelation, related, near, of)];
}

function setLinks(relation: Relation, record: object, links: readonly object[]): void {
  new Attribute(holdingPathOf(relation)).write(record, links);
}

/** A change to the links of a many-to-many relation. Its rules see the related records as their keys. */
export class LinkWrite extends Write {
  private readonly rows: Row[] = [];

  constructor(
    setup: WriteSetup,
    private readonly sides: readonly LinkSide[],
    private readonly isAdding: boolean,
  ) {
    super(setup);
  }

  covers(): boolean {
    return true;
  }

  protected get tables(): readonly Table[] {
    return this.sides.map(({ table }) => table);
  }

  protected override get isListenedTo(): boolean {
    return false;
  }

  protected async prepare(): Promise<void> {
    for (const side of this.sides) this.rows.push(...(await this.rowsOf(side)));
  }

  protected visit(_check: Check, checkPage: CheckPage): Promise<void> {
    return checkPage(this.rows);
  }

  /** It has locked its rows before the rules ran. */
  protected readonly reliesOnStored = false;

  protected async confirm(): Promise<void> {}

  protected remember(): () => void {
    return () => undefined;
  }

  private async rowsOf({ table, relation, ours, theirs, steps }: LinkSide): Promise<Row[]> {
    const { runner } = this.setup;
    const declared = new Set(stepsOf(table, undefined).map(({ step }) => step));
    const skips = (step: Step) => declared.has(step) && !steps.includes(step);
    const coverage = { scope: new Set([relation.propertyPath]), skips, isQuiet: true, isFinal: true };
    const rows = ours.map((id) => new Row(table, id, { coverage }));
    for (const row of rows) setLinks(relation, row.source, theirs);
    // A lookup judges each link alone. Any other rule needs them all, and nobody else may change them meanwhile.
    const needsAll = steps.some((step) => !lookupOf(step));
    if (needsAll && !this.setup.isDryRun && hasOtherWriters(table.dataSource)) {
      await this.connection.allowLocks();
      const keys = rows.map((row) => row.key ?? []);
      await readColumns(runner.manager, table, { by: table.metadata.primaryColumns, keys, columns: [], locks: true });
    }
    if (needsAll || steps.some((step) => step.mayReadAnything)) await loadStoredRows(runner.manager, rows);
    for (const row of rows) row.isNew = false;
    if (!needsAll) return rows;
    const { primaryColumns } = relation.inverseEntityMetadata;
    const keyOf = (id: object) =>
      fingerprint(
        toKey(
          primaryColumns,
          primaryColumns.map((column) => valueIn(column, id)),
        ),
      );
    const given = groupBy(theirs, keyOf);
    const stored = rows.filter((row) => row.stored);
    for (const row of stored) {
      const others = toList(relatedOf(relation, row.stored!))
        .filter(isRecord)
        .filter((id) => !given.has(keyOf(id)));
      setLinks(relation, row.source, this.isAdding ? [...others, ...theirs] : others);
    }
    return stored;
  }
}
