import { audit, load, validate } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import { inputIn } from '../forms/markup';
import { describeDatabases } from '../support/databases';
import { entity, make, stored } from '../support/entities';
import { codesOf, refusedCodes } from '../support/issues';

const decimal = (scale, more = {}) => ({ type: 'decimal', precision: 12, scale, nullable: true, ...more });
const positive = { compareValue: 0, operator: '>' };

class Decimal {
  constructor(readonly digits) {}
  toString() {
    return String(this.digits);
  }
}
const asDecimal = { to: (value) => value && String(value), from: (text) => text && new Decimal(text) };

async function openWith(database, columns, rules) {
  const Item = entity('Item', columns, rules);
  const dataSource = await database.open([Item]);
  const items = dataSource.getRepository(Item);
  const amounts = async () => (await stored(dataSource, Item, 'amount')).map((amount) => Number(String(amount)));
  const findings = async () => (await audit(dataSource)).findings;
  return { Item, items, amounts, findings };
}

describeDatabases(
  'a column that rounds',
  (database) => {
    test('refuses on every write path a value that would be stored as zero', async () => {
      const { items, amounts } = await openWith(database, { amount: decimal(2) }, [['amount', 'compare', positive]]);
      const { id } = await items.save({ amount: '0.005' });
      const amount = '0.004';
      for (const write of [
        () => items.save({ amount }),
        () => items.save({ id, amount }),
        () => items.insert({ amount }),
        () => items.upsert({ id, amount }, ['id']),
        () => items.update(id, { amount }),
      ]) {
        expect(await refusedCodes(write())).toEqual({ amount: ['compare'] });
      }
      expect(await amounts()).toEqual([0.01]);
    });

    test("accepts a value that is stored within bounds, and leaves the caller's as it is", async () => {
      const { Item, items, amounts } = await openWith(database, { amount: decimal(2) }, [
        ['amount', 'number', { max: 100 }],
      ]);
      const item = make(Item, { amount: 100.004 });
      expect((await validate(item)).valid).toBe(true);
      await items.save(item);
      expect([item.amount, await amounts()]).toEqual([100.004, [100]]);
      expect(await refusedCodes(items.save({ amount: 100.005 }))).toEqual({ amount: ['number.tooBig'] });
    });

    test('rounds both sides of a comparison', async () => {
      const { items } = await openWith(database, { low: decimal(1), amount: decimal(1) }, [
        ['amount', 'compare', { compareAttribute: 'low', operator: '>' }],
      ]);
      expect(await refusedCodes(items.save({ low: '1.96', amount: '2.04' }))).toEqual({ amount: ['compare'] });
    });

    test.each([
      ['integer', {}, { type: 'int' }, 1.5, 'integer'],
      ['integer', {}, decimal(0), '1.5', 'integer'],
      ['in', { range: [1, 2] }, { type: 'int' }, 1.4, 'in'],
      ['in', { range: [0], not: true }, decimal(2), '0.001', 'in'],
      ['in', { range: ['5'], not: true }, { type: 'int' }, '5.00', 'in'],
      ['number', { scale: 2 }, decimal(2), '1.005', 'number.tooPrecise'],
      ['match', { pattern: /^\d\.\d\d$/ }, decimal(2), '1.005', 'match'],
      ['number', { locale: 'de', min: '0.004' }, decimal(2), '0,004', 'number.tooSmall'],
    ])('%s %j on %j refuses %p', async (alias, options, column, amount, code) => {
      const { items } = await openWith(database, { amount: column }, [['amount', alias, options]]);
      expect(await refusedCodes(items.save({ amount }))).toEqual({ amount: [code] });
    });

    test('shows a custom rule the stored value, and a filter the given one', async () => {
      const seen: unknown[] = [];
      const { items, amounts } = await openWith(database, { amount: decimal(2) }, [
        ['amount', 'filter', { filter: (value) => value * 10 }],
        ['amount', (value, { get }) => void seen.push(value, get('amount'))],
      ]);
      await items.save({ amount: 0.0625 });
      expect([seen, await amounts()]).toEqual([[0.63, 0.63], [0.63]]);
    });

    test('judges single precision', async () => {
      const type = database.name === 'postgres' ? 'real' : 'float';
      const { items } = await openWith(database, { amount: { type } }, [
        ['amount', 'number', { min: 0.1 }],
        ['amount', 'compare', { compareValue: 1, operator: '<' }],
      ]);
      await items.save({ amount: 0.1 });
      expect(await refusedCodes(items.save({ amount: 0.99999999 }))).toEqual({ amount: ['compare'] });
    });

    test('rounds a decimal object too', async () => {
      const { items } = await openWith(database, { amount: decimal(2, { transformer: asDecimal }) }, [
        ['amount', 'compare', positive],
      ]);
      await items.save({ amount: new Decimal('0.01') });
      expect(await refusedCodes(items.save({ amount: new Decimal('0.001') }))).toEqual({ amount: ['compare'] });
    });
  },
  ['postgres', 'mariadb'],
);

