import type { DataSource } from 'typeorm';

export type Family = 'postgres' | 'mysql' | 'sqlite' | 'other';

// Only the tested drivers are listed. Any other gets SQL that every database understands.
const FAMILIES: Readonly<Record<string, Family>> = {
  postgres: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
  sqlite: 'sqlite',
  'better-sqlite3': 'sqlite',
};

export function familyOf(dataSource: DataSource): Family {
  return FAMILIES[dataSource.options.type] ?? 'other';
}
