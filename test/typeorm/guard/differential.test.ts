import fc from 'fast-check';
import { addValidationListener, defineRules, enableValidation } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entitiesOf, plain, programs, runProgram, shapes } from '../../support/random-programs';

const EVENTS = [
  'afterLoad',
  ...[
    'Insert',
    'Update',
    'Remove',
    'SoftRemove',
    'Recover',
    'TransactionStart',
    'TransactionCommit',
    'TransactionRollback',
  ].flatMap((name) => [`before${name}`, `after${name}`]),
];

const boom = () => {
  throw new Error('boom');
};

/** What each setting adds to the entities. It gives the options of enableValidation(). */
const SETTINGS = {
  'rules that always pass'({ Team, Player, Tag }, tally) {
    const passes = (_, { model }) => (tally(), model !== undefined);
    defineRules(Team, [
      [['name', 'size', 'box', 'tags'], passes, { skipOnEmpty: false }],
      ['size', 'compare', { compareAttribute: 'size' }],
    ]);
    defineRules(Player, [[['name', 'size'], passes]]);
    defineRules(Tag, [['name', passes]]);
    for (const target of [Team, Player]) addValidationListener(target, 'afterValidate', tally);
    return {};
  },
  'report mode, with rules and filters that fail and throw'({ Team, Player, Tag }, tally) {
    defineRules(Team, [
      ['name', 'trim'],
      ['name', 'default', { value: 'none' }],
      ['box', 'filter', { filter: (box) => box && Object.assign(box, { n: -1 }) }],
      ['name', 'unique'],
      ['size', 'integer', { max: 4 }],
      ['size', (size) => size !== 2 || boom()],
      ['size', (size, { manager }) => size !== 3 || manager.query('SELECT * FROM nowhere')],
      ['players', 'nested'],
      ['tags', 'exist'],
    ]);
    defineRules(Player, [
      ['name', 'filter', { filter: () => 'renamed' }],
      ['team', 'required'],
    ]);
    defineRules(Tag, [['name', 'email']]);
    addValidationListener(Team, 'beforeValidate', ({ model }: any) => void (model.address = { city: 'assigned' }));
    return { mode: 'report', infer: true, onInvalid: () => (tally(), boom()) };
  },
};

describeDatabases('a random program does the same as with TypeORM alone', (database) => {
  /** Everything that the application can observe. */
  async function observe(shape, program, setUp?) {
    const entities = entitiesOf(shape);
    const dataSource = database.create(entities.schemas);
    if (setUp) enableValidation(dataSource, setUp(entities));
    await dataSource.initialize();
    const seen: unknown[] = [];
    let gettersRead = 0;
    let loads: string[] = [];
    const note = (value) => {
      // TypeORM loads the tables of one save side by side, so their events come in no set order.
      if (value?.event === 'afterLoad') return void loads.push(JSON.stringify(plain(value)));
      seen.push(loads.sort(), plain(value));
      loads = [];
    };
    const listeners = EVENTS.map((event) => [
      event,
      (first) => {
        const record = event === 'afterLoad' ? first : first.entity;
        note({ event, record, stored: first.databaseEntity });
        if (event === 'beforeInsert' && typeof record?.name === 'string') record.name += '!';
      },
    ]);
    if (shape.listeners) dataSource.subscribers.push(Object.fromEntries(listeners));
    const getter = { enumerable: true, configurable: true, get: () => (gettersRead += 1) };
    if (shape.getter)
      dataSource.subscribers.push({
        afterLoad: (record) => void (typeof record === 'object' && Object.defineProperty(record, 'total', getter)),
      });
    database.queries.length = 0;
    await runProgram(
      [{ action: 'saveCascade', key: 1, values: { size: 1 } }, ...program],
      entities,
      shape,
      dataSource.manager,
      note,
    );
    const writes = database.queries.filter((sql) => /^(?:INSERT|UPDATE|DELETE)/.test(sql)).map((sql) => plain(sql));
    const rows: unknown[] = [];
    for (const table of ['team', 'player', 'tag', 'team_tags_tag'])
      rows.push(plain(await dataSource.query(`SELECT * FROM ${table} ORDER BY 1, 2`)));
    await database.closeAll();
    return { seen, gettersRead, writes, rows };
  }

  test.each(Object.keys(SETTINGS))(
    'under %s',
    async (setting) => {
      const tally = jest.fn();
      const property = fc.asyncProperty(shapes, programs, async (shape, program) => {
        const guarded = await observe(shape, program, (entities) => SETTINGS[setting](entities, tally));
        expect(guarded).toEqual(await observe(shape, program));
      });
      await fc.assert(property, {
        seed: Number(process.env.SEED ?? 10),
        numRuns: Number(process.env.RUNS ?? 8),
        endOnFailure: true,
      });
      expect(tally.mock.calls.length).toBeGreaterThan(15);
    },
    600_000,
  );
});
