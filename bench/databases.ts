import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DataSourceOptions } from 'typeorm';

type Use = (connection: DataSourceOptions) => Promise<void>;

/** A throwaway server on loopback, with `fsync` on. */
export async function withPostgres(use: Use): Promise<void> {
  const { startPostgres } = await import('../test/support/servers.mjs');
  const server = await startPostgres({ durable: true });
  await use({ type: 'postgres', url: server.url }).finally(() => server.stop());
}

/** A throwaway file in WAL mode. */
export async function withSqlite(use: Use): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'typeorm-rules-bench-'));
  const connection = { type: 'better-sqlite3', database: join(folder, 'bench.sqlite'), enableWAL: true } as const;
  await use(connection).finally(() => rmSync(folder, { recursive: true, force: true }));
}
