import { isUntyped, typeOfColumn } from '../../../table/column-type';
import { dataSourceOf } from '../../../table/data-sources';
import { type Column, kindOf } from '../../../table/metadata';
import type { Statement } from '../statement';
import type { Dialect } from './dialect';
import { printedKey, printedValue, typesTaking } from './postgres-texts';

/** For types such as `inet`, only the server knows which texts are valid, and before version 16 it cannot be asked. */
function canScreen(column: Column): boolean {
  return Number.parseInt(dataSourceOf(column.entityMetadata).driver.version ?? '') >= 16;
}

/** SQL for the name of a view's column's type, which only the server knows. */
function typeInView(statement: Statement, column: Column, modifier: 'atttypmod' | 'NULL'): string {
  const view = `CAST(${statement.bind(statement.tableOf(column))} AS regclass)`;
  const isColumn = `attrelid = ${view} AND attname = CAST(${statement.bind(column.databaseName)} AS text)`;
  return `(SELECT format_type(atttypid, ${modifier}) FROM pg_attribute WHERE ${isColumn})`;
}

/** CAST needs the type's name. For a view's column that is unknown, so the text is put into a row of the view instead. */
function screenedForView(statement: Statement, column: Column, text: string): string {
  const type = typeInView(statement, column, 'atttypmod');
  const name = `CAST(${statement.bind(column.databaseName)} AS text)`;
  const emptyRow = `(SELECT rules_view FROM ${statement.tableOf(column)} rules_view LIMIT 0)`;
  const row = `jsonb_populate_record(${emptyRow}, jsonb_build_object(${name}, ${text}))`;
  return `CASE WHEN pg_input_is_valid(${text}, ${type}) THEN (${row}).${statement.escape(column.databaseName)} END`;
}

/** The text as a value of the column's type, or null where it is none. */
function screened(statement: Statement, column: Column, text: string): string {
  if (isUntyped(column)) return screenedForView(statement, column, text);
  const type = typeOfColumn(column).name;
  return `CASE WHEN pg_input_is_valid(${text}, '${type}') THEN CAST(${text} AS ${type}) END`;
}

/** The text as the server prints a value of the column's type. */
function printed(statement: Statement, column: Column, text: string, takers: string): string {
  const type = isUntyped(column) ? typeInView(statement, column, 'NULL') : `'${typeOfColumn(column).name}'`;
  return printedKey(text, type, takers);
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
    const arrays = new Map<string, string>();
    const values = columns.map((column, at) => {
      const given = rows.map((row) => row[at]);
      arrays.set(`v${at}`, arrayOf(statement, column, given));
      if (kindOf(column) !== 'other') return `v${at}`;
      if (canScreen(column)) return `${screened(statement, column, `v${at}`)} AS v${at}`;
      arrays.set(`t${at}`, arrayOf(statement, column, given.map(typesTaking)));
      return `${printed(statement, column, `v${at}`, `t${at}`)} AS v${at}`;
    });
    const source = `unnest(${[...arrays.values()].join(', ')}) WITH ORDINALITY AS u(${[...arrays.keys()].join(', ')}, n)`;
    return `SELECT n - 1 AS i, ${values.join(', ')} FROM ${source}`;
  },
  value(statement, column, value) {
    const parameter = statement.bind(value);
    if (kindOf(column) !== 'other') return parameter;
    const key = canScreen(column)
      ? screened(statement, column, 'v')
      : printed(statement, column, 'v', `CAST(${statement.bind(typesTaking(value))} AS text)`);
    // Behind OFFSET 0, the planner cannot cast the constant before it has been screened.
    return `(SELECT ${key} FROM (SELECT CAST(${parameter} AS text) AS v OFFSET 0) u)`;
  },
  stored: (column, expression) =>
    kindOf(column) === 'other' && !canScreen(column) ? printedValue(expression) : expression,
  selectIfAny: (list, rows) => `SELECT ${list} WHERE EXISTS (SELECT 1 ${rows})`,
  exact: (expression) => `CAST(${expression} AS text) COLLATE "C"`,
  // Keeps the planner from trading the index for a scan of the whole table.
  indexHint: ' OFFSET 0',
};
