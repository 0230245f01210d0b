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

const OTHER_SQLITE_DRIVERS = new Set(['sqljs', 'capacitor', 'cordova', 'expo', 'nativescript', 'react-native']);

/** The database behind the driver, which decides what a column holds. `sqljs` has no family, but it is SQLite. */
export function engineOf(dataSource: DataSource): Family {
  return OTHER_SQLITE_DRIVERS.has(dataSource.options.type) ? 'sqlite' : familyOf(dataSource);
}

/** The `mysql` driver also connects to MariaDB, whose versions run from 10. MySQL's jump from 9 to the year. */
export function isMariaDb({ options, driver }: DataSource): boolean {
  return options.type === 'mariadb' || (options.type === 'mysql' && /^1\d\./.test(driver.version ?? ''));
}
