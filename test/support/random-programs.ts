import fc from 'fast-check';
import { EntitySchema, In, MoreThan } from 'typeorm';
import { deleteDate, id, int, text } from './entities';

// Random entities, and random programs that use them. A program is data, so that it can run twice.

export const shapes = fc.record({
  naturalKey: fc.boolean(),
  embedded: fc.boolean(),
  inheritance: fc.boolean(),
  transformer: fc.constantFrom('none', 'pure', 'in place'),
  getter: fc.boolean(),
  listeners: fc.boolean(),
  version: fc.boolean(),
  lazy: fc.boolean(),
  orphans: fc.constantFrom('nullify', 'delete', 'disable'),
});

const TRANSFORMERS = {
  none: undefined,
  pure: { to: (box) => box && { n: box.n * 10 }, from: (box) => box && { n: box.n / 10 } },
  'in place': {
    to: (box) => box && Object.assign(box, { n: box.n + 1 }),
    from: (box) => box && Object.assign(box, { n: box.n - 1 }),
  },
};

/** Fresh classes and schemas of this shape. */
export function entitiesOf(shape) {
  class Team {}
  class Player {}
  class Captain extends Player {}
  class Tag {}
  const schema = (target, options) => new EntitySchema<any>({ name: target.name, target, ...options });
  const address = new EntitySchema<any>({
    name: 'Address',
    columns: { city: text, zip: { ...int, default: 7 } } as any,
  });
  const schemas = [
    schema(Team, {
      columns: {
        id: shape.naturalKey ? { type: 'int', primary: true } : id,
        name: { ...text, unique: true },
        size: { type: 'int', default: 3 },
        box: { type: 'simple-json', nullable: true, transformer: TRANSFORMERS[shape.transformer] },
        gone: deleteDate,
        ...(shape.version && { version: { type: 'int', version: true, default: 1 } }),
      },
      embeddeds: shape.embedded ? { address: { schema: address } } : {},
      relations: {
        players: { type: 'one-to-many', target: 'Player', inverseSide: 'team', cascade: true },
        tags: { type: 'many-to-many', target: 'Tag', joinTable: true, cascade: true },
      },
    }),
    schema(Player, {
      columns: { id, name: text, size: int, ...(shape.inheritance && { kind: text }) },
      relations: {
        team: {
          type: 'many-to-one',
          target: 'Team',
          inverseSide: 'players',
          lazy: shape.lazy,
          orphanedRowAction: shape.orphans,
          onDelete: 'SET NULL',
        },
      },
      ...(shape.inheritance && { inheritance: { pattern: 'STI', column: { name: 'kind', type: 'varchar' } } }),
    }),
    ...(shape.inheritance ? [schema(Captain, { type: 'entity-child', columns: { badge: text } })] : []),
    schema(Tag, { columns: { id, name: text } }),
  ];
  return { schemas, Team, Player, Tag, Captain: shape.inheritance ? Captain : Player };
}

const key = fc.integer({ min: 1, max: 4 });
const values = fc.record(
  {
    name: fc.constantFrom('a', 'b', ' c ', 'd', '', null),
    size: fc.integer({ min: 0, max: 9 }),
    box: fc.record({ n: fc.nat(9) }, { noNullPrototype: true }),
    address: fc.record({ city: fc.constantFrom('x', 'y') }, { noNullPrototype: true }),
  },
  { requiredKeys: ['size'], noNullPrototype: true },
);

