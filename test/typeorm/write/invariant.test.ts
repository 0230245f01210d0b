import fc from 'fast-check';
import { In } from 'typeorm';
import { audit, ValidationError } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, int, text } from '../../support/entities';

const positive = { compareValue: 0, operator: '>', type: 'number' };

/** A column with its rules, and values that a column tends to alter. */
const KINDS = {
  price: {
    column: { type: 'decimal', precision: 6, scale: 2 },
    rules: [
      ['number', { max: 9.99 }],
      ['compare', positive],
    ],
    values: ['0.001', '0.005', 0.01, '9.994', '9.995', 3, -1],
  },
  ratio: { column: { type: 'real' }, rules: [['compare', positive]], values: [0.1, 1e-30, 0, -0.1, 16777217] },
  count: { column: { type: 'int' }, rules: [['integer', { min: 0, max: 9 }]], values: [0, '7', 9, 10, -1, 1.5, ''] },
  day: {
    column: { type: 'date' },
    rules: [['date', { format: 'dd/MM/yyyy', min: '01/04/2025' }]],
    values: ['03/04/2025', '04/03/2025', '25/04/2025', '31/04/2025', ''],
  },
  word: {
    column: { type: 'varchar', length: 20 },
    rules: [['trim'], ['required'], ['string', { min: 2 }]],
    values: [' a ', 'ab', ' abc ', '', null],
  },
  slot: {
    column: { type: 'time' },
    rules: [
      ['match', { pattern: /^\d\d:\d\d$/ }],
      ['compare', { compareValue: '10:00', operator: '<=' }],
    ],
    values: ['09:30', '10:00', '10:01', '9:30', '09:30:15'],
  },
  zip: {
    column: { type: 'int' },
    rules: [['match', { pattern: /^\d{5}$/ }]],
    values: ['12345', 54321, '01234', '123'],
  },
  fee: {
    column: { type: 'decimal', precision: 6, scale: 2 },
    rules: [[(_value, { model }) => model.value > 0]],
    values: ['0.001', 0.005, 2, 0],
  },
  flag: {
    column: { type: Boolean },
    rules: [['boolean'], ['compare', { compareValue: true }]],
    values: [true, '1', 1, false, '0'],
  },
};

const tables = fc.record({
  kind: fc.constantFrom(...Object.keys(KINDS)),
  low: fc.constantFrom({}, { default: 4 }, { default: 4, insert: false }, { update: false }, { select: false }),
  high: fc.constantFrom({}, { default: 6 }),
  isOpaque: fc.boolean(),
  infer: fc.constantFrom(false, 'exact'),
});

/** Each writes to the row with this code, or makes it. */
const PATHS = {
  save: async (rows, code, values) =>
    rows.save({ ...(await rows.findOne({ select: { id: true }, where: { code } })), code, ...values }),
  loaded: async (rows, code, values) =>
    rows.save(Object.assign((await rows.findOneBy({ code })) ?? rows.create({ code }), values)),
  insert: (rows, code, values) => rows.insert({ code, ...values }),
  upsert: (rows, code, values) =>
    rows
      .createQueryBuilder()
      .insert()
      .values({ code, ...values })
      .orUpdate(['code', ...Object.keys(values)], ['code'])
      .updateEntity(false)
      .execute(),
  update: (rows, code, values) => rows.update({ code }, { code, ...values }),
  updateMany: (rows, code, values) => rows.update({ code: In([code, 'a']) }, { note: 'many', ...values }),
  increment: (rows, code, { low = 1 }) =>
    rows.increment({ code }, rows.metadata.findColumnWithPropertyName('low').isUpdate ? 'low' : 'high', low),
  decrement: (rows, code, { high = 1 }) => rows.decrement({ code }, 'high', high),
  softDelete: (rows, code) => rows.softDelete({ code }).then(() => rows.restore({ code })),
  inTransaction: (rows, code, values) =>
    rows.manager.transaction((manager) => manager.update(rows.target, { code }, { code, ...values })),
};

const write = fc.record({
  path: fc.constantFrom(...Object.keys(PATHS)),
  code: fc.constantFrom('a', 'b', 'c'),
  given: fc.record({ value: fc.nat(), low: fc.nat(9), high: fc.nat(9) }, { requiredKeys: [] }),
});

