import {
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Tree,
  TreeParent,
} from 'typeorm';
import { addValidationListener, issuesOf, Rule, setScenario, validate } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { make, stored } from '../../support/entities';
import { codesOf, refusal, refusedCodes } from '../../support/issues';

class Address {
  @Column('varchar', { nullable: true })
  @Rule.trim()
  @Rule.required()
  city!: string;

  @Column('varchar', { nullable: true })
  @Rule.default({ value: '0000' })
  @Rule.match({ pattern: /^\d{4}$/ })
  zip!: string;
}

@Entity()
class Customer {
  @PrimaryGeneratedColumn() id!: number;

  @Column('varchar')
  @Rule.required()
  name!: string;

  @Column(() => Address)
  address!: Address;

  @OneToMany(() => Order, (order) => order.customer)
  orders!: Order[];
}

@Entity('orders')
class Order {
  @PrimaryGeneratedColumn() id!: number;

  @Column('varchar', { nullable: true })
  @Rule.required({ on: 'checkout' })
  @Rule.unique({ targetAttribute: ['code', 'customer'] })
  code!: string;

  @ManyToOne(() => Customer, (customer) => customer.orders, { cascade: true })
  @Rule.exist()
  customer!: Customer;

  @OneToMany(() => Line, (line) => line.order, { cascade: true })
  @Rule.nested({ on: 'preview' })
  lines!: Line[];
}

@Entity()
class Line {
  @PrimaryGeneratedColumn() id!: number;

  @Column('int')
  @Rule.required()
  @Rule.integer({ max: 2 })
  @Rule.exist({ targetRelation: 'order' })
  orderId!: number;

  @ManyToOne(() => Order, (order) => order.lines, { orphanedRowAction: 'delete' })
  @JoinColumn({ name: 'orderId' })
  @Rule.required()
  order!: Order;

  @Column('varchar')
  @Rule.trim()
  @Rule.required()
  @Rule.string({ min: 5, on: 'strict' })
  @Rule.unique({ targetAttribute: ['orderId', 'sku'] })
  sku!: string;
}

const address = { city: 'Graz', zip: '8010' };
const lines = (...skus) => skus.map((sku) => ({ sku }));

