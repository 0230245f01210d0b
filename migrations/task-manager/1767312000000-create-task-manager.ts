import { type MigrationInterface, type QueryRunner, Table } from 'typeorm';

const id = {
  name: 'id',
  type: 'integer',
  isPrimary: true,
  isGenerated: true,
  generationStrategy: 'increment',
} as const;

function toAccount(column: string) {
  return { columnNames: [column], referencedTableName: 'accounts', referencedColumnNames: ['id'], onDelete: 'CASCADE' };
}

const tables = () => [
  new Table({
    name: 'accounts',
    columns: [
      id,
      { name: 'email', type: 'varchar', length: '254', isUnique: true },
      { name: 'passwordHash', type: 'varchar', length: '128' },
    ],
  }),
  new Table({
    name: 'sessions',
    columns: [
      { name: 'id', type: 'varchar', length: '64', isPrimary: true },
      { name: 'accountId', type: 'integer' },
      { name: 'expiresAt', type: 'bigint' },
    ],
    foreignKeys: [toAccount('accountId')],
  }),
  new Table({
    name: 'challenges',
    columns: [
      { name: 'id', type: 'varchar', length: '32', isPrimary: true },
      { name: 'value', type: 'varchar', length: '64' },
      { name: 'expiresAt', type: 'bigint' },
    ],
    indices: [{ name: 'challenges_expiry', columnNames: ['expiresAt'] }],
  }),
  new Table({
    name: 'tasks',
    columns: [
      id,
      { name: 'ownerId', type: 'integer' },
      { name: 'title', type: 'varchar', length: '80' },
      { name: 'dueDate', type: 'date', isNullable: true },
      { name: 'status', type: 'varchar', length: '10' },
      { name: 'waitingFor', type: 'varchar', length: '80', isNullable: true },
      { name: 'urgent', type: 'boolean' },
      { name: 'notes', type: 'text', isNullable: true },
      { name: 'attachmentKey', type: 'varchar', length: '36', isNullable: true },
      { name: 'attachmentName', type: 'text', isNullable: true },
    ],
    uniques: [{ name: 'tasks_title', columnNames: ['ownerId', 'title'] }],
    foreignKeys: [toAccount('ownerId')],
  }),
];

/** Written with TypeORM's table API in place of SQL, so that it runs on SQLite and PostgreSQL alike. */
export class CreateTaskManager1767312000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const table of tables()) await runner.createTable(table);
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const table of tables().reverse()) await runner.dropTable(table.name);
  }
}
