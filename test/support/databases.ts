import { randomBytes } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as typeorm from 'typeorm';
import { DataSource } from 'typeorm';
import { enableValidation } from 'typeorm-rules';

// Only TypeORM 0.3 has this class.
const isLegacy = 'Connection' in typeorm;

const DRIVERS = isLegacy
  ? { sqlite: 'sqlite', postgres: 'postgres' }
  : { sqlite: 'better-sqlite3', postgres: 'postgres', mariadb: 'mariadb' };

const SERVER_URLS = { postgres: process.env.TEST_POSTGRES_URL, mariadb: process.env.TEST_MARIADB_URL };

// SQLite waits for the disk at each commit, unless the file is in memory.
const SQLITE_FOLDER = existsSync('/dev/shm') ? '/dev/shm' : tmpdir();

export type DatabaseName = 'sqlite' | 'postgres' | 'mariadb';

/** An empty database that belongs to one `describe` block. */
export class TestDatabase {
  /** The SQL of every statement since the last `open()`. Tests may empty it. */
  readonly queries: string[] = [];
  private readonly id = `rules_${randomBytes(6).toString('hex')}`;
  private readonly opened: DataSource[] = [];

  constructor(readonly name: DatabaseName) {}

  /** Data source options that reach this database, also from another process. */
  get connection(): any {
    const type = DRIVERS[this.name];
    if (this.name === 'sqlite') return { type, database: join(SQLITE_FOLDER, `${this.id}.sqlite`) };
    return { type, url: new URL(this.id, SERVER_URLS[this.name]).href };
  }

  /** A data source with fresh tables that is neither enabled nor initialized. It is destroyed after the test. */
  create(entities, options = {}) {
    const ignore = () => {};
    const logQuery = (sql) => void this.queries.push(sql);
    const logger = {
      logQuery,
      logQueryError: ignore,
      logQuerySlow: ignore,
      logSchemaBuild: ignore,
      logMigration: ignore,
      log: ignore,
    };
    const dataSource = new DataSource({
      ...this.connection,
      entities: entities.map((entity) => entity.schema ?? entity),
      synchronize: true,
      dropSchema: true,
      logger,
      ...options,
    });
    this.opened.push(dataSource);
    return dataSource;
  }

  /** The same, enabled and initialized. `validation` holds the options of `enableValidation`. */
  async open(entities, { validation, ...options }: any = {}) {
    const dataSource = await enableValidation(this.create(entities, options), validation).initialize();
    this.queries.length = 0;
    return dataSource;
  }

  /** The statements that read, since `queries` was last emptied. */
  get reads() {
    return this.queries.filter((sql) => /^(?:SELECT|WITH)/.test(sql));
  }

  async closeAll() {
    for (const dataSource of this.opened.splice(0)) if (dataSource.isInitialized) await dataSource.destroy();
  }

  async setUp() {
    if (this.name !== 'sqlite') await this.administer(`CREATE DATABASE ${this.id}`);
  }

  async tearDown() {
    if (this.name !== 'sqlite') return this.administer(`DROP DATABASE ${this.id}`);
    for (const ending of ['', '-journal', '-wal', '-shm']) rmSync(this.connection.database + ending, { force: true });
  }

  private async administer(sql) {
    const server = await new DataSource({ ...this.connection, url: SERVER_URLS[this.name] }).initialize();
    await server.query(sql).finally(() => server.destroy());
  }
}

/** Loops a suite over the real databases, or over `only` some of them. */
export function describeDatabases(title: string, suite: (database: TestDatabase) => void, only?: DatabaseName[]) {
  for (const name of Object.keys(DRIVERS) as DatabaseName[]) {
    if (only && !only.includes(name)) continue;
    const isAvailable = name === 'sqlite' || SERVER_URLS[name];
    (isAvailable ? describe : describe.skip)(`${title} (${name})`, () => {
      const database = new TestDatabase(name);
      beforeAll(() => database.setUp());
      afterEach(() => database.closeAll());
      afterAll(() => database.tearDown());
      suite(database);
    });
  }
}
