import { isObject } from '../../../../core/util/values';
import { type Column, kindOf } from '../../../table/metadata';
import type { Statement } from '../statement';
import type { Dialect } from './dialect';

const ILLEGAL_MIX_OF_COLLATIONS = [1267, 1270, 1271];
const MOST_DECIMALS = 30;
const NUMBER_OR_MOMENT = '^([-+]?[0-9]*[.]?[0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}[ 0-9:.]*)$';

function value(statement: Statement, column: Column, given: unknown): string {
  const parameter = statement.bind(given);
  if (typeof given !== 'string') return parameter;
  // A text would be compared with a numeric column as a float, which loses digits.
  const kind = kindOf(column);
  if (kind !== 'decimal' && kind !== 'bigint') return parameter;
  const decimals = Math.min(given.split('.')[1]?.length ?? 0, MOST_DECIMALS);
  return `CAST(${parameter} AS DECIMAL(65, ${decimals}))`;
}

export const mysql: Dialect = {
  valueLimit: 65_535,
  selectLimit: 100,
  scansPerRow: true,
  currentRead: ' LOCK IN SHARE MODE',
  keyTable(statement, columns, rows) {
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
  // Compared with a number, '1abc' would be read as 1, so such text must also equal the column as text.
  untypedEquality: (statement, stored, given) =>
    `${stored} = ${given} AND (CONCAT(${stored}) = ${given} OR ${given} REGEXP ${statement.bind(NUMBER_OR_MOMENT)})`,
  selectIfAny: (list, rows) => `SELECT ${list} FROM DUAL WHERE EXISTS (SELECT 1 ${rows})`,
  exact: (expression) => `CAST(CONVERT(${expression} USING utf8mb4) AS BINARY)`,
  isCharsetError: (error) => isObject(error) && ILLEGAL_MIX_OF_COLLATIONS.includes(error.errno as number),
};