describeDatabases('cascades', (database) => {
  let dataSource, manager;
  beforeEach(async () => ({ manager } = dataSource = await database.open([Customer, Order, Line])));

  test('report at their path, on the error and on each record', async () => {
    const order = { customer: { name: '', address }, lines: lines('a', 'b', ' ') };
    expect(await refusedCodes(manager.save(Order, [{}, order]))).toEqual({
      '1.customer.name': ['required'],
      '1.lines.2.sku': ['required'],
    });
    expect(codesOf({ issues: issuesOf(order) })).toEqual({
      'customer.name': ['required'],
      'lines.2.sku': ['required'],
    });
    expect(codesOf({ issues: issuesOf(order.lines[2]) })).toEqual({ sku: ['required'] });
    expect(await manager.count(Order)).toBe(0);
  });

  test('children of a new parent pass required and exist, and are unique per parent', async () => {
    expect(await refusedCodes(manager.save(Order, { lines: lines('a', 'b', 'a ') }))).toEqual({
      'lines.2.sku': ['unique'],
    });
    await manager.save(Order, [{ lines: lines('a', ' b') }, { lines: lines('a') }]);
    expect(await stored(dataSource, Line, 'sku')).toEqual(['a', 'b', 'a']);
  });

  test('a new child of a stored parent is checked against its stored siblings', async () => {
    const order = await manager.save(Order, { lines: lines('a') });
    order.lines.push({ sku: 'a' });
    expect(await refusedCodes(manager.save(Order, order))).toEqual({ 'lines.1.sku': ['unique'] });
  });

  test('a child that the same save deletes does not count', async () => {
    await manager.save(Order, { lines: lines('a') });
    await manager.save(Order, { id: 1, lines: lines('a') });
    expect(await stored(dataSource, Line, 'id')).toEqual([2]);
  });

  test('a child without a parent is refused, and either the key or the relation gives it one', async () => {
    const order = await manager.save(Order, {});
    expect(await refusedCodes(manager.save(Line, { sku: 'a' }))).toEqual({
      orderId: ['required'],
      order: ['required'],
    });
    expect(await refusedCodes(manager.save(Line, { sku: 'a', order: {} }))).toEqual({
      orderId: ['required'],
      order: ['required'],
    });
    await manager.save(Line, [
      { sku: 'a', order },
      { sku: 'b', orderId: order.id },
    ]);
    expect(await stored(dataSource, Line, 'orderId')).toEqual([1, 1]);
  });

  test('where key and relation disagree, the rules check the one that is written', async () => {
    await manager.save(Order, [{}, {}, {}]);
    expect(await refusedCodes(manager.save(Line, { sku: 'a', orderId: 1, order: { id: 3 } }))).toEqual({
      orderId: ['integer.tooBig'],
    });
    await manager.save(Line, { sku: 'a', orderId: 99, order: { id: 1 } });
    const line = await manager.findOne(Line, { where: { id: 1 }, relations: { order: true } });
    await manager.save(Object.assign(line, { orderId: 99 }));
    expect(await stored(dataSource, Line, 'orderId')).toEqual([1]);
    expect(await refusedCodes(manager.save(Line, { id: 1, orderId: 1, order: null }))).toEqual({
      orderId: ['required'],
      order: ['required'],
    });
    await manager.save(Line, { id: 1, orderId: 2, order: null });
    expect(await stored(dataSource, Line, 'orderId')).toEqual([2]);
  });

  test('a missing part of a key comes from the stored row, also a relation without a column property', async () => {
    const customer = await manager.save(Customer, { name: 'Ann', address });
    await manager.save(Order, [{ code: 'a', customer }, { code: 'b', customer }, { code: 'c' }]);
    expect(await refusedCodes(manager.save(Order, { id: 2, code: 'a' }))).toEqual({ code: ['unique'] });
    await manager.save(Order, { id: 3, code: 'a' });
    expect(await refusedCodes(manager.save(Order, { id: 3, customer }))).toEqual({ code: ['unique'] });
  });

  test('a child that moves to another parent without a cascade is checked there', async () => {
    await manager.save(Order, [{ code: 'a', customer: { name: 'Ann', address } }, { code: 'a' }, { code: 'b' }]);
    expect(await refusedCodes(manager.save(Customer, { id: 1, orders: [{ id: 1 }, { id: 2 }] }))).toEqual({
      'orders.1.code': ['unique'],
    });
    await manager.save(Customer, { id: 1, orders: [{ id: 2 }, { id: 3 }] });
    expect(await manager.countBy(Order, { customer: { id: 1 } })).toBe(2);
  });

  test('a bare key points at a row: its old faults do not matter, but it has to exist', async () => {
    await manager.save(Customer, { name: '' }, { validate: false });
    await manager.save(Order, { customer: { id: 1 } });
    expect(await refusedCodes(manager.save(Order, { customer: { id: 9 } }))).toMatchObject({ customer: ['exist'] });
  });

  test('each record keeps its own scenario', async () => {
    const order = { code: 'a', lines: [make(Line, { sku: 'a' }), make(Line, { sku: 'b' })] };
    setScenario(order.lines[1], 'strict');
    expect(await refusedCodes(manager.save(Order, order, { scenario: 'checkout' }))).toEqual({
      'lines.1.sku': ['string.tooShort'],
    });
  });

  test('a child that nested also reaches is validated once, and validate() agrees with save()', async () => {
    const heard = jest.fn();
    const stop = addValidationListener(Line, 'beforeValidate', heard);
    const order = make(Order, { lines: lines('a', 'a') });
    const error = await refusal(manager.save(order, { scenario: 'preview' }));
    stop();
    expect(heard).toHaveBeenCalledTimes(2);
    expect(codesOf(error)).toEqual({ 'lines.1.sku': ['unique'] });
    expect((await validate(order, { scenario: 'preview' })).issues).toEqual(error.issues);
  });

  test('children that a listener adds are validated too', async () => {
    const order = make(Order);
    addValidationListener(order, 'beforeValidate', () => void (order.lines = lines('a', '')));
    expect(await refusedCodes(manager.save(order))).toEqual({ 'lines.1.sku': ['required'] });
  });

  test("an embedded object's rules run on every path, and see the stored part", async () => {
    expect(await refusedCodes(manager.save(Customer, { name: 'Ann', address: { zip: 'x' } }))).toEqual({
      'address.city': ['required'],
      'address.zip': ['match'],
    });
    expect(await refusedCodes(manager.save(Customer, { name: 'Ann' }))).toEqual({ 'address.city': ['required'] });
    await manager.save(Customer, { name: 'Ann', address: { city: ' Graz ', zip: '8010' } });
    await manager.save(Customer, { id: 1, address: { city: ' Linz ' } });
    await manager.save(Customer, { id: 1, name: 'Anne' });
    expect(await stored(dataSource, Customer, 'address')).toEqual([{ city: 'Linz', zip: '8010' }]);
    expect(await refusedCodes(manager.update(Customer, 1, { address: { zip: 'x' } }))).toEqual({
      'address.zip': ['match'],
    });
    await manager.update(Customer, 1, { address: { city: ' Wels ' } });
    expect(await stored(dataSource, Customer, 'address')).toEqual([{ city: 'Wels', zip: '8010' }]);
  });
});

