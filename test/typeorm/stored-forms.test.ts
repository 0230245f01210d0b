import { audit, validate, ValidationError } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { entity, int, make, stored, text } from '../support/entities';
import { codesOf, refusedCodes } from '../support/issues';

const decimal = { type: 'decimal', precision: 8, scale: 2 };
const ALL = ['sqlite', 'postgres', 'mariadb'];
const SERVERS = ['postgres', 'mariadb'];

/** A column, a rule, a value that it takes and one that it refuses, and where. */
const PAIRS: [string, object, any[], unknown, unknown, string[]?][] = [
  [
    'own words in a boolean column',
    { type: Boolean },
    ['boolean', { trueValue: 'yes', falseValue: 'no' }],
    'yes',
    'ja',
  ],
  ['a number that a boolean column loses', { type: Boolean }, ['in', { range: [1, 5] }], 1, 5],
  ['a boolean in a text column', text, ['boolean', { strict: true }], true, 'maybe'],
  ['a boolean in a decimal column', decimal, ['boolean'], 1, 2],
  ['a strict comparison with a decimal', decimal, ['compare', { compareValue: 5, operator: '===' }], 5, 6],
  ['a pattern for a decimal', decimal, ['match', { pattern: /^\d+(?:\.\d)?$/ }], '1.5', '1.55'],
  ['digits whose zeros an integer loses', int, ['match', { pattern: /^\d{5}$/ }], '12345', '01234'],
  ['text for an integer', int, ['string'], '5', 5],
  ['a forbidden number as text', int, ['compare', { compareValue: 5, operator: '!==' }], '6', '5'],
  ['a strict range in a text column', text, ['in', { range: [1, 2], strict: true }], 1, 3],
  ['text for a timestamp', { type: Date }, ['string'], '2025-01-02T10:00:00Z', 'soon'],
  ['a timestamp that would be lost', { type: Date }, ['required'], '2025-01-02 10:00', 'soon'],
  [
    'a day in a timestamp column',
    { type: Date },
    ['in', { range: ['2025-01-02T00:00:00Z'] }],
    '2025-01-02T00:00:00Z',
    '5',
  ],
  ['a Date in a text column', { ...text, length: 40 }, ['date'], new Date('2025-01-02T00:00Z'), '2025-02-30'],
  ['hours and minutes', { type: 'time' }, ['match', { pattern: /^\d\d:\d\d$/ }], '10:00', '10:00:30'],
  ['a slot', { type: 'time' }, ['in', { range: ['9:00', '10:00'] }], '9:00', '11:00'],
  ['numbers in a joined list', { type: 'simple-array' }, ['each', { rule: ['boolean'] }], [true, false], [2]],
  ['an item that a comma splits', { type: 'simple-array' }, ['list', { max: 1 }], ['a'], ['a,b']],
  ['a list that is stored empty', { type: 'simple-array' }, ['required'], ['a'], ['']],
  ['padded text', { type: 'char', length: 5 }, ['in', { range: ['ab', 'cde'] }], 'ab', 'a', SERVERS],
  ['a fraction that an integer rounds', int, ['in', { range: [1, 1.5] }], 1, 1.5, ['mariadb']],
  ['a boolean as money', { type: 'money' }, ['boolean'], 1, 2, ['postgres']],
  ['a single address as a subnet', { type: 'inet' }, ['ip', { subnet: true }], '10.0.0.1/32', '10.0.0.1', ['postgres']],
  ['text for a list of integers', { ...int, array: true }, ['each', { rule: ['string'] }], ['1'], [1], ['postgres']],
];

const RULES = [
  ['required', { requiredValue: 1, strict: true }],
  ['boolean'],
  ['boolean', { trueValue: 1, falseValue: 0, strict: true }],
  ['integer'],
  ['number', { scale: 1 }],
  ['string', { min: 3 }],
  ['string', { max: 3 }],
  ['in', { range: ['1', '1.50', 5], strict: true }],
  ['in', { range: [1, 5], not: true }],
  ['compare', { compareValue: '5', type: 'string' }],
  ['compare', { compareValue: 0, operator: '>' }],
];
const VALUES = [0, 1, '1', 5, '005', ' 5', 1.5, '1.50', 0.001, true, 'ab '];

