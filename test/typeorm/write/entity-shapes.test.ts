import {
  BeforeInsert,
  Brackets,
  ChildEntity,
  Column,
  CreateDateColumn,
  DefaultNamingStrategy,
  DeleteDateColumn,
  Entity,
  In,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Raw,
  TableInheritance,
  Tree,
  TreeChildren,
  TreeParent,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { defineRules, Rule } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, infer, int, make, stored, text } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

class SnakeCase extends DefaultNamingStrategy {
  override columnName(property, custom, prefixes) {
    return [...prefixes, custom ?? property].join('_').replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  }
}

describeDatabases('entities of every shape', (database) => {
  test.each(['closure-table', 'nested-set', 'materialized-path'] as const)(
    'a %s tree grows and moves, and keeps its siblings unique',
    async (kind) => {
      @Entity()
      @Tree(kind)
      class Folder {
        @PrimaryGeneratedColumn() id;
        @Column('varchar') @Rule.unique({ targetAttribute: ['name', 'parent'] }) name;
        @TreeParent() parent;
        @TreeChildren({ cascade: true }) children;
      }
      const folders = (await database.open([Folder], infer)).getTreeRepository(Folder);
      const add = (name, parent?) => folders.save(make(Folder, { name, parent }));
      const root = await add('root');
      const first = await add('a', root);
      const inner = await add('a', await add('b', root));
      expect(await refusedCodes(folders.save({ id: inner.id, parent: root }))).toEqual({ name: ['unique'] });
      await folders.save(Object.assign(inner, { parent: first }));
      await folders.save(await folders.findTrees());
      expect(await folders.countDescendants(first)).toBe(2);
    },
  );

  test("update() finds a row's own value by any criteria, under a schema, a prefix and a naming strategy", async () => {
    const schema = database.name === 'postgres' ? 'app' : undefined;
    class Contact {
      @Column('varchar', { unique: true }) @Rule.trim() @Rule.unique() mailAddress;
    }
    @Entity({ schema, orderBy: { fullName: 'DESC' } })
    class Person {
      @PrimaryGeneratedColumn('uuid') personId;
      @Column('varchar') @Rule.unique() fullName;
      @Column(() => Contact) homeContact;
      @VersionColumn() version;
      @CreateDateColumn() createdAt;
      @UpdateDateColumn() updatedAt;
      @DeleteDateColumn() deletedAt;
    }
    if (schema) await (await database.open([])).query(`CREATE SCHEMA ${schema}`);
    const options = { ...infer, namingStrategy: new SnakeCase(), entityPrefix: 'crm_' };
    const people = (await database.open([Person], options)).getRepository(Person);
    const named = (name) => ({ fullName: name, homeContact: { mailAddress: ` ${name} ` } });
    const [person] = await people.save([named('a'), named('b')]);
    const builder = (values) => people.createQueryBuilder('p').update().set(values);
    const updates = [
      (values) => people.update([person.personId], values),
      (values) => people.update({ homeContact: { mailAddress: 'a' } }, values),
      (values) => people.update({ fullName: In(['a']) }, values),
      (values) => people.update({ fullName: Raw((column) => `${column} = :name`, { name: 'a' }) }, values),
      (values) => builder(values).where('fullName = :name', { name: 'a' }).orWhere('1 = 0').execute(),
      (values) =>
        builder(values)
          .where(new Brackets((inner) => inner.where({ fullName: 'a' })))
          .execute(),
      (values) => builder(values).whereEntity(person).execute(),
    ];
    for (const update of updates) {
      expect((await update(named('a'))).affected).toBe(1);
      expect(await refusedCodes(update(named('b')))).toEqual({
        fullName: ['unique'],
        'homeContact.mailAddress': ['unique'],
      });
    }
    expect(await refusedCodes(people.updateAll({ fullName: 'c' }))).toEqual({ fullName: ['unique'] });
  });

  test('a relation inside an embedded object is required and looked up', async () => {
    @Entity()
    class User {
      @PrimaryGeneratedColumn() id;
      @Column('varchar') name;
    }
    class Audit {
      @ManyToOne(() => User, { nullable: false }) @Rule.exist() author;
      @Column('varchar', { default: 'created' }) reason;
    }
    @Entity()
    class Report {
      @PrimaryGeneratedColumn() id;
      @Column(() => Audit) audit;
    }
    const { manager } = await database.open([User, Report], infer);
    await manager.save(User, { name: 'a' });
    await manager.save(Report, { audit: { author: { id: 1 } } });
    await manager.save(Report, { id: 1, audit: { reason: 'edited' } });
    expect(await refusedCodes(manager.update(Report, 1, { audit: { author: { id: 9 } } }))).toEqual({
      'audit.author': ['exist'],
    });
    expect(await refusedCodes(manager.save(Report, {}))).toEqual({ 'audit.author': ['required'] });
  });

  test('children pass required and exist on a parent whose key a listener makes', async () => {
    let count = 0;
    class Keyed {
      @PrimaryColumn('varchar') id;

      @BeforeInsert()
      makeKey() {
        this.id = `key${(count += 1)}`;
      }
    }
    @Entity()
    class Cart extends Keyed {
      @OneToMany('Item', 'cart', { cascade: true }) items;
    }
    @Entity()
    class Item extends Keyed {
      @Column('varchar') @Rule.required() @Rule.exist({ targetRelation: 'cart' }) cartId;
      @ManyToOne('Cart', 'items') cart;
    }
    const dataSource = await database.open([Cart, Item], infer);
    const carts = await dataSource.manager.save([1, 2].map(() => make(Cart, { items: [new Item()] })));
    await dataSource.manager.save(carts);
    expect(await stored(dataSource, Item, 'cartId')).toEqual(carts.map((cart) => cart.id));
  });

  test('a value object with private fields is compared by what its transformer stores', async () => {
    class Email {
      readonly #text;

      constructor(address) {
        this.#text = address;
      }

      toString() {
        return this.#text;
      }
    }
    const transformer = { to: (email) => email?.toString(), from: (address) => new Email(address) };
    const User = entity('User', { email: { ...text, transformer } }, [['email', 'unique', { skipOnUnchanged: true }]]);
    const { manager } = await database.open([User]);
    const having = (address) => ({ email: new Email(address) });
    await manager.save(User, [having('a'), having('b')]);
    await manager.update(User, 1, having('a'));
    expect(await refusedCodes(manager.save(User, { id: 1, ...having('b') }))).toEqual({ email: ['unique'] });
    expect(await refusedCodes(manager.save(User, [having('c'), having('c')]))).toEqual({ '1.email': ['unique'] });
  });

  test('update() filters and checks the object in a JSON column', async () => {
    class Settings {
      @Rule.trim() @Rule.required() theme;
    }
    const User = entity('User', { settings: { type: 'simple-json' } }, [
      ['settings', 'nested', { type: () => Settings }],
    ]);
    const dataSource = await database.open([User]);
    await dataSource.manager.save(User, { settings: { theme: 'light' } });
    await dataSource.manager.update(User, 1, { settings: { theme: ' dark ' } });
    expect(await refusedCodes(dataSource.manager.update(User, 1, { settings: {} }))).toEqual({
      'settings.theme': ['required'],
    });
    expect(await stored(dataSource, User, 'settings')).toEqual([{ theme: 'dark' }]);
  });
});