// InnoDB may pick a victim among transactions that wait for each other's index entries, with or without validation.
const isDeadlock = (error) => error.code === 'ER_LOCK_DEADLOCK' || error.code === '40P01';

describeDatabases('after any accepted write, the row passes its rules', (database) => {
  test('for random columns, values and paths, also side by side', async () => {
    const tally = { accepted: 0, refused: 0 };
    const rounds = fc.array(fc.array(write, { minLength: 1, maxLength: 3 }), { minLength: 10, maxLength: 14 });
    const property = fc.asyncProperty(tables, rounds, async ({ kind, low, high, isOpaque, infer }, program) => {
      const { column, rules, values } = KINDS[kind];
      const inOrder =
        isOpaque && low.select !== false
          ? [(value, { model }) => value >= (model.low ?? 0)]
          : ['compare', { compareAttribute: 'low', operator: '>=' }];
      const Thing = entity(
        'Thing',
        {
          code: { ...text, unique: true },
          note: text,
          value: { ...column, nullable: true },
          low: { ...int, ...low },
          high: { ...int, ...high },
          gone: deleteDate,
        },
        [...rules.map((rule) => ['value', ...rule]), ['high', ...inOrder], ['code', 'unique']],
      );
      const dataSource = await database.open([Thing], { validation: { infer } });
      const things = dataSource.getRepository<any>(Thing);
      for (const round of program) {
        const writes = round.map(async ({ path, code, given }) => {
          try {
            await PATHS[path](
              things,
              code,
              'value' in given ? { ...given, value: values[given.value! % values.length] } : { ...given },
            );
            tally.accepted += 1;
          } catch (error) {
            if (!(error instanceof ValidationError) && !isDeadlock(error)) throw error;
            tally.refused += 1;
          }
        });
        await Promise.all(writes);
        const { findings } = await audit(dataSource);
        const rows = await dataSource.query('SELECT * FROM thing');
        expect(findings.length > 0 ? { findings, round, rows } : 'valid').toBe('valid');
      }
      await database.closeAll();
    });
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 12),
      numRuns: Number(process.env.RUNS ?? 12),
      endOnFailure: true,
    });
    expect(Math.min(tally.accepted, tally.refused)).toBeGreaterThan(40);
  }, 600_000);

  test('and a write whose row would pass is accepted', async () => {
    const change = fc.record({
      path: fc.constantFrom('save', 'loaded', 'upsert', 'update'),
      values: fc.record({ low: fc.nat(9), high: fc.nat(9) }, { requiredKeys: [] }),
    });
    const property = fc.asyncProperty(
      tables,
      fc.array(change, { minLength: 8, maxLength: 12 }),
      async ({ low }, changes) => {
        const columns = {
          code: { ...text, unique: true },
          low: { ...int, default: 4, ...low },
          high: { ...int, default: 6 },
        };
        // The twin has no rules, so it shows which row each write leaves.
        const [Thing, Twin] = [
          entity('Thing', columns, [['high', 'compare', { compareAttribute: 'low', operator: '>=' }]]),
          entity('Twin', columns),
        ];
        const dataSource = await database.open([Thing, Twin]);
        for (const { path, values } of changes) {
          const apply = (target) => PATHS[path](dataSource.getRepository(target), 'a', { ...values });
          await dataSource.query('DELETE FROM twin');
          await dataSource.query('INSERT INTO twin (id, code, low, high) SELECT id, code, low, high FROM thing');
          await apply(Twin);
          const [twin] = await dataSource.query('SELECT low, high FROM twin');
          const isRefused = await apply(Thing).then(
            () => false,
            (error) => error instanceof ValidationError || Promise.reject(error),
          );
          // An update that matches no row is judged on its values alone.
          if (twin)
            expect({ path, values, low, isRefused }).toEqual({ path, values, low, isRefused: twin.high < twin.low });
        }
        await database.closeAll();
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 12),
      numRuns: Number(process.env.RUNS ?? 8),
      endOnFailure: true,
    });
  }, 600_000);
});
