import fc from 'fast-check';
import { Column, Entity, JoinColumn, ManyToOne, PrimaryGeneratedColumn, VersionColumn } from 'typeorm';
import { addValidationListener, changesOf, load, Rule, validate, validateSync } from 'typeorm-rules';
import { stateOf } from '../../src/core/record/state';
import { describeDatabases } from '../support/databases';
import { formWith } from '../support/models';
import { refusesOptions, verdicts } from './support';

const FLOW = { initial: ['new'], allowed: { new: ['paid', 'cancelled'], paid: ['shipped', null] } };

function codeOf(alias, options, old, value) {
  const model = formWith([['field', alias, options]], { field: value });
  stateOf(model).stored = { field: old };
  return validateSync(model).issues[0]?.code ?? 'valid';
}

describe('transition', () => {
  describe('on a new record', () => {
    verdicts('transition', FLOW, { valid: ['new', undefined, null, ''], transition: ['paid', 'NEW', ['new'], {}] });
    verdicts('transition', { allowed: {} }, { valid: ['anything'] });
  });

  test.each([
    ['new', 'paid', 'valid'],
    ['new', 'shipped', 'transition'],
    ['paid', 'new', 'transition'],
    ['shipped', 'shipped', 'valid'],
    ['shipped', 'paid', 'transition'],
    ['unheard of', 'unheard of', 'valid'],
    ['constructor', 'paid', 'transition'],
    ['new', null, 'transition'],
    ['new', '', 'transition'],
    ['paid', null, 'valid'],
    [null, 'new', 'valid'],
    [null, 'shipped', 'transition'],
    ['new', undefined, 'valid'],
  ])('from %p to %p is %s', (old, value, code) => {
    expect(codeOf('transition', FLOW, old, value)).toBe(code);
  });

  test('takes numbers, booleans and null as states, also when a form sends them as text', () => {
    const options = { allowed: { 0: [1], false: [true], null: [5] }, initial: [0] };
    const moves = [
      [0, 1],
      [0, '1'],
      [1, '1'],
      [false, true],
      [null, 5],
      [1, 0],
      [true, false],
      [null, 0],
    ];
    expect(moves.map(([old, value]) => codeOf('transition', options, old, value) === 'valid')).toEqual([
      ...[true, true, true, true, true],
      ...[false, false, false],
    ]);
  });

  test('shows the stored value only in a message that asks for it', () => {
    const model = formWith([['a', 'transition', { ...FLOW, message: 'From {old} to {value}?' }]], { a: 'new' });
    stateOf(model).stored = { a: 'paid' };
    expect(validateSync(model).issues).toEqual([
      { path: ['a'], code: 'transition', message: 'From paid to new?', params: {} },
    ]);
  });

  refusesOptions('transition', [
    [{}, /"allowed" is required/],
    [{ allowed: { new: 'paid' } }, /a list for each value/],
    [{ allowed: new Map() }, /a list for each value/],
  ]);
});

describe('immutable', () => {
  verdicts('immutable', {}, { valid: ['a new record takes anything'] });

  test.each([
    [1, 1, 'valid'],
    [1, 2, 'immutable'],
    [1, null, 'immutable'],
    [null, 1, 'immutable'],
    [null, '', 'immutable'],
    [null, null, 'valid'],
    [1, undefined, 'valid'],
    [new Date(5), new Date(5), 'valid'],
    [{ a: [1] }, { a: [1] }, 'valid'],
    [['a'], [], 'immutable'],
  ])('from %p to %p is %s', (old, value, code) => {
    expect(codeOf('immutable', {}, old, value)).toBe(code);
  });

  refusesOptions('each', [[{ rule: ['immutable'] }, /an item has no stored value/]]);
});

describe('the version of a new record', () => {
  verdicts('version', {}, { valid: [undefined, '', 1, '7'], version: ['x', -5, 1.5, [1]] });
});

test.each([
  [3, 'valid'],
  ['3', 'valid'],
  [undefined, 'valid'],
  [null, 'valid'],
  [2, 'version'],
  [4, 'version'],
  [0, 'version'],
  ['x', 'version'],
])('version %p of a row at 3 is %s', (value, code) => {
  expect(codeOf('version', {}, 3, value)).toBe(code);
});

