import type { DataSource } from 'typeorm';
import { optionsOf } from '../../../table/data-sources';
import { type Family, familyOf } from '../../../table/driver-family';
import type { Dialect } from './dialect';
import { mysql } from './mysql';
import { postgres } from './postgres';
import { sqlite } from './sqlite';

/** Plain SQL-92, within the tightest limits among TypeORM's drivers. It leaves case to the collation. */
const portable: Dialect = {
  valueLimit: 900,
  selectLimit: 200,
  selectIfAny: (list, rows) => `SELECT DISTINCT ${list} ${rows}`,
  exact: (expression) => expression,
};

const DIALECTS: Readonly<Record<Family, Dialect>> = { postgres, mysql, sqlite, other: portable };

export function dialectOf(dataSource: DataSource): Dialect {
  return optionsOf(dataSource)?.lookupSql === 'portable' ? portable : DIALECTS[familyOf(dataSource)];
}
