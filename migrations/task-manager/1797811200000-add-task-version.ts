import type { MigrationInterface, QueryRunner } from 'typeorm';

/** In SQL that SQLite and PostgreSQL share. On SQLite, `addColumn()` would copy the table and reuse deleted tasks' ids. */
export class AddTaskVersion1797811200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE "tasks" ADD COLUMN "version" integer NOT NULL DEFAULT (1)');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE "tasks" DROP COLUMN "version"');
  }
}
