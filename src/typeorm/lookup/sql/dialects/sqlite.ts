import { isBytes } from '../../../../core/util/values';
import { kindOf } from '../../../table/metadata';
import type { Dialect } from './dialect';

export const sqlite: Dialect = {
  valueLimit: Infinity,
  selectLimit: 100,
  scansPerRow: true,
  keyTable(statement, columns, rows) {
    // The first SELECT gives no row. It lends each value the collation of its column.
    const typed = columns.map((column, at) => `${statement.escape(column.databaseName)} AS v${at}`);
    const isBinary = columns.map((column) => kindOf(column) === 'binary');
    const values = isBinary.map((binary, at) => (binary ? `unhex(value ->> ${at})` : `value ->> ${at}`));
    const asHex = (value: unknown) => (isBytes(value) ? Buffer.from(value).toString('hex') : value);
    const json = JSON.stringify(isBinary.includes(true) ? rows.map((row) => row.map(asHex)) : rows);
    return (
      `SELECT 0 AS i, ${typed.join(', ')} FROM ${statement.tableOf(columns[0]!)} WHERE 0 ` +
      `UNION ALL SELECT key, ${values.join(', ')} FROM json_each(${statement.bind(json)})`
    );
  },
  // TypeORM writes a number into the SQL text. As text it is bound, and the column's affinity converts it back.
  value: (statement, _column, value) => statement.bind(typeof value === 'number' ? String(value) : value),
  // A computed column has no affinity that would turn '7' into 7, so both are tried.
  untypedEquality: (_statement, stored, value) =>
    `${stored} IN (${value}, CASE WHEN CAST(${value} + 0 AS TEXT) = ${value} THEN ${value} + 0 END)`,
  selectIfAny: (list, rows) => `SELECT ${list} WHERE EXISTS (SELECT 1 ${rows})`,
  exact: (expression) => `${expression} COLLATE BINARY`,
};
