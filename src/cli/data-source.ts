import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { DataSource, InstanceChecker } from 'typeorm';
import { isObject, remember } from '../core/util/values';
import { makeReadOnly } from '../typeorm/audit/read-only';
import { enableValidation } from '../typeorm/enable';
import { causeOf } from './cause';
import { importFile, resolveFrom } from './import-file';

type Initialize = (this: DataSource) => Promise<DataSource>;

const SILENT = {
  logQuery() {},
  logQueryError() {},
  logQuerySlow() {},
  logSchemaBuild() {},
  logMigration() {},
  log() {},
};

/**
 * The file may initialize its data source while it loads, which is before anything can be done to the instance. So this
 * process, which runs nothing but the command, changes the class.
 */
function takeOver(
  prototype: DataSource,
  open: (dataSource: DataSource, initialize: Initialize) => Promise<unknown>,
): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called on each instance
  const { initialize } = prototype;
  const openings = new WeakMap<DataSource, Promise<unknown>>();
  prototype.initialize = async function () {
    // A logger may write a file, and it would print the stored values that are looked up.
    this.logger = SILENT;
    await remember(openings, this, () => open(enableValidation(this), initialize));
    return this;
  };
  prototype.synchronize = prototype.dropDatabase = async () => {};
  prototype.runMigrations = async () => [];
}

/** As in TypeORM's own command: the one data source among the exports, any of which may be a promise. */
async function dataSourceIn(exported: unknown): Promise<DataSource> {
  const isWhole = !isObject(exported) || InstanceChecker.isDataSource(exported);
  const candidates = isWhole ? [exported] : await Promise.all(Object.values(exported));
  const [found, ...others] = new Set(candidates.filter((candidate) => InstanceChecker.isDataSource(candidate)));
  if (found && others.length === 0) return found;
  throw new Error(`it must export one DataSource, and it exports ${found ? others.length + 1 : 'none'}.`);
}

async function load(file: string, open: Parameters<typeof takeOver>[1]): Promise<DataSource> {
  const path = resolve(file);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new Error(`There is no file "${file}".`);
  // In a workspace, the file may see another copy of TypeORM than this package does.
  const theirs = resolveFrom(path, 'typeorm') && (createRequire(path)('typeorm') as { DataSource: typeof DataSource });
  for (const { prototype } of new Set([DataSource, theirs ? theirs.DataSource : DataSource])) takeOver(prototype, open);
  const dataSource = await importFile(path)
    .then(dataSourceIn)
    .catch((cause: unknown) => {
      throw new Error(`Could not load "${file}": ${causeOf(cause)}`, { cause });
    });
  return dataSource.initialize();
}

/** The file's data source, connected to its primary and kept from changing the schema. */
export function openForReading(file: string): Promise<DataSource> {
  return load(file, async (dataSource, initialize) => {
    makeReadOnly(dataSource);
    await initialize.call(dataSource).catch((cause: unknown) => {
      throw new Error(`Could not open the data source: ${causeOf(cause)}`, { cause });
    });
  });
}

/** The file's data source with its entities' metadata, and without a connection. */
export function openOffline(file: string): Promise<DataSource> {
  return load(file, async (dataSource) => {
    dataSource.setOptions({ migrations: [] });
    // TypeORM keeps this step of initialize() protected.
    await (dataSource as unknown as { buildMetadatas(): Promise<void> }).buildMetadatas();
  });
}
