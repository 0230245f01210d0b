// What the suite measures. Each entry is a row of a printed table, and its key is the name that `--row` takes.
import { Between, type EntityManager, LessThanOrEqual, MoreThanOrEqual, type ObjectLiteral } from 'typeorm';
import { Account, emailOf, Line, Order, Product, skuOf, TEAMS, Visit } from './tables';

/** The most time as a multiple of TypeORM's, and the most statements added per call. */
export type Limit = readonly [time: number, statements: number];

export interface Work {
  readonly title: string;
  /** Calls per round, and rows per call. */
  readonly size: readonly [calls: number, rows: number];
  /** Untimed. The `stamp` is new for each contender and round, and ends up in every written row. */
  input(call: number, stamp: number): ObjectLiteral[];
  /** One call. A read gives the number of rows that it found. */
  send(manager: EntityManager, records: ObjectLiteral[]): Promise<unknown>;
  /** Where a write's rows are found afterwards. A read has none. */
  readonly written?: { readonly table: string; where(stamp: number): string };
  /** Values that the rules must refuse, each tried alone on the last record of a call. */
  readonly faults?: ObjectLiteral;
  readonly goal?: Limit;
  readonly trustingGoal?: Limit;
}

export function sizesOf(tiny: boolean) {
  return tiny
    ? { stored: 2000, singles: 3, batches: 1, batch: 10 }
    : { stored: 100_000, singles: 100, batches: 3, batch: 1000 };
}

const LINES = 10;
const nameOf = (stamp: number) => `Stamp ${stamp}`;
const named = (table: string) => ({ table, where: (stamp: number) => `name = '${nameOf(stamp)}'` });
const oneOrAll = (records: ObjectLiteral[]) => (records.length === 1 ? records[0]! : records);

const save: Work['send'] = (manager, records) => manager.save(oneOrAll(records));
const insert =
  (entity: new () => object): Work['send'] =>
  (manager, records) =>
    manager.insert(entity, oneOrAll(records));
const update =
  (entity: new () => object): Work['send'] =>
  (manager, [record]) => {
    const { id, ...values } = record!;
    return manager.update(entity, id, values);
  };

function personOf(index: number, stamp: number) {
  return { email: emailOf(index + 1, `stamp${stamp}`), name: nameOf(stamp), teamId: ((index * 7) % TEAMS) + 1 };
}

const accountOf = (index: number, stamp: number) =>
  Object.assign(new Account(), personOf(index, stamp), { seats: 5, maxSeats: 10 });
const visitOf = (index: number, stamp: number) => Object.assign(new Visit(), personOf(index, stamp));

/** The parts of a row that follow from its size and from the record at each position. */
function rowsOf(calls: number, rows: number, recordOf: (index: number, stamp: number) => ObjectLiteral) {
  const input: Work['input'] = (call, stamp) =>
    Array.from({ length: rows }, (_, at) => recordOf(call * rows + at, stamp));
  return { size: [calls, rows], input } as const;
}

