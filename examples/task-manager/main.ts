import type { AddressInfo } from 'node:net';
import { dirname, resolve } from 'node:path';
import { createApp } from './app';
import { createDataSource } from './data-source';

async function main(): Promise<void> {
  const url = process.env.DATABASE_URL;
  const dataSource = createDataSource(
    url ? { type: 'postgres', url } : { type: 'better-sqlite3', database: 'task-manager.sqlite' },
  );
  await dataSource.initialize();
  await dataSource.runMigrations();

  const app = createApp({
    dataSource,
    uploadFolder: resolve('task-manager-uploads'),
    browserFolder: dirname(require.resolve('typeorm-rules/browser')),
  });
  const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
    if (error) throw error;
    console.log(`The task manager is at http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  });
}

void main();
