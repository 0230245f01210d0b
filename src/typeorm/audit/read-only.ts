import { existsSync } from 'node:fs';
import type { DataSource } from 'typeorm';
import type { Bag } from '../../core/util/values';
import { familyOf } from '../table/driver-family';

const SQLITE_OPEN_READONLY = 0x1;
const SQLITE_OPEN_URI = 0x40;

/** Gives the object these own properties, and returns what takes them back. */
function override(target: object, values: Bag): () => void {
  const before: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(target as Bag);
  Object.assign(target, values);
  return () => {
    for (const key of Object.keys(values)) {
      if (Object.hasOwn(before, key)) Object.defineProperty(target, key, before[key]!);
      else delete (target as Bag)[key];
    }
  };
}

function sqliteOptions(dataSource: DataSource): Bag {
  const { database, flags = 0 } = dataSource.options as { database: string; flags?: number };
  if (familyOf(dataSource) !== 'sqlite' || database === ':memory:' || database === '') return {};
  // TypeORM would create the folder even where the driver is told not to create the file.
  if (!(flags & SQLITE_OPEN_URI) && !existsSync(database)) throw new Error(`There is no SQLite file "${database}".`);
  return { readonly: true, flags: (flags & SQLITE_OPEN_URI) | SQLITE_OPEN_READONLY, enableWAL: false };
}

/** Turns off all that `initialize()` and a read would write, and the replicas. Returns what turns it on again. */
export function makeReadOnly(dataSource: DataSource): () => void {
  const { replication } = dataSource.options as { replication?: object };
  const options = {
    synchronize: false,
    migrationsRun: false,
    dropSchema: false,
    migrations: [],
    installExtensions: false,
    autoSave: false,
    ...(replication && { replication: { ...replication, slaves: [], defaultMode: 'master' } }),
    ...sqliteOptions(dataSource),
  };
  const undo = [
    // Some drivers keep a copy of the options.
    ...[...new Set([dataSource.options, dataSource.driver.options])].map((held) => override(held, options)),
    override(dataSource, { queryResultCache: undefined }),
  ];
  return () => undo.forEach((step) => step());
}

/** Runs `action` on an open data source. One that is not open is opened for reading, and left as it was found. */
export async function whileOpen<Result>(dataSource: DataSource, action: () => Promise<Result>): Promise<Result> {
  if (dataSource.isInitialized) return action();
  const undo = makeReadOnly(dataSource);
  try {
    await dataSource.initialize();
    return await action().finally(() => dataSource.destroy());
  } finally {
    undo();
  }
}
