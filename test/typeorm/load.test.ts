import {
  Column,
  Entity,
  EntitySchema,
  Generated,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { defineRules, load, loadMultiple, Rule, setScenario } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { refusedCodes } from '../support/issues';

describe('load() by column, before any data source exists', () => {
  enum Level {
    Low,
    High,
  }
  class Address {
    @Column('int') @Rule.safe() zip;
    @Column('boolean') verified = false;
  }
  class Size {
    @Column('int') width;
  }
  @Entity()
  class Item {
    @PrimaryGeneratedColumn() id;
    @Column('varchar') @Generated('uuid') token;
    @Column('varchar') text;
    @Column('int') int;
    @Column('bigint') big;
    @Column('decimal') money;
    @Column('float') ratio;
    @Column('boolean') flag;
    @Column('date') day;
    @Column('simple-enum', { enum: Level }) level;
    @Column('simple-array') list;
    @Column('simple-json') json;
    @Column('int', { transformer: { to: Number, from: String } }) mapped;
    @Column('varchar') parentId;
    @ManyToOne(() => Item) parent;
    @Column(() => Address) address;
    @Column(() => Size) size;
  }
  defineRules<any>(Item, [
    [Object.keys(new Item()), 'safe'],
    ['text', 'integer'],
  ]);

  it.each([
    ['id', '5', undefined],
    ['token', 'x', undefined],
    ['text', '42', '42'],
    ['text', '', ''],
    ['int', '42', 42],
    ['int', 'abc', 'abc'],
    ['int', [], null],
    ['big', '42', '42'],
    ['money', '1.10', '1.10'],
    ['money', '', null],
    ['ratio', '0.5', 0.5],
    ['flag', ['0', '1'], true],
    ['flag', '', null],
    ['day', '2024-02-29', '2024-02-29'],
    ['day', '', null],
    ['level', '1', 1],
    ['level', '', null],
    ['list', { 4: 'b', 1: 'a' }, ['a', 'b']],
    ['list', '', []],
    ['json', ['', '1'], ['', '1']],
    ['json', { 0: 'a' }, { 0: 'a' }],
    ['mapped', '42', '42'],
    ['parentId', '', null],
    ['address', { zip: '7', verified: true }, { zip: 7, verified: false }],
    ['size', { width: '7', other: 1 }, { width: 7 }],
  ])('%s takes %j as %j', (name, value, expected) => {
    const item = new Item();
    load(item, { [name]: value });
    expect(item[name]).toEqual(expected);
  });

  it('makes the embedded class for a dotted name', () => {
    class Shop {
      @Column(() => Address) address;
    }
    defineRules(Shop, [['address.verified', 'safe']]);
    const shop = new Shop();
    load(shop, { 'Shop[address][verified]': 'on', 'Shop[address][zip]': '1' });
    expect([shop.address.constructor, shop.address]).toEqual([Address, { verified: true }]);
  });

  it('reads the columns of a schema for a plain object', () => {
    const target = new EntitySchema<any>({
      name: 'Row',
      columns: { id: { type: 'int', primary: true, generated: true }, n: { type: 'int' } },
    });
    defineRules(target, [[['id', 'n'], 'safe']]);
    const row = {};
    load(row, { Row: { id: '1', n: '2' } }, { target });
    expect(row).toEqual({ n: 2 });
  });
});

@Entity()
class Person {
  @PrimaryGeneratedColumn() id;
  @Column('varchar') @Rule.required() name = 'anonymous';
}

@Entity()
class Tag {
  @PrimaryColumn('varchar') @Rule.required() code;
  @Column('varchar', { default: '' }) @Rule.safe() note;
}

@Entity()
class Badge {
  @PrimaryColumn('varchar') @Rule.required() @Rule.unique() code;
  @Column('varchar', { default: '' }) @Rule.safe() note;
}

const cascade = { cascade: true };

@Entity()
class Cart {
  @PrimaryGeneratedColumn() id;
  @Column('int', { nullable: true }) @Rule.integer({ on: 'keys' }) buyerId;
  @ManyToOne(() => Person, cascade) buyer;
  @OneToMany(() => Line, (line) => line.cart, cascade) lines;
  @OneToMany(() => Seat, (seat) => seat.cart, cascade) seats;
  @OneToOne(() => Receipt, (receipt) => receipt.cart, cascade) receipt;
  @ManyToMany(() => Tag, cascade) @JoinTable() tags;
  @ManyToMany(() => Badge, cascade) @JoinTable() badges;
}
const relations = ['buyer', 'lines', 'seats', 'receipt', 'tags', 'badges'] as const;
defineRules(Cart, [
  [relations, 'safe', { on: 'keys' }],
  [relations, 'nested', { on: 'nested' }],
  [['buyer.id', 'buyer.name'], 'safe', { on: 'dotted' }],
]);

@Entity()
class Line {
  @PrimaryGeneratedColumn() @Rule.safe() id;
  @Column('varchar') @Rule.required() sku;
  @Column('int', { default: 5 }) price;
  @Column('int', { nullable: true }) @Rule.safe() cartId;
  @ManyToOne(() => Cart, (cart) => cart.lines, { orphanedRowAction: 'delete' }) @Rule.safe() cart;
}

@Entity()
class Seat {
  @PrimaryColumn('int') @Rule.safe() cartId;
  @PrimaryColumn('int') @Rule.required() number;
  @Column('varchar') @Rule.required() guest;
  @ManyToOne(() => Cart, (cart) => cart.seats) @Rule.safe() cart;
}

@Entity()
class Receipt {
  @PrimaryGeneratedColumn() id;
  @Column('varchar') @Rule.required() text;
  @OneToOne(() => Cart, (cart) => cart.receipt) @JoinColumn() cart;
}

describeDatabases('load() on stored records', (database) => {
  let manager;
  let theirs;
  const find = (id) =>
    manager.findOneOrFail(Cart, {
      where: { id },
      relations: Object.fromEntries(relations.map((name) => [name, true])),
      order: { lines: { id: 'ASC' }, seats: { number: 'ASC' } },
    });

  async function store(owner) {
    const cart = manager.create(Cart, {
      buyer: { name: owner },
      lines: [{ sku: `${owner}-1`, price: 9 }, { sku: `${owner}-2` }],
      seats: [{ number: 1, guest: owner }],
      receipt: { text: owner },
      tags: [{ code: owner }],
      badges: [{ code: owner }],
    });
    return find((await manager.save(cart)).id);
  }

  async function post(cart, scenario, body) {
    setScenario(cart, scenario);
    load(cart, body);
    return find((await manager.save(cart)).id);
  }

  /** Runs a test on a cart of its own, and then checks that nothing of the other cart has changed. */
  function withCart(title, test) {
    it(title, async () => {
      ({ manager } = await database.open([Person, Tag, Badge, Cart, Line, Seat, Receipt]));
      theirs = await store('them');
      await test(await store('me'));
      expect(await find(theirs.id)).toEqual(theirs);
    });
  }

  describe('without nested', () => {
    withCart('takes the key of a to-one and of a many-to-many relation, and no field', async (cart) => {
      const saved = await post(cart, 'keys', {
        buyer: { id: theirs.buyer.id, name: 'x' },
        tags: ['', 'me', { code: 'them', note: 'x' }, 'me'],
      });
      expect([saved.buyer.name, saved.tags.map(({ code }) => code).sort()]).toEqual(['them', ['me', 'them']]);
    });

    withCart('takes a bare key, and a blank one as none', async (cart) => {
      expect((await post(cart, 'keys', { buyer: String(theirs.buyer.id) })).buyer.name).toBe('them');
      expect(await post(cart, 'keys', { buyer: '', tags: '' })).toMatchObject({ buyer: null, tags: [] });
    });

    withCart('assigns nothing where no key is named', async (cart) => {
      const before = await find(cart.id);
      expect(await post(cart, 'keys', { buyer: { name: 'x' }, tags: [{ note: 'x' }] })).toEqual(before);
    });

    withCart('takes nothing for a relation whose link lies in the other row', async (cart) => {
      const before = await find(cart.id);
      expect(await post(cart, 'keys', { lines: [theirs.lines[0]], receipt: theirs.receipt })).toEqual(before);
    });

    withCart('reaches no field through a dotted name', async (cart) => {
      expect((await post(cart, 'dotted', { buyer: { id: theirs.buyer.id, name: 'x' } })).buyer.name).toBe('them');
    });

    withCart('stores a foreign key although another record is loaded or sent', async (cart) => {
      const mine = cart.buyerId;
      expect((await post(cart, 'keys', { buyerId: String(theirs.buyerId) })).buyerId).toBe(theirs.buyerId);
      expect((await post(cart, 'keys', { buyer: theirs.buyerId, buyerId: mine })).buyerId).toBe(mine);
    });
  });

  describe('with nested', () => {
    withCart('changes, adds and removes children', async (cart) => {
      const { id } = cart.lines[0];
      const body = `Cart[lines][3][id]=${id}&Cart[lines][3][sku]=changed&Cart[lines][3][price]=0&Cart[lines][8][id]=&Cart[lines][8][sku]=added`;
      const { lines } = await post(cart, 'nested', new URLSearchParams(body));
      expect(lines).toMatchObject([
        { id, sku: 'changed', price: 9 },
        { sku: 'added', price: 5 },
      ]);
    });

    withCart("makes a new record for another parent's id", async (cart) => {
      const body = { lines: [{ id: theirs.lines[0].id, sku: 'x' }], buyer: { id: theirs.buyer.id, name: 'x' } };
      expect(await post(cart, 'nested', body)).toMatchObject({ lines: [{ sku: 'x' }], buyer: { name: 'x' } });
      expect(
        await post(new Cart(), 'nested', { ...body, receipt: { id: theirs.receipt.id, text: 'x' } }),
      ).toMatchObject({ receipt: { text: 'x' } });
    });

    withCart('fills the loaded record of a to-one relation', async (cart) => {
      const { id } = cart.receipt;
      expect((await post(cart, 'nested', { receipt: { text: 'x' } })).receipt).toEqual({ id, text: 'x' });
    });

    withCart('never fills a record that an earlier load() only named', async (cart) => {
      load(cart, { buyer: theirs.buyer.id }, { scenario: 'keys' });
      expect((await post(cart, 'nested', { buyer: { name: 'x' } })).buyer.name).toBe('x');
    });

    withCart('moves no child to another parent', async (cart) => {
      const link = { cartId: theirs.id, cart: theirs.id };
      const { lines } = await post(cart, 'nested', {
        lines: [
          { id: cart.lines[0].id, ...link },
          { sku: 'x', ...link },
        ],
      });
      expect(lines.map(({ sku }) => sku)).toEqual(['me-1', 'x']);
    });

    withCart("takes a key that the parent's key is part of", async (cart) => {
      const { seats } = await post(cart, 'nested', {
        seats: [
          { number: '1', guest: 'a' },
          { cartId: theirs.id, number: '2', guest: 'b' },
        ],
      });
      expect(seats).toMatchObject([
        { number: 1, guest: 'a' },
        { number: 2, guest: 'b' },
      ]);
    });

    withCart('takes a natural key only where unique guards it', async (cart) => {
      const taken = [{ code: 'them', note: 'x' }];
      expect(await refusedCodes(post(await find(cart.id), 'nested', { tags: taken }))).toEqual({
        'tags.0.code': ['required'],
      });
      expect(await refusedCodes(post(await find(cart.id), 'nested', { badges: taken }))).toEqual({
        'badges.0.code': ['unique'],
      });
      expect((await post(cart, 'nested', { badges: [{ code: 'free' }] })).badges).toMatchObject([{ code: 'free' }]);
    });

    withCart('hangs nothing of the wrong shape on the record', async (cart) => {
      const body = { buyer: [{ id: theirs.buyer.id, name: 'x' }], lines: { id: theirs.lines[0].id }, tags: ['them'] };
      expect(await refusedCodes(post(cart, 'nested', body))).toEqual({
        buyer: ['nested'],
        lines: ['nested'],
        'tags.0': ['nested'],
      });
      expect([cart.buyer, cart.lines, cart.tags]).toEqual([false, false, [false]]);
    });
  });

  withCart('assigns the primary key of a new record only, directly or through a relation', async (cart) => {
    const [stored, fresh] = [cart.seats[0], new Seat()];
    for (const seat of [stored, fresh]) load(seat, { cartId: theirs.id, cart: theirs.id, number: 7 });
    expect(stored).toEqual({ cartId: cart.id, number: 1, guest: 'me' });
    expect(fresh).toEqual({ cartId: theirs.id, number: 7, cart: { id: theirs.id } });
  });

  it('starts no query for a lazy relation, and selects among what it has loaded', async () => {
    class Folder {}
    const target = new EntitySchema<any>({
      name: 'Folder',
      target: Folder,
      columns: { id: { type: 'int', primary: true, generated: true }, name: { type: 'varchar' } },
      relations: {
        parent: { type: 'many-to-one', target: 'Folder', inverseSide: 'children', lazy: true },
        children: { type: 'one-to-many', target: 'Folder', inverseSide: 'parent', lazy: true, cascade: true },
      },
    });
    defineRules(target, [
      [['name', 'parent'], 'safe'],
      ['children', 'nested', { on: 'tree' }],
    ]);
    const folders = (await database.open([target])).getRepository<any>(target);
    const top = await folders.save({ name: 'top' });
    const inner = await folders.findOneByOrFail({ id: (await folders.save({ name: 'inner' })).id });

    database.queries.length = 0;
    load(inner, { parent: String(top.id) });
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(database.queries).toEqual([]);
    await folders.save(inner);

    const stored = await folders.findOneByOrFail({ id: top.id });
    await stored.children;
    load(stored, { children: [{ id: inner.id, name: 'renamed' }] }, { scenario: 'tree' });
    await folders.save(stored);
    expect((await folders.find({ order: { id: 'ASC' } })).map(({ name }) => name)).toEqual(['top', 'renamed']);
  });

  withCart('matches tabular rows by key, wherever a parser has put them', async ({ lines }) => {
    const [first, second] = lines;
    loadMultiple(lines, {
      Line: [
        { id: String(second.id), sku: 'b' },
        { id: theirs.lines[0].id, sku: 'x' },
      ],
    });
    expect([first.sku, second.sku]).toEqual(['me-1', 'b']);
    loadMultiple(lines, { Line: [{ id: '', sku: 'new' }, { id: second.id }] }, { create: () => new Line() });
    expect(lines).toEqual([{ sku: 'new' }, second]);
  });
});