@Entity()
class Parcel {
  @PrimaryGeneratedColumn() id!: number;

  @Column({ type: Boolean }) isShipped!: boolean;

  @Column(() => Address)
  @Rule.nested({ when: { isShipped: true } })
  @Rule.unique({ targetAttribute: ['address.city', 'address.zip'] })
  address!: Address;
}

@Entity()
@Tree('materialized-path')
class Folder {
  @PrimaryGeneratedColumn() id!: number;

  @Column('varchar')
  @Rule.unique({ targetAttribute: ['name', 'parent'] })
  name!: string;

  @TreeParent() parent!: Folder;
}

@Entity()
class Region {
  @PrimaryColumn('varchar') code!: string;

  @ManyToOne(() => Region, { lazy: true })
  @Rule.required({ when: { code: 'child' } })
  @Rule.exist()
  parent!: Promise<Region>;
}

describeDatabases('other relations', (database) => {
  test("a nested rule decides when an embedded object's rules run, and its columns can be looked up", async () => {
    const { manager } = await database.open([Parcel]);
    await manager.save(Parcel, [
      { isShipped: false, address: {} },
      { isShipped: true, address: { city: 'Graz' } },
    ]);
    expect(await refusedCodes(manager.save(Parcel, { id: 1, isShipped: true }))).toEqual({
      'address.city': ['required'],
    });
    expect(await refusedCodes(manager.save(Parcel, { isShipped: true, address: { city: ' Graz' } }))).toEqual({
      address: ['unique'],
    });
  });

  test("a tree's own bookkeeping passes, with inferred rules too", async () => {
    const { manager } = await database.open([Folder], { validation: { infer: true } });
    const root = await manager.save(make(Folder, { name: 'a' }));
    await manager.save(make(Folder, { name: 'a', parent: root }));
    expect(await refusedCodes(manager.save(make(Folder, { name: 'a', parent: root })))).toEqual({ name: ['unique'] });
    expect(await manager.getTreeRepository(Folder).countDescendants(root)).toBe(2);
  });

  test('a lazy relation is read without being loaded', async () => {
    const { manager } = await database.open([Region]);
    const top = await manager.save(manager.create(Region, { code: 'top' }));
    const child = manager.create(Region, { code: 'child' });
    expect(await refusedCodes(manager.save(child))).toEqual({ parent: ['required'] });
    child.parent = Promise.resolve(make(Region, { code: 'nowhere' }));
    expect(await refusedCodes(manager.save(child))).toEqual({ parent: ['exist'] });
    child.parent = Promise.resolve(top);
    await manager.save(child);
    expect(await manager.countBy(Region, { parent: { code: 'top' } } as any)).toBe(1);
  });
});
