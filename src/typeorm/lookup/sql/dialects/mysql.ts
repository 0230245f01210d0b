import { isObject } from '../../../../core/util/values';
import { type Column, kindOf } from '../../../table/metadata';
import type { Statement } from '../statement';
import type { Dialect } from './dialect';

const ILLEGAL_MIX_OF_COLLATIONS = [1267, 1270, 1271];

function value(statement: Statement, column: Column, given: unknown): string {
  const parameter = statement.bind(given);
  if (typeof given !== 'string') return parameter;
  // A text would be compared with a numeric column as a float, which loses digits.
  const kind = kindOf(column);
  if (kind === 'decimal') return `CAST(${parameter} AS DECIMAL(65, ${column.scale ?? 0}))`;
  return kind === 'bigint' ? `CAST(${parameter} AS DECIMAL(65, 0))` : parameter;
}

export const mysql: Dialect = {
  valueLimit: 65_535,
  selectLimit: 100,
  scansPerRow: true,
  inputs(statement, columns, rows) {
    // The first SELECT gives no row. It lends each value the collation of its column.
    const typed = columns.map((column, at) => `${statement.escape(column.databaseName)} AS v${at}`);
    const selects = rows.map(
      (row, index) => `SELECT ${index}, ${columns.map((column, at) => value(statement, column, row[at])).join(', ')}`,
    );
    return [`SELECT 0 AS i, ${typed.join(', ')} FROM ${statement.tableOf(columns[0]!)} WHERE 0`, ...selects].join(
      ' UNION ALL ',
    );
  },
  value,
  selectIfAny: (list, rows) => `SELECT ${list} FROM DUAL WHERE EXISTS (SELECT 1 ${rows})`,
  exact: (expression) => `CAST(CONVERT(${expression} USING utf8mb4) AS BINARY)`,
  isCharsetError: (error) => isObject(error) && ILLEGAL_MIX_OF_COLLATIONS.includes(error.errno as number),
};
