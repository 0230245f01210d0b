import { type Issue, pathOf } from '../../../core/rule/issues';
import { RunContext } from '../../../core/run/field';
import { type CallOptions, Session } from '../../../core/run/session';
import { keyIn } from '../../lookup/keys';
import { targetOfStep } from '../../lookup/steps';
import type { Row } from '../../row/row';
import { isSendable } from '../../table/column-parameter';
import { uniqueKeysOf } from '../../table/constraints';
import { attributeOf, type Column, fingerprint, sameColumns } from '../../table/metadata';
import type { Table } from '../../table/table';
import { hasListeners, stepsOf } from '../../check/dependence';
import { readsLoadedField } from '../../check/loaded-fields';
import { comparableColumnsOf } from '../locks';

type Keys = readonly (readonly Column[])[];

/** A row's key as text, unless it is one that conflicts with nothing. */
export function keyTextOf(row: Row, columns: readonly Column[]): string | undefined {
  const key = keyIn(row, columns);
  return key.every((value) => value !== null && isSendable(value)) ? fingerprint(key) : undefined;
}

/** MySQL overwrites on a conflict with any unique key, whichever the caller names, unless a `unique` rule refuses that. */
export function mergeKeysOf(table: Table, conflictKeys: Keys): Keys {
  if (table.family !== 'mysql' || table.infers) return conflictKeys;
  const guarded = stepsOf(table, undefined, true).flatMap(
    ({ step, prefix }) => targetOfStep(step, 'unique', table, prefix) ?? [],
  );
  const known = [...conflictKeys, ...guarded.map(({ columns }) => columns)];
  const others = uniqueKeysOf(table.metadata).filter(({ columns }) => !known.some((key) => sameColumns(key, columns)));
  return [...conflictKeys, ...others.map(({ columns }) => columns)];
}

/** The stored columns that the rules may read when these rows are merged. */
export function columnsRead(table: Table, rows: readonly Row[]): Column[] {
  const steps = [
    ...stepsOf(table, undefined),
    ...rows.flatMap(({ activeScenario }) => (activeScenario ? stepsOf(table, activeScenario) : [])),
    ...stepsOf(table, undefined, true),
  ];
  const readsAll =
    hasListeners(table) ||
    steps.some(({ step, prefix }) => step.mayReadAnything || readsLoadedField(table, step, prefix));
  return [
    ...new Set([
      ...table.metadata.primaryColumns,
      ...steps.flatMap(({ columns }) => columns),
      ...(readsAll ? comparableColumnsOf(table) : []),
    ]),
  ];
}

/** A `unique` issue for each row that repeats the key of an earlier one. */
export function repeatedKeyIssues(
  table: Table,
  rows: readonly Row[],
  keys: Keys,
  locale: CallOptions['locale'],
): Issue[] {
  const session = new Session({ locale });
  for (const columns of keys) {
    const seen = new Set<string | undefined>();
    for (const row of rows) {
      const key = keyTextOf(row, columns);
      const isRepeated = key !== undefined && seen.has(key);
      seen.add(key);
      if (!isRepeated) continue;
      const attribute = attributeOf(columns[0]!);
      const run = session.start({ session, source: {}, type: table.type, path: row.origin.path });
      new RunContext(run).report(pathOf(attribute), attribute, row.written(columns[0]!), {}, 'unique');
    }
  }
  return session.collectIssues();
}