test.each([
  ['transition', FLOW],
  ['immutable', {}],
  ['version', {}],
])('%s throws on no pair of values, and passes a value that stays', (alias, options) => {
  const anything = fc.anything({ withBigInt: true, withDate: true, withNullPrototype: true, withMap: true });
  fc.assert(
    fc.property(fc.oneof(anything, fc.constant(NaN)), anything, (old, value) => {
      expect(['valid', alias]).toContain(codeOf(alias, options, old, value));
      expect(codeOf(alias, options, old, old)).toBe('valid');
    }),
    { seed: 20240229, numRuns: 300 },
  );
});

class Address {
  @Column('varchar', { nullable: true }) city: any;
}

@Entity()
class Buyer {
  @PrimaryGeneratedColumn() id: any;
}

@Entity()
class Purchase {
  @PrimaryGeneratedColumn() id: any;
  @Column('varchar') @Rule.transition(FLOW) status: any;
  @Column('integer') @Rule.immutable({ when: { status: ['paid', 'shipped'] } }) total: any;
  @VersionColumn({ type: 'integer' }) @Rule.version() version: any;
  @Column(() => Address) address: any;
  @ManyToOne(() => Buyer) @JoinColumn() buyer: any;
  notStored: any;
}

describeDatabases('a loaded record', (database) => {
  async function loaded(values = {}) {
    const { manager } = await database.open([Purchase, Buyer]);
    const buyer = await manager.save(Buyer, {});
    const { id } = await manager.save(Purchase, { status: 'new', total: 5, address: { city: 'Oslo' }, buyer });
    const purchase = await manager.findOneOrFail(Purchase, { where: { id }, relations: { buyer: true } });
    return { manager, purchase: Object.assign(purchase, values) };
  }

  const codesOf = async (model) => (await validate(model)).issues.map(({ code }) => code);

  test('is compared with what was loaded, and after a save with what was saved', async () => {
    const { manager, purchase } = await loaded({ status: 'shipped', total: 6 });
    expect(await codesOf(purchase)).toEqual(['transition', 'immutable']);
    await manager.save(Object.assign(purchase, { status: 'paid', total: 5 }));
    expect(await codesOf(Object.assign(purchase, { status: 'shipped' }))).toEqual([]);
  });

  test('takes the version from a hidden field, and refuses a stale one', async () => {
    const { manager, purchase } = await loaded({ total: 6 });
    await manager.save(purchase);
    load(purchase, { version: '2' });
    expect(await codesOf(purchase)).toEqual([]);
    load(purchase, { version: '1' });
    expect((await validate(purchase)).errors).toEqual({
      version: ['This record has changed since you opened it. Reload it and make your changes again.'],
    });
  });

  test('shows its stored values to listeners, and a new record has none', async () => {
    const { purchase } = await loaded({ total: 6 });
    const seen: unknown[] = [];
    for (const model of [purchase, Object.assign(new Purchase(), { total: 6 })]) {
      addValidationListener(model, 'afterValidate', ({ old }) => void seen.push([old('total'), old('address.city')]));
      await validate(model);
    }
    expect(seen).toEqual([
      [5, 'Oslo'],
      [undefined, undefined],
    ]);
  });

  test('lists its changed columns until it is saved', async () => {
    const { manager, purchase } = await loaded({ notStored: 1 });
    purchase.buyer = { id: purchase.buyer.id };
    expect(changesOf(purchase)).toEqual({});
    Object.assign(purchase, { total: 6, buyer: null }).address.city = 'Bergen';
    expect(changesOf(purchase)).toEqual({
      total: { old: 5, new: 6 },
      buyer: { old: expect.objectContaining({ id: 1 }), new: null },
      'address.city': { old: 'Oslo', new: 'Bergen' },
    });
    await manager.save(purchase);
    expect(changesOf(purchase)).toEqual({});
  });

  test('unlike one without rules, whose stored values nothing keeps', async () => {
    const { purchase } = await loaded();
    expect(() => changesOf(purchase.buyer)).toThrow(/Buyer: changesOf\(\) needs an entity/);
  });

  test('unlike a new one, whose changes are all its values', async () => {
    await loaded();
    expect(changesOf(Object.assign(new Purchase(), { total: 1 }))).toEqual({ total: { old: undefined, new: 1 } });
  });
});
