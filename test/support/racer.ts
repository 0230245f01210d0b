// One of several processes that make conflicting writes at once. It reports what became of each of its own.
import { once } from 'node:events';
import { DataSource } from 'typeorm';
import { enableValidation, ValidationError } from '../../src';
import { orderSchema, racedSchema } from './raced-schema';

const [member, order] = [racedSchema(), orderSchema()];

/** The racer's number picks its way of writing, so that different ways meet. */
function change(manager, number, id, values) {
  const ways = [
    () => manager.save(order, { id, ...values }),
    () => manager.update(order, id, values),
    () => manager.upsert(order, { id, ...values }, ['id']),
    () => manager.transaction((inner) => inner.save(order, { id, ...values })),
  ];
  return ways[number]();
}

const RACES = {
  unique: (manager) => manager.save(member, { email: 'ann@example.com' }),
  transition: (manager, number, id) => change(manager, number, id, { status: `s${number}` }),
  version: (manager, number, id) => change(manager, number, id, { note: `n${number}`, version: 1 }),
};

async function main() {
  const [connection, race, number] = JSON.parse(process.argv[2]);
  const dataSource = await enableValidation(new DataSource({ ...connection, entities: [member, order] })).initialize();
  // With its connections open, a racer starts at once.
  await Promise.all(Array.from({ length: 5 }, () => dataSource.manager.count(order)));
  process.send!('ready');
  await once(process, 'message');
  const describe = (error) => (error instanceof ValidationError ? error.issues[0].code : String(error));
  const writes = Array.from({ length: 5 }, (_, at) =>
    RACES[race](dataSource.manager, number, at + 1).then(() => 'saved', describe),
  );
  process.send!(await Promise.all(writes));
  await dataSource.destroy();
  process.disconnect();
}

void main();