/** Each gets the entities, a manager, the step's data, and `own`, which notes an object as the caller's. */
const ACTIONS = {
  saveNew: ({ Team, manager, team, own }) => manager.save(own(Object.assign(new Team(), team))),
  saveList: ({ Team, manager, team, own, key }) =>
    manager.save(Team, own([team, { id: key + 4, size: 1 }]), { chunk: key % 2 }),
  savePartial: ({ Team, manager, team, own, key }) => manager.save(Team, own({ ...team, id: key })),
  saveUnheard: ({ Team, manager, team, own }) =>
    manager.save(Team, own(team), { listeners: false, transaction: false }),
  saveCascade: ({ Team, Captain, manager, team, own, key }) =>
    manager.save(
      Team,
      own({ ...team, players: [{ name: 'p' }, Object.assign(new Captain(), { size: key })], tags: [{ name: 't' }] }),
    ),
  async saveLoaded({ Team, manager, changes, own, key }) {
    const found = await manager.findOne(Team, {
      where: { id: key },
      relations: { players: true, tags: true },
      order: { players: { id: 'ASC' }, tags: { id: 'ASC' } },
    });
    found?.players.pop();
    return found && manager.save(own(Object.assign(found, changes)));
  },
  insert: ({ Team, manager, team, own }) => manager.insert(Team, own(team)),
  insertChild: ({ Player, manager, own, key }) => manager.insert(Player, own({ name: 'q', team: { id: key } })),
  upsert: ({ Team, manager, team, own }) => manager.upsert(Team, own({ ...team, name: team.name ?? 'e' }), ['name']),
  update: ({ Team, manager, changes, own, key }) => manager.update(Team, key, own(changes)),
  updateMany: ({ Player, manager, changes, own }) =>
    manager.update(Player, { id: MoreThan(1) }, own({ size: changes.size })),
  increment: ({ Team, manager, key }) => manager.increment(Team, { id: In([key, 1]) }, 'size', key),
  softDelete: ({ Team, manager, key }) => manager.softDelete(Team, key),
  restore: ({ Team, manager, key }) => manager.restore(Team, key),
  async recover({ Team, manager, own, key }) {
    const found = await manager.findOne(Team, { where: { id: key }, withDeleted: true });
    return found && (found.gone ? manager.recover(own(found)) : manager.softRemove(own(found)));
  },
  remove: ({ Team, manager, own, key }) => manager.remove(Team, own({ id: key })),
  link: ({ Team, manager, key }) => manager.createQueryBuilder().relation(Team, 'tags').of(key).add(1),
  move: ({ Player, manager, key }) => manager.createQueryBuilder().relation(Player, 'team').of(1).set(key),
  findIds: ({ Team, manager }) => manager.find(Team, { loadRelationIds: true, order: { id: 'ASC' } }),
  async findLazily({ Player, manager }) {
    const [player] = await manager.find(Player, { order: { id: 'ASC' } });
    return player?.team;
  },
};

const action = fc.record({ action: fc.constantFrom(...Object.keys(ACTIONS)), key, values });
const transaction = fc.record({
  transaction: fc.constantFrom('callback', 'by hand'),
  fails: fc.boolean(),
  steps: fc.array(
    fc.oneof(
      { weight: 4, arbitrary: action },
      {
        weight: 1,
        arbitrary: fc.record({
          transaction: fc.constant('callback'),
          fails: fc.boolean(),
          steps: fc.array(action, { maxLength: 2 }),
        }),
      },
    ),
    { maxLength: 4 },
  ),
});
export const programs = fc.array(fc.oneof({ weight: 4, arbitrary: action }, { weight: 1, arbitrary: transaction }), {
  minLength: 8,
  maxLength: 16,
});

/** A value without what differs between two runs: classes, clocks and getters. */
export function plain(value, seen = new Set()) {
  if (Object.prototype.toString.call(value) === '[object Date]') return 'a date';
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'string') return value.replace(/\d{4}-\d\d-\d\d[ T][\d:.]+/, 'a date');
  if (typeof value !== 'object' || value === null) return value;
  if (seen.has(value) || 'then' in value) return 'seen';
  const inner = new Set([...seen, value]);
  if (Array.isArray(value)) return Array.from(value, (item) => plain(item, inner));
  const fields = Object.entries(Object.getOwnPropertyDescriptors(value)).filter(([, field]) => field.enumerable);
  return Object.fromEntries(fields.map(([name, field]) => [name, field.get ? 'a getter' : plain(field.value, inner)]));
}

/** Runs the program, and tells `note` of every result, error and object of the caller's. */
export async function runProgram(steps, entities, shape, manager, note) {
  for (const step of steps) {
    const owned: unknown[] = [];
    try {
      note(
        step.transaction
          ? await runTransaction(step, entities, shape, manager, note)
          : await runAction(step, entities, shape, manager, owned),
      );
    } catch (error: any) {
      note({ threw: error.name, code: error.code });
      // PostgreSQL takes nothing more in a transaction that has had an error, so a program gives up there.
      if (manager.queryRunner?.isTransactionActive && !step.transaction) throw error;
    } finally {
      note(owned);
    }
  }
}

function runAction({ action, key, values }, entities, shape, manager, owned) {
  const changes = JSON.parse(JSON.stringify({ ...values, address: shape.embedded ? values.address : undefined }));
  const team = shape.naturalKey ? { ...changes, id: key } : changes;
  return ACTIONS[action]({ ...entities, manager, key, changes, team, own: (object) => (owned.push(object), object) });
}

async function runTransaction({ transaction, fails, steps }, entities, shape, manager, note) {
  const work = async (inner) => {
    await runProgram(steps, entities, shape, inner, note);
    if (fails) throw new RangeError('abandoned');
  };
  if (transaction === 'callback') return manager.transaction(work);
  const runner = (manager.dataSource ?? manager.connection).createQueryRunner();
  await runner.startTransaction();
  try {
    await work(runner.manager);
    await runner.commitTransaction();
  } catch (error) {
    await runner.rollbackTransaction();
    throw error;
  } finally {
    await runner.release();
  }
}
