// One of several processes that save the same address at once. It reports what became of each of its saves.
import { once } from 'node:events';
import { DataSource } from 'typeorm';
import { enableValidation, ValidationError } from '../../src';
import { racedSchema } from './raced-schema';

async function main() {
  const schema = racedSchema();
  const dataSource = await enableValidation(
    new DataSource({ ...JSON.parse(process.argv[2]), entities: [schema] }),
  ).initialize();
  process.send!('ready');
  await once(process, 'message');
  const describe = (error) => (error instanceof ValidationError ? error.issues[0].code : String(error));
  const saves = Array.from({ length: 5 }, () =>
    dataSource.manager.save(schema, { email: 'ann@example.com' }).then(() => 'saved', describe),
  );
  process.send!(await Promise.all(saves));
  await dataSource.destroy();
  process.disconnect();
}

void main();
