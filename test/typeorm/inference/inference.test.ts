import {
  BeforeInsert,
  Column,
  CreateDateColumn,
  Entity,
  Index,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Unique,
  VersionColumn,
} from 'typeorm';
import { InferRules, load, Rule, safeAttributes, validate } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, pause, stored, text } from '../../support/entities';
import { codesOf, refusal, refusedCodes } from '../../support/issues';

@Entity()
@InferRules()
class Shop {
  @PrimaryColumn('varchar', { length: 8 }) code!: string;
  @Column('varchar', { nullable: true }) name!: string;
}

@Entity()
@InferRules()
@Unique(['shop', 'position'])
class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { length: 5 }) name!: string;
  @Column('varchar', { default: 'new' }) state!: string;
  @Column('smallint', { nullable: true }) position!: number;
  @Column('decimal', { precision: 4, scale: 2, nullable: true }) price!: string;
  @Column('simple-enum', { enum: ['S', 'M'], nullable: true }) size!: string;
  @Column('uuid', { nullable: true }) token!: string;
  @Column('varchar', { nullable: true }) @Index({ unique: true }) barcode!: string;
  @ManyToOne(() => Shop) shop!: Shop;
  @CreateDateColumn() created!: Date;
  @VersionColumn() version!: number;
}

@Entity()
@InferRules()
class Article {
  @PrimaryGeneratedColumn() id!: number;

  @Column('varchar', { length: 4 })
  @Rule.required({ message: 'Give it a title.' })
  @Rule.string({ max: 3 })
  title!: string;

  @Column('varchar', { unique: true }) slug!: string;

  @BeforeInsert()
  async makeSlug() {
    await pause(2);
    this.slug = `${this.slug ?? ''}${this.title.toLowerCase()}`;
  }
}

