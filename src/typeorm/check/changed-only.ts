import type { Step } from '../../core/plan/step';
import { shareState } from '../../core/record/state';
import { toList } from '../../core/util/values';
import { NestedValidator } from '../../validators/nested';
import type { Coverage, Row } from '../row/row';
import { snapshotOf } from '../row/snapshot';
import { attributesOf, isRecord, relatedOf, type Relation } from '../table/metadata';
import { tableOf } from '../table/table';
import { modeOf } from './mode';
import { keyText } from './stored-rows';

// In the mode `changed`, a write that has issues is judged once more, by just the rules that read what it changes.

function changesLinks(row: Row, relation: Relation): boolean {
  const given = row.related(relation);
  if (given === undefined) return false;
  const related = tableOf(relation.inverseEntityMetadata);
  const keysOf = (records: unknown) =>
    toList(records)
      .filter(isRecord)
      .map((record) => keyText(related, record))
      .sort()
      .join();
  return !row.stored || keysOf(given) !== keysOf(relatedOf(relation, row.stored));
}

function changedAttributes(row: Row, values: object): Set<string> {
  const { table } = row;
  const { columns, relations } = table.metadata;
  const changed = [
    ...columns.filter((column) => row.changes([column])).flatMap(attributesOf),
    ...relations.filter((each) => !each.isWithJoinColumn && changesLinks(row, each)).map((each) => each.propertyPath),
    // What is not stored, such as a repeated password, is new if it is there.
    ...Object.entries(values).flatMap(([key, value]) => (value === undefined || table.member(key) ? [] : key)),
  ];
  const { scope } = row.coverage;
  return new Set(scope ? changed.filter((attribute) => scope.has(attribute)) : changed);
}

export function mayExcuse(row: Row): boolean {
  return !row.isNew && modeOf(row.table) === 'changed';
}

function narrowed(row: Row, copies: ReadonlyMap<Row, Row>): Row {
  const { table, source, origin } = row;
  const values = snapshotOf(source, table.metadata);
  shareState(values, source);
  // A cascaded record has a row of its own.
  const skips = (step: Step, prefix: string) =>
    row.coverage.skips?.(step, prefix) === true ||
    (step.validator instanceof NestedValidator && table.member(prefix + step.attribute.name)?.relation !== undefined);
  const coverage: Coverage = { ...row.coverage, skips, isFinal: true };
  const changes: Coverage = mayExcuse(row) ? { scope: changedAttributes(row, values), limitsListeners: true } : {};
  const owner = origin.owner && (copies.get(origin.owner) ?? origin.owner);
  return row.copy(values, { ...origin, owner, coverage: { ...coverage, ...changes } });
}

/** The rows for the second judgement, in the same order, with values that the filters have had already. */
export function withChangesOnly(rows: readonly Row[]): Row[] {
  const copies = new Map<Row, Row>();
  for (const row of rows) copies.set(row, narrowed(row, copies));
  return [...copies.values()];
}