export function workOf(tiny: boolean) {
  const { stored, singles, batches, batch } = sizesOf(tiny);
  const many = batch.toLocaleString('en');
  // Keys all over one half of the table. Only the upper half's addresses ever change, so the lower half's are known.
  const lowKey = (index: number) => 2 + ((index * 7919) % (stored / 2 - 1));
  const highKey = (index: number) => stored / 2 + lowKey(index);
  const renamed = rowsOf(singles, 1, (index, stamp) => ({ id: highKey(index), name: nameOf(stamp) }));
  const everySecondStored = (index: number, stamp: number) =>
    Object.assign(accountOf(index, stamp), index % 2 ? { email: emailOf(lowKey(index)) } : {});

  const accounts = { written: named('accounts'), faults: { email: emailOf(1), maxSeats: 1, teamId: TEAMS + 1 } };
  const oneAccount = { ...accounts, ...rowsOf(singles, 1, accountOf) };
  const manyAccounts = { ...accounts, ...rowsOf(batches, batch, accountOf) };
  const rename = { ...accounts, ...renamed, faults: { name: '' }, goal: [1.3, 0] } as const;
  const upserts = {
    ...accounts,
    faults: { maxSeats: 1, teamId: TEAMS + 1 },
    send: (manager, records) => manager.upsert(Account, oneOrAll(records), ['email']),
  } satisfies Partial<Work>;

  const withRules = {
    'save-one': { ...oneAccount, title: '`save()`, one', send: save, goal: [1.8, 1], trustingGoal: [1.3, 0] },
    'insert-one': {
      ...oneAccount,
      title: '`insert()`, one',
      send: insert(Account),
      goal: [2.4, 1],
      trustingGoal: [1.4, 0],
    },
    'save-many': { ...manyAccounts, title: `\`save()\`, ${many}`, send: save, goal: [1.35, 1], trustingGoal: [1.2, 0] },
    'insert-many': {
      ...manyAccounts,
      title: `\`insert()\`, ${many}`,
      send: insert(Account),
      goal: [1.5, 1],
      trustingGoal: [1.25, 0],
    },
    'update-name': { ...rename, title: '`update()` of a name, by key', send: update(Account) },
    'update-address': {
      ...rowsOf(singles, 1, (index, stamp) => ({ id: highKey(index), email: personOf(index, stamp).email })),
      title: '`update()` of the unique address, by key',
      send: update(Account),
      written: { table: 'accounts', where: (stamp) => `email LIKE '%.stamp${stamp}@example.com'` },
      faults: { email: emailOf(1) },
      goal: [2.4, 1],
      trustingGoal: [1.4, 0],
    },
    'save-partial': {
      ...rename,
      title: 'Partial `save()` of a name',
      send: (manager, [record]) => manager.save(Account, record!),
    },
    'upsert-one': { ...upserts, ...rowsOf(singles, 1, everySecondStored), title: '`upsert()`, one' },
    'upsert-many': { ...upserts, ...rowsOf(batches, batch, everySecondStored), title: `\`upsert()\`, ${many}` },
    cascade: {
      ...rowsOf(Math.ceil(singles / 4), LINES, (index, stamp) =>
        Object.assign(new Line(), { name: nameOf(stamp), sku: skuOf(lowKey(index)) }),
      ),
      title: `\`save()\` of an order that cascades to ${LINES} lines`,
      send: (manager, lines) =>
        manager.save(Object.assign(new Order(), { reference: `order-${lines[0]!.sku}`, lines })),
      written: named('lines'),
      faults: { sku: 'missing', name: '' },
    },
    transaction: {
      ...oneAccount,
      title: '`save()`, one, inside a transaction',
      send: (manager, records) => manager.transaction((inner) => save(inner, records)),
    },
  } satisfies Record<string, Work>;

  const free = { goal: [1.05, 0] } as const;
  const visits = { ...free, written: named('visits') };
  const oneKey = { ...free, ...rowsOf(singles * 2, 1, (index) => ({ id: lowKey(index), sku: skuOf(lowKey(index)) })) };
  const page = { ...free, ...rowsOf(batches * 3, batch, (index) => ({ id: index + 1, sku: skuOf(index + 1) })) };
  const withoutChecks = {
    'read-one': {
      ...oneKey,
      title: '`findOneBy()`',
      send: async (manager, [key]) => ((await manager.findOneBy(Account, { id: key!.id })) ? 1 : 0),
    },
    'read-many': {
      ...page,
      title: `\`findBy()\`, ${many}`,
      send: async (manager, keys) =>
        (await manager.findBy(Account, { id: Between(keys[0]!.id, keys.at(-1)!.id) })).length,
    },
    'natural-one': {
      ...oneKey,
      title: '`findOneBy()`, natural key',
      send: async (manager, [key]) => ((await manager.findOneBy(Product, { sku: key!.sku })) ? 1 : 0),
    },
    'natural-many': {
      ...page,
      title: `\`find()\`, ${many}, natural key`,
      send: async (manager, keys) =>
        (
          await manager.find(Product, {
            where: { sku: MoreThanOrEqual(keys[0]!.sku) },
            order: { sku: 'ASC' },
            take: batch,
          })
        ).length,
    },
    'no-rules-save-one': { ...visits, ...rowsOf(singles, 1, visitOf), title: 'No rules, `save()`, one', send: save },
    'no-rules-save-many': {
      ...visits,
      ...rowsOf(batches, batch, visitOf),
      title: `No rules, \`save()\`, ${many}`,
      send: save,
    },
    'no-rules-insert': {
      ...visits,
      ...rowsOf(singles, 1, visitOf),
      title: 'No rules, `insert()`, one',
      send: insert(Visit),
    },
    'no-rules-update': { ...visits, ...renamed, title: 'No rules, `update()` by key', send: update(Visit) },
  } satisfies Record<string, Work>;

  // `compare` reads `seats`, which the update does not supply, so the guard has to read every matching row.
  const updateOf = (rows: number): Work => ({
    title: `\`update()\` of ${rows.toLocaleString('en')} rows`,
    size: [1, rows],
    input: (_, stamp) => [{ maxSeats: 100 + stamp }],
    send: (manager, [values]) => manager.update(Account, { id: LessThanOrEqual(rows) }, values!),
    written: { table: 'accounts', where: (stamp) => `"maxSeats" = ${100 + stamp}` },
    faults: { maxSeats: 1 },
  });
  const largeUpdates = { 'update-tenth': updateOf(stored / 10), 'update-all': updateOf(stored) };

  return { withRules, withoutChecks, largeUpdates } as Record<
    'withRules' | 'withoutChecks' | 'largeUpdates',
    Record<string, Work>
  >;
}

export function allWork(tiny: boolean): Record<string, Work> {
  return Object.assign({}, ...Object.values(workOf(tiny)));
}