describeDatabases('inferred rules', (database) => {
  test('follow from columns, indexes and foreign keys', async () => {
    const { manager } = await database.open([Shop, Product]);
    const shop = await manager.save(make(Shop, { code: 'a' }));
    await manager.save(Product, [
      { name: '😀😀😀😀😀', shop, position: 1, barcode: '', price: '-99.99', size: 'S' },
      { name: 'b', position: 1 },
      { name: 'c', position: 1 },
    ]);
    const cases = [
      [{ name: undefined }, { name: ['required'] }],
      [{ state: null }, { state: ['required'] }],
      [{ name: 'abcdef' }, { name: ['string.tooLong'] }],
      [{ position: 1.5 }, { position: ['integer'] }],
      [{ position: database.name === 'sqlite' ? 2n ** 63n : 32768 }, { position: ['integer.tooBig'] }],
      [{ price: 100 }, { price: ['number.tooBig'] }],
      [{ size: 'XL' }, { size: ['in'] }],
      [{ token: 'abc' }, { token: ['uuid'] }],
      [{ barcode: '' }, { barcode: ['unique'] }],
      [{ shop, position: 1 }, { shop: ['unique'] }],
      [{ shop: { code: 'b' } }, { shop: ['exist'] }],
    ];
    for (const [values, codes] of cases) {
      expect(await refusedCodes(manager.save(Product, { name: 'x', ...values }))).toEqual(codes);
      expect(codesOf(await validate(make(Product, { name: 'x', ...values })))).toEqual(codes);
      if (!('name' in values)) expect(await refusedCodes(manager.update(Product, 2, values))).toEqual(codes);
    }
    await manager.save(Product, { id: 1, size: 'M' });
  });

  test('keep a new record from overwriting the row that has its natural key', async () => {
    const dataSource = await database.open([Shop, Product]);
    await dataSource.manager.save(make(Shop, { code: 'a', name: 'first' }));
    expect(await refusedCodes(dataSource.manager.save(make(Shop, { code: 'a', name: 'second' })))).toEqual({
      code: ['unique'],
    });
    expect(await stored(dataSource, Shop, 'name')).toEqual(['first']);
  });

  test('make nothing safe', async () => {
    await database.open([Shop, Product]);
    expect([safeAttributes(new Product()), load(new Product(), { name: 'x' })]).toEqual([[], false]);
  });

  test('give way to an explicit rule of the same kind', async () => {
    const Note = entity(
      'Note',
      { title: { type: 'varchar', length: 2, unique: true } },
      [
        ['title', 'required', { strict: true }],
        ['title', 'unique', { message: 'Mine.', skipOnError: false }],
      ],
      { define: { infer: true } },
    );
    const { manager } = await database.open([Note]);
    await manager.save(Note, [{ title: '' }, { title: 'a' }]);
    expect(database.reads.join().match(/EXISTS/g)).toHaveLength(1);
    expect((await refusal(manager.save(Note, { title: 'a' }))).errors).toEqual({ title: ['Mine.'] });
  });

  test('wait for the listeners, and a refusal then stores no chunk and leaves the records as they were', async () => {
    const dataSource = await database.open([Article]);
    const articles = ['A', 'B', 'a'].map((title) => make(Article, { title }));
    expect((await validate(articles[0])).valid).toBe(true);
    await dataSource.transaction(async (manager) => {
      expect(await refusedCodes(manager.save(articles, { chunk: 2 }))).toEqual({ '2.slug': ['unique'] });
      expect(await refusedCodes(manager.insert(Article, articles))).toEqual({ '2.slug': ['unique'] });
      articles[2].title = 'C';
      await manager.save(articles);
    });
    expect(await stored(dataSource, Article, 'slug')).toEqual(['a', 'b', 'c']);
    expect(await refusedCodes(dataSource.manager.save(make(Article, { title: 'D' }), { listeners: false }))).toEqual({
      slug: ['required'],
    });
  });

  test("limit the transformer's value", async () => {
    const transformer = { to: (list) => list?.join('+'), from: (joined) => joined?.split('+') };
    const Route = entity('Route', { stops: { type: 'varchar', length: 3, transformer } }, [
      ['stops', 'each', { rule: ['string'] }],
    ]);
    const { manager } = await database.open([Route], { validation: { infer: true } });
    await manager.save(Route, { stops: ['a', 'b'] });
    expect(await refusedCodes(manager.save(Route, { stops: ['a', 'b', 'c'] }))).toEqual({ stops: ['string.tooLong'] });
  });

  test('infer: true reaches every entity that does not opt out, cascaded ones too', async () => {
    const Box = entity('Box', { name: { type: 'varchar' } }, [], {
      relations: { toys: { type: 'one-to-many', target: 'Toy', inverseSide: 'box', cascade: true } },
    });
    const Toy = entity('Toy', { name: text }, [], {
      relations: { box: { type: 'many-to-one', target: 'Box', inverseSide: 'toys', nullable: false } },
      uniques: [{ columns: ['name', 'box'] }],
    });
    const Free = entity('Free', { name: { type: 'varchar' } }, [], { define: { infer: false } });
    const { manager } = await database.open([Box, Toy, Free], { validation: { infer: true } });
    await manager.save(Free, { name: '' });
    await manager.save(Box, { name: 'a', toys: [{ name: 'x' }, { name: 'y' }] });
    expect(await refusedCodes(manager.save(Box, { name: '', toys: [{ name: 'x' }, { name: 'x' }] }))).toEqual({
      name: ['required'],
      'toys.1.name': ['unique'],
    });
    expect(await refusedCodes(manager.save(Toy, { name: 'x' }))).toEqual({ box: ['required'] });
  });

  if (database.name !== 'mariadb') {
    test('a partial index counts only for the rows that it covers', async () => {
      const Price = entity('Price', { sku: text, live: int }, [], {
        indices: [{ columns: ['sku'], unique: true, where: '"live" = 1' }],
      });
      const { manager } = await database.open([Price], { validation: { infer: true } });
      await manager.save(Price, [
        { sku: 'a', live: 0 },
        { sku: 'a', live: 1 },
        { sku: 'a', live: 0 },
      ]);
      await manager.save(Price, { sku: 'a', live: 0 });
      expect(await refusedCodes(manager.save(Price, { sku: 'a', live: 1 }))).toEqual({ sku: ['unique'] });
      expect((await refusal(manager.update(Price, 1, { live: 1 }))).cause).toBeUndefined();
    });
  }
});
