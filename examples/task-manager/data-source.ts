import { DataSource, type DataSourceOptions } from 'typeorm';
import { enableValidation } from 'typeorm-rules';
import { CreateTaskManager1767312000000 } from '../../migrations/task-manager/1767312000000-create-task-manager';
import { AddTaskVersion1797811200000 } from '../../migrations/task-manager/1797811200000-add-task-version';
import { Account } from './account';
import { Challenge } from './captcha';
import { Session } from './session';
import { Task } from './task';

export function createDataSource(connection: DataSourceOptions): DataSource {
  return enableValidation(
    new DataSource({
      ...connection,
      entities: [Account, Challenge, Session, Task],
      migrations: [CreateTaskManager1767312000000, AddTaskVersion1797811200000],
      migrationsTableName: 'task_manager_migrations',
    }),
  );
}
