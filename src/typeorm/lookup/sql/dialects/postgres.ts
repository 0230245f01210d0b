import { isUntyped, typeOfColumn } from '../../../table/column-type';
import { dataSourceOf } from '../../../table/data-sources';
import { type Column, kindOf } from '../../../table/metadata';
import type { Statement } from '../statement';
import type { Dialect } from './dialect';

/** For types such as `inet`, only the server knows which texts are valid, and before version 16 it cannot be asked. */
function canScreen(column: Column): boolean {
  return Number.parseInt(dataSourceOf(column.entityMetadata).driver.version ?? '') >= 16;
}

/** CAST needs the type's name. For a view's column that is unknown, so the text is put into a row of the view instead. */
function screenedForView(statement: Statement, column: Column, text: string): string {
  const view = statement.tableOf(column);
  const name = `CAST(${statement.bind(column.databaseName)} AS text)`;
  const isColumn = `attrelid = CAST(${statement.bind(view)} AS regclass) AND attname = ${name}`;
  const type = `(SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE ${isColumn})`;
  const emptyRow = `(SELECT rules_view FROM ${view} rules_view LIMIT 0)`;
  const row = `jsonb_populate_record(${emptyRow}, jsonb_build_object(${name}, ${text}))`;
  return `CASE WHEN pg_input_is_valid(${text}, ${type}) THEN (${row}).${statement.escape(column.databaseName)} END`;
}

/** The text as a value of the column's type, or null where it is none. */
function screened(statement: Statement, column: Column, text: string): string {
  if (!canScreen(column)) return text;
  if (isUntyped(column)) return screenedForView(statement, column, text);
  const type = typeOfColumn(column).name;
  return `CASE WHEN pg_input_is_valid(${text}, '${type}') THEN CAST(${text} AS ${type}) END`;
}

function arrayOf(statement: Statement, column: Column, values: unknown[]): string {
  const parameter = statement.bind(values);
  if (kindOf(column) === 'other') return `CAST(${parameter} AS text[])`;
  // The second argument is never evaluated. It lends the parameter the column's real type and collation.
  return `COALESCE(${parameter}, ARRAY(SELECT ${statement.escape(column.databaseName)} FROM ${statement.tableOf(column)} LIMIT 0))`;
}

export const postgres: Dialect = {
  valueLimit: Infinity,
  selectLimit: 100,
  keyTable(statement, columns, rows) {
    const arrays = columns.map((column, at) =>
      arrayOf(
        statement,
        column,
        rows.map((row) => row[at]),
      ),
    );
    const names = columns.map((_, at) => `v${at}`);
    const values = columns.map((column, at) =>
      kindOf(column) === 'other' ? `${screened(statement, column, `v${at}`)} AS v${at}` : `v${at}`,
    );
    return `SELECT n - 1 AS i, ${values.join(', ')} FROM unnest(${arrays.join(', ')}) WITH ORDINALITY AS u(${names.join(', ')}, n)`;
  },
  value(statement, column, value) {
    const parameter = statement.bind(value);
    // Behind OFFSET 0, the planner cannot cast the constant before it has been screened.
    return kindOf(column) === 'other'
      ? `(SELECT ${screened(statement, column, 'v')} FROM (SELECT CAST(${parameter} AS text) AS v OFFSET 0) u)`
      : parameter;
  },
  stored: (column, expression) =>
    kindOf(column) === 'other' && !canScreen(column) ? `concat(${expression})` : expression,
  selectIfAny: (list, rows) => `SELECT ${list} WHERE EXISTS (SELECT 1 ${rows})`,
  exact: (expression) => `CAST(${expression} AS text) COLLATE "C"`,
  // Keeps the planner from trading the index for a scan of the whole table.
  indexHint: ' OFFSET 0',
};