describeDatabases('columns that are written or read in their own way', (database) => {
  test('save() judges a column with update: false by its stored value', async () => {
    const Seat = entity('Seat', { hall: { ...int, update: false }, name: text }, [
      ['name', 'unique', { targetAttribute: ['hall', 'name'] }],
    ]);
    const { manager } = await database.open([Seat]);
    await manager.save(Seat, [
      { hall: 1, name: 'a' },
      { hall: 1, name: 'b' },
    ]);
    expect(await refusedCodes(manager.save(Seat, { id: 2, hall: 2, name: 'a' }))).toEqual({ name: ['unique'] });
  });

  test('a select: false column with an initializer is skipped when it was not loaded', async () => {
    class Base {
      secret = '';
    }
    const User = entity('User', { name: text, secret: { ...text, select: false } }, [['secret', 'required']], {
      base: Base,
    });
    const { manager } = await database.open([User]);
    await manager.save(User, { name: 'a', secret: 's' });
    await manager.save(User, { id: 1, name: 'b' });
    expect(await manager.countBy(User, { name: 'b', secret: 's' })).toBe(1);
  });

  test('compare is skipped when its other side is a select: false column that was not loaded', async () => {
    const Bid = entity('Bid', { floor: { ...int, select: false }, price: int }, [
      ['price', 'compare', { compareAttribute: 'floor', operator: '>=' }],
    ]);
    const { manager } = await database.open([Bid]);
    await manager.save(Bid, { floor: 5, price: 6 });
    await manager.save(Bid, { id: 1, price: 7 });
    await manager.update(Bid, 1, { price: 8 });
    expect(await manager.countBy(Bid, { price: 8 })).toBe(1);
  });

  test('a filter reaches an accessor column of a plain object', async () => {
    @Entity()
    class User {
      @PrimaryGeneratedColumn() id;
      #name;
      @Column('varchar') @Rule.trim() @Rule.required() @Rule.unique() get name() {
        return this.#name;
      }
      set name(v) {
        this.#name = v;
      }
      @Column('int', { nullable: true }) n;
    }
    const dataSource = await database.open([User], infer);
    const { manager } = dataSource;
    await manager.save(make(User, { name: ' a ' }));
    await manager.save(User, { name: ' b ' });
    await manager.save(User, { id: 1, n: 1 });
    await manager.update(User, 1, { name: ' c ' });
    expect(await stored(dataSource, User, 'name')).toEqual(['c', 'b']);
  });

  test('a partial save through the parent entity gets the rules of the stored subclass', async () => {
    @Entity()
    @TableInheritance({ column: { type: 'varchar', name: 'type' } })
    class Content {
      @PrimaryGeneratedColumn() id;
      @Column('varchar') title;
    }
    @ChildEntity()
    class Tweet extends Content {}
    defineRules(Tweet, [['title', 'string', { max: 3 }]]);
    const { manager } = await database.open([Content, Tweet]);
    await manager.save(make(Tweet, { title: 'a' }));
    expect(Object.keys(await refusedCodes(manager.update(Content, 1, { title: 'long' })))).toEqual(['title']);
    expect(Object.keys(await refusedCodes(manager.save(Content, { id: 1, title: 'long' })))).toEqual(['title']);
  });
});

describeDatabases(
  'blank text in PostgreSQL',
  (database) => {
    test("'' stays '' in a column that can hold it, such as tsvector", async () => {
      const Doc = entity('Doc', { title: text, words: { type: 'tsvector' }, bits: { type: 'varbit' } }, [
        ['title', 'required'],
      ]);
      const dataSource = await database.open([Doc]);
      await dataSource.manager.save(Doc, { title: 'a', words: '', bits: '' });
      expect(await stored(dataSource, Doc, 'words')).toEqual(['']);
    });
  },
  ['postgres'],
);
