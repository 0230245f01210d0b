import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DataSource } from 'typeorm';
import { createApp } from '../../examples/task-manager/app';
import { Challenge } from '../../examples/task-manager/captcha';
import { createDataSource } from '../../examples/task-manager/data-source';
import { listen } from '../browser/chromium';
import type { TestDatabase } from '../support/databases';

export const PASSWORD = 'correct horse battery';

/** Serves the example, on freshly migrated tables, to each test of the enclosing suite. */
export function useTaskManager(database: TestDatabase, bundle = { folder: __dirname }) {
  const site = { origin: '', dataSource: undefined as unknown as DataSource, storedFiles: (): string[] => [] };
  let stop: () => Promise<void>;
  beforeEach(async () => {
    const uploadFolder = mkdtempSync(join(tmpdir(), 'rules-uploads-'));
    const dataSource = await createDataSource({ ...database.connection, dropSchema: true }).initialize();
    await dataSource.runMigrations();
    const { origin, close } = await listen(createApp({ dataSource, uploadFolder, browserFolder: bundle.folder }));
    Object.assign(site, { origin, dataSource, storedFiles: () => readdirSync(uploadFolder) });
    stop = async () => {
      await close();
      await dataSource.destroy();
      rmSync(uploadFolder, { recursive: true });
    };
  });
  afterEach(() => stop());
  return site;
}

/** Reads from the store what a person reads from the picture. */
export async function answerTo(id: string): Promise<string> {
  return (await Challenge.findOneByOrFail({ id })).value.split(':')[1]!;
}
