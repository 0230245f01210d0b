import { Attribute } from '../../core/rule/attribute';
import { isEmpty } from '../../core/util/values';
import { VersionValidator } from '../../validators/version';
import type { Row } from '../row/row';
import { snapshotOf } from '../row/snapshot';
import { type Column, holderOf, propertyOf } from '../table/metadata';
import type { Table } from '../table/table';
import { stepsOf } from './dependence';

// TypeORM raises a version column only where the write does not set it. Under the `version` rule, the version that a
// write carries is a condition and never a value.

/** The column that a `version` rule of this scenario guards. */
export function versionColumnOf(table: Table, scenario: string | undefined): Column | undefined {
  const placed = stepsOf(table, scenario).find(({ step }) => step.validator instanceof VersionValidator);
  const [column] = placed?.columns ?? [];
  if (placed && !column?.isVersion)
    throw placed.step.mistake('it belongs on a @VersionColumn(), which TypeORM raises.');
  return column;
}

/** Makes an accepted version one that TypeORM takes for unchanged: `3` for `'3'`, and nothing for a blank field. */
export function settleVersion(row: Row): void {
  const column = row.table.metadata.versionColumn;
  const given = column && propertyOf(column, row.source);
  const isSettled =
    given === undefined ||
    typeof given === 'function' ||
    (row.isNew ? !isEmpty(given) : given === row.storedValue(column!));
  if (isSettled || !versionColumnOf(row.table, row.activeScenario)) return;
  new Attribute(column!.propertyPath).write(row.source, isEmpty(given) ? undefined : row.storedValue(column!));
}

/** The values of an update without the version that they carry. */
export function withoutVersion(table: Table, scenario: string | undefined, values: object): object {
  const column = versionColumnOf(table, scenario);
  const carried = column && propertyOf(column, values);
  if (carried === undefined || typeof carried === 'function') return values;
  const copy = snapshotOf(values, table.metadata);
  delete holderOf(column!, copy)![column!.propertyName];
  return copy;
}

/** Makes an upsert raise the version of a row that it overwrites. Its statement lists the column as overwritten. */
export function raisingVersion(sql: string, table: Table, column: Column): string {
  const name = table.dataSource.driver.escape(column.databaseName);
  if (table.family === 'mysql') return sql.replace(`${name} = VALUES(${name})`, () => `${name} = ${name} + 1`);
  const [, target, alias] = /\bINSERT INTO ((?:"[^"]*"\.)*"[^"]*")(?: AS ("[^"]*"))?/.exec(sql) ?? [];
  const stored = `${alias ?? target}.${name}`;
  return sql
    .replace(`${name} = EXCLUDED.${name}`, () => `${name} = ${stored} + 1`)
    .replace(`${name} IS DISTINCT FROM EXCLUDED.${name}`, () => `${name} IS NULL`);
}