describeDatabases('a value that its column gives back in another form', (database) => {
  async function open(column, rules, validation?) {
    const Item = entity(
      'Item',
      { value: { ...column, nullable: true } },
      rules.map((rule) => ['value', ...rule]),
    );
    const dataSource = await database.open([Item], { validation });
    return { Item, dataSource, items: dataSource.getRepository<any>(Item) };
  }

  const pairs = PAIRS.filter(([, , , , , only = ALL]) => only.includes(database.name));
  test.each(pairs.map((pair) => pair.slice(0, 5)))('%s', async (_, column, rule, good, bad) => {
    const { dataSource, items } = await open(column, [rule]);
    await items.save({ value: good });
    await expect(items.save({ value: bad })).rejects.toThrow(ValidationError);
    const loaded = await items.findOneBy({ id: 1 });
    expect(codesOf(await validate(loaded))).toEqual({});
    await items.save(loaded);
    expect(await audit(dataSource)).toMatchObject({ findings: [] });
    expect(await items.count()).toBe(1);
  });

  test.each([int, { type: 'bigint' }, decimal, { type: 'float' }, { type: Boolean }, text])(
    'passes once loaded, whichever rule took it: %j',
    async (column) => {
      const scenarios = RULES.map(([alias, options], at) => [alias, { ...(options as object), on: `rule${at}` }]);
      const { items } = await open(column, scenarios);
      let accepted = 0;
      for (const at of RULES.keys()) {
        const scenario = `rule${at}`;
        await items.query('DELETE FROM item');
        for (const value of VALUES) await items.save({ value }, { scenario, transaction: false }).catch(() => {});
        for (const item of await items.find()) {
          expect([RULES[at], item.value, codesOf(await validate(item, { scenario }))]).toEqual([
            RULES[at],
            item.value,
            {},
          ]);
          accepted += 1;
        }
      }
      expect(accepted).toBeGreaterThan(15);
    },
  );

  test('still fails where no form of the stored value would pass', async () => {
    const { dataSource } = await open(decimal, [['compare', { compareValue: 5, operator: '===' }]]);
    await dataSource.query('INSERT INTO item (value) VALUES (5), (5.01)');
    expect((await audit(dataSource)).findings).toMatchObject([{ key: { id: 2 } }]);
  });

  test.each([
    [{ type: 'simple-enum', enum: ['a', 'b'] }, ['required'], 'NULL'],
    [{ type: 'time' }, ['compare', { compareValue: '10:00', operator: '>' }], "'09:00:00'"],
    [{ type: 'time' }, ['match', { pattern: /^\d\d:00$/ }], "'09:30:00'"],
    [{ type: 'date' }, ['match', { pattern: /^2025/ }], "'2019-01-02'"],
    [{ type: 'date' }, ['required', { requiredValue: '2025-01-02' }], "'2019-01-02'"],
    [int, ['compare', { compareValue: '5', operator: '>', type: 'string' }], '5'],
    [int, ['in', { range: [5], not: true, strict: true }], '5'],
    [text, ['each', { rule: ['integer'] }], "'5'"],
  ])('is not excused by a form that means something else: %j %j', async (column, rule, sql) => {
    const { dataSource } = await open(column, [rule]);
    await dataSource.query(`INSERT INTO item (value) VALUES (${sql})`);
    expect((await audit(dataSource)).findings).toHaveLength(1);
  });

  test('is refused for an enum where it is an object that cannot be written as text', async () => {
    const { items } = await open({ type: 'simple-enum', enum: ['a', 'b'] }, [['in', { range: ['a', 'b'] }]]);
    expect(await refusedCodes(items.insert({ value: { toString: 1 } }))).toEqual({ value: ['in'] });
  });

  test('is still required where an enum is left out', async () => {
    const { items } = await open({ type: 'simple-enum', enum: ['a', 'b'] }, [['required']]);
    expect(await refusedCodes(items.insert({}))).toEqual({ value: ['required'] });
  });

  test('passes a pattern for the text that its date rule has converted', async () => {
    const { items } = await open({ type: 'date' }, [
      ['match', { pattern: /\// }],
      ['date', { format: 'dd/MM/yyyy' }],
    ]);
    await items.save({ value: '03/04/2025' });
    expect(codesOf(await validate(await items.findOneBy({ id: 1 })))).toEqual({});
  });

  test('is ordered against a time in another column', async () => {
    const Shift = entity('Shift', { opens: { type: 'time' }, closes: { type: 'time' } }, [
      ['closes', 'compare', { compareAttribute: 'opens', operator: '>' }],
    ]);
    const shifts = (await database.open([Shift])).getRepository(Shift);
    await shifts.save({ opens: '08:00', closes: '09:00' });
    for (const opens of ['09:00', '10:00'])
      expect(await refusedCodes(shifts.update(1, { opens }))).toEqual({ closes: ['compare'] });
    expect((await shifts.update(1, { opens: '08:59' })).affected).toBe(1);
  });

  test('is not excused in the loaded form where it is new', async () => {
    const { items } = await open({ type: Date }, [['string']]);
    expect(await refusedCodes(items.save({ value: new Date(0) }))).toEqual({ value: ['string'] });
  });

  test('is judged as given where a later filter makes another of it', async () => {
    const { Item, dataSource, items } = await open({ type: Boolean }, [
      ['in', { range: ['on', 'off'] }],
      ['filter', { filter: (value) => value === 'on' }],
    ]);
    await items.save({ value: 'on' });
    expect(await stored(dataSource, Item, 'value')).toEqual([true]);
  });

  test('equals the same number in another column', async () => {
    const Pair = entity('Pair', { left: decimal, right: decimal }, [
      ['left', 'compare', { compareAttribute: 'right', operator: '===' }],
    ]);
    const pairs = (await database.open([Pair])).getRepository(Pair);
    await pairs.save({ left: 5, right: 5 });
    await pairs.update(1, { left: 5 });
    expect(await refusedCodes(pairs.update(1, { left: 6 }))).toEqual({ left: ['compare'] });
  });
});

describeDatabases(
  'code that reads the model sees a value as it will be stored',
  (database) => {
    async function open(rules) {
      const Item = entity('Item', { price: { ...decimal, nullable: true }, note: text }, rules);
      const dataSource = await database.open([Item]);
      return { Item, dataSource, items: dataSource.getRepository<any>(Item) };
    }

    test.each([
      ['a when function', ['required', { when: (model) => Number(model.price) === 0 }]],
      ['a when object', ['required', { when: { price: 0 } }]],
      ['a custom rule', [(_note, { model }) => model.price > 0, { skipOnEmpty: false }]],
      ['an asynchronous one', [async (_note, { model }) => (await null, model.price > 0), { skipOnEmpty: false }]],
    ])('in %s', async (_, rule) => {
      const { Item, items } = await open([['note', ...rule]]);
      const item = make(Item, { price: 0.005 });
      await items.save(item);
      expect(Object.getOwnPropertyDescriptor(item, 'price')).toMatchObject({ value: 0.005, writable: true });
      for (const write of [
        () => items.save(make(Item, { price: 0.004 })),
        () => items.insert({ price: 0.004 }),
        () => items.update(item.id, { price: 0.004 }),
      ])
        expect(Object.keys(await refusedCodes(write()))).toEqual(['note']);
    });

    test('gives the value back after a rule has thrown, and keeps what a rule assigns', async () => {
      const { Item, items } = await open([
        ['note', (note, { model }) => (note === 'free' ? void (model.price = 0) : JSON.parse(note))],
      ]);
      const [broken, free] = ['{', 'free'].map((note) => make(Item, { price: 1.234, note }));
      await expect(items.save(broken)).rejects.toThrow('JSON');
      await items.save(free);
      expect([broken.price, free.price]).toEqual([1.234, 0]);
    });

    test('does not make a rule count for an update that it never looked at', async () => {
      const { Item, dataSource, items } = await open([['note', (_note, { model }) => model.note !== 'bad']]);
      await dataSource.query("INSERT INTO item (note) VALUES ('bad')");
      await items.update(1, { price: 1.234 });
      expect(await stored(dataSource, Item, 'price')).toEqual(['1.23']);
    });
  },
  ['postgres', 'mariadb'],
);
