import { DataSource } from 'typeorm';
import { enableValidation } from 'typeorm-rules';
import { Membership, Project, User } from './examples/quick-start/entities';
import { CreateTables1767225600000 } from './migrations/quick-start/1767225600000-create-tables';

const url = process.env.DATABASE_URL;

/** The quick start's data source: PostgreSQL when `DATABASE_URL` is set, and otherwise a SQLite file. */
export default enableValidation(
  new DataSource({
    ...(url ? { type: 'postgres', url } : { type: 'better-sqlite3', database: 'quick-start.sqlite' }),
    entities: [User, Project, Membership],
    migrations: [CreateTables1767225600000],
    migrationsTableName: 'quick_start_migrations',
  }),
);