describeDatabases('a stored number', (database) => {
  test.each([
    ['integer', { max: 5 }, decimal(2), 5, 5],
    ['in', { range: ['1.5', '2'] }, decimal(2), '1.5', 1.5],
    ['compare', { compareValue: '1.5' }, decimal(2), '1.5', 1.5],
    ['number', { scale: 1 }, decimal(3), '1.5', 1.5],
    ['number', { min: 1 }, decimal(2, { transformer: asDecimal }), new Decimal('5.25'), 5.25],
    ['integer', {}, decimal(2, { transformer: asDecimal }), new Decimal(5), 5],
    ['number', { locale: 'de' }, decimal(3), '1,234', 1.234],
    ['number', { locale: 'de' }, decimal(2), '1.234,5', 1234.5],
    ['number', { locale: 'de' }, { type: 'varchar' }, '1,234', 1.234],
    ['number', { locale: 'de' }, decimal(3, { transformer: asDecimal }), new Decimal('1.234'), 1.234],
  ])('passes %s %j on %j when it is loaded and saved again', async (alias, options, column, amount, expected) => {
    const { Item, items, amounts, findings } = await openWith(database, { amount: column }, [
      ['amount', alias, options],
    ]);
    const item = make(Item, { amount });
    expect(codesOf(await validate(item))).toEqual({});
    const { id } = await items.save(item);
    const row = await items.findOneBy({ id });
    expect(codesOf(await validate(row))).toEqual({});
    await items.save(row);
    await items.save({ ...row });
    expect([await amounts(), await findings()]).toEqual([[expected], []]);
  });

  test('is replaced by typed text that looks the same and means another number', async () => {
    const { items, amounts } = await openWith(database, { amount: decimal(3) }, [
      ['amount', 'number', { locale: 'de' }],
    ]);
    const row = await items.findOneBy({ id: (await items.save({ amount: 1.5 })).id });
    load(row, { amount: '1.500' });
    await items.save(row);
    expect(await amounts()).toEqual([1500]);
  });

  test('is read in its locale by update(), insert() and upsert()', async () => {
    const { items, amounts } = await openWith(database, { id: { type: 'int', primary: true }, amount: decimal(3) }, [
      ['amount', 'number', { locale: 'de' }],
    ]);
    await items.insert([1, 2, 3].map((id) => ({ id, amount: '1,111' })));
    await items.update(2, { amount: '2,222' });
    await items.upsert({ id: 3, amount: '3.333' }, ['id']);
    expect(await amounts()).toEqual([1.111, 2.222, 3333]);
  });

  test('is judged as a transformer that keeps cents will round it', async () => {
    const transformer = { to: (value) => Math.round(value * 100), from: (cents) => cents / 100 };
    const { items, amounts } = await openWith(database, { amount: { type: 'int', transformer } }, [
      ['amount', 'number', { max: 19.99 }],
      ['amount', 'compare', positive],
    ]);
    await items.save({ amount: 19.99 });
    expect(await refusedCodes(items.save({ amount: 0.004 }))).toEqual({ amount: ['compare'] });
    expect(await refusedCodes(items.save({ amount: 'abc' }))).toEqual({ amount: ['number'] });
    expect(await amounts()).toEqual([19.99]);
  });

  test('gets text without its padding from load()', async () => {
    const { Item } = await openWith(database, { amount: decimal(2) }, [['amount', 'number']]);
    const item = make(Item);
    load(item, { amount: ' −１.５０ ' });
    expect(item.amount).toBe('-1.50');
  });
});

describeDatabases(
  'a FLOAT',
  (database) => {
    test('is judged by the six digits that are read back', async () => {
      const { items, amounts } = await openWith(database, { amount: { type: 'float' } }, [
        ['amount', 'number', { max: 1234.567 }],
      ]);
      await items.save({ amount: 1234.564 });
      expect(await refusedCodes(items.save({ amount: 1234.567 }))).toEqual({ amount: ['number.tooBig'] });
      expect(await amounts()).toEqual([1234.56]);
    });
  },
  ['mariadb'],
);

describeDatabases(
  'PostgreSQL',
  (database) => {
    test('money is judged by its amount, and written back as it was loaded', async () => {
      const { items, findings } = await openWith(database, { amount: { type: 'money' } }, [
        ['amount', 'number', { min: -2000, max: 2000 }],
      ]);
      await items.save([{ amount: '1200.50' }, { amount: -1200.5 }]);
      const rows = await items.save(await items.find());
      await items.insert({ amount: rows[0].amount });
      expect(await findings()).toEqual([]);
      expect(await refusedCodes(items.save({ amount: '-$2,000.01' }))).toEqual({ amount: ['number.tooSmall'] });
      expect(await refusedCodes(items.save({ amount: '1,5' }))).toEqual({ amount: ['number'] });
    });

    test('a form shows loaded money as a number, and typed text as it is', async () => {
      const { items } = await openWith(database, { amount: { type: 'money' } }, [['amount', 'number']]);
      await items.save({ amount: -1200.5 });
      const item = (await items.findOneBy({ id: 1 }))!;
      const shown = () => inputIn(new ActiveForm({ id: 'form' }).field(item, 'amount')).value;
      expect(shown()).toBe('-1200.50');
      load(item, { amount: '12 dollars' });
      expect(shown()).toBe('12 dollars');
    });

    test('the items of an array are rounded', async () => {
      const { items } = await openWith(database, { amount: decimal(2, { array: true }) }, [
        ['amount', 'each', { rule: ['compare', positive] }],
      ]);
      expect(await refusedCodes(items.save({ amount: [1, 0.001] }))).toEqual({ 'amount.1': ['compare'] });
    });
  },
  ['postgres'],
);
