import { type MigrationInterface, type QueryRunner, Table } from 'typeorm';

const id = {
  name: 'id',
  type: 'integer',
  isPrimary: true,
  isGenerated: true,
  generationStrategy: 'increment',
} as const;

function belongsTo(table: string, column: string) {
  return { columnNames: [column], referencedTableName: table, referencedColumnNames: ['id'], onDelete: 'CASCADE' };
}

/** Written with TypeORM's table API in place of SQL, so that it runs on SQLite and PostgreSQL alike. */
export class CreateTables1767225600000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.createTable(
      new Table({
        name: 'users',
        columns: [
          id,
          { name: 'email', type: 'varchar', length: '254', isUnique: true },
          { name: 'role', type: 'varchar', length: '20', default: "'member'" },
          { name: 'passwordHash', type: 'varchar', isNullable: true },
        ],
      }),
    );
    await runner.createTable(
      new Table({
        name: 'projects',
        columns: [id, { name: 'name', type: 'varchar', length: '80' }, { name: 'ownerId', type: 'integer' }],
        foreignKeys: [belongsTo('users', 'ownerId')],
      }),
    );
    await runner.createTable(
      new Table({
        name: 'memberships',
        columns: [
          id,
          { name: 'projectId', type: 'integer' },
          { name: 'userId', type: 'integer' },
          { name: 'mentorId', type: 'integer', isNullable: true },
        ],
        uniques: [{ columnNames: ['projectId', 'userId'] }],
        foreignKeys: [
          belongsTo('projects', 'projectId'),
          belongsTo('users', 'userId'),
          {
            columnNames: ['projectId', 'mentorId'],
            referencedTableName: 'memberships',
            referencedColumnNames: ['projectId', 'userId'],
          },
        ],
      }),
    );
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const table of ['memberships', 'projects', 'users']) await runner.dropTable(table);
  }
}
