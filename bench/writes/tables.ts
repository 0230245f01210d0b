import {
  Column,
  type DataSource,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { defineRules } from 'typeorm-rules';

export const TEAMS = 1000;

@Entity('teams')
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') name!: string;
}

@Entity('accounts')
export class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { unique: true }) email!: string;
  @Column('varchar') name!: string;
  @Column('int') seats!: number;
  @Column('int') maxSeats!: number;
  @Column('int') teamId!: number;
  @ManyToOne(() => Team) @JoinColumn({ name: 'teamId' }) team!: Team;
}

/** An entity with a natural key, so its key does not tell whether a record is new. */
@Entity('products')
export class Product {
  @PrimaryColumn('varchar') sku!: string;
  @Column('varchar') name!: string;
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { unique: true }) reference!: string;
  @OneToMany(() => Line, (line) => line.order, { cascade: true }) lines!: Line[];
}

@Entity('lines')
export class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') name!: string;
  @Column('varchar') sku!: string;
  @ManyToOne(() => Product) @JoinColumn({ name: 'sku' }) product!: Product;
  @ManyToOne(() => Order, (order) => order.lines, { nullable: false }) order!: Order;
}

/** An entity without rules. */
@Entity('visits')
export class Visit {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') email!: string;
  @Column('varchar') name!: string;
  @Column('int') teamId!: number;
}

export const ENTITIES = [Team, Account, Product, Order, Line, Visit];

export function declareRules(): void {
  defineRules(Account, [
    [['email', 'name', 'teamId'], 'required'],
    ['email', 'email'],
    ['name', 'string', { max: 80 }],
    ['teamId', 'integer'],
    ['email', 'unique'],
    // Between the lookups on purpose: they should share a statement even when they are not neighbours.
    ['maxSeats', 'compare', { compareAttribute: 'seats', operator: '>=' }],
    ['teamId', 'exist', { targetRelation: 'team' }],
  ]);
  defineRules(Product, [
    [['sku', 'name'], 'required'],
    ['sku', 'unique'],
  ]);
  defineRules(Order, [
    ['reference', 'required'],
    ['reference', 'unique'],
  ]);
  defineRules(Line, [
    [['name', 'sku'], 'required'],
    ['sku', 'exist', { targetRelation: 'product' }],
  ]);
}

const [MULTIPLIER, MODULUS] = [2654435761, 2 ** 32];

/** Addresses in no order, so that inserts and lookups land all over the index. */
export const emailOf = (id: number, tag = 'seeded') => `${(id * MULTIPLIER) % MODULUS}.${tag}@example.com`;
export const skuOf = (id: number) => `sku-${id}`;

/** Creates the tables, with `rows` accounts, products and visits whose values are those of `emailOf` and `skuOf`. */
export async function seed(dataSource: DataSource, rows: number): Promise<void> {
  const fill = (table: string, count: number, values: string) =>
    dataSource.query(`
      WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})
      INSERT INTO ${table} SELECT ${values} FROM numbers`);
  const person = `(n * ${MULTIPLIER} % ${MODULUS}) || '.seeded@example.com', 'Person ' || n, n % ${TEAMS} + 1`;
  await dataSource.synchronize(true);
  await fill('teams (name)', TEAMS, `'Team ' || n`);
  await fill('accounts (email, name, "teamId", seats, "maxSeats")', rows, `${person}, 5, 10`);
  await fill('visits (email, name, "teamId")', rows, person);
  await fill('products (sku, name)', rows, `'sku-' || n, 'Product ' || n`);
  await dataSource.query(dataSource.options.type === 'postgres' ? 'VACUUM ANALYZE' : 'ANALYZE');
}

/** Removes the rows that a round added, so that every round meets a table of the same size. */
export async function reset(dataSource: DataSource, table: string, rows: number): Promise<void> {
  const seeded = table === 'lines' ? { lines: 0, orders: 0 } : { [table]: rows };
  for (const [name, count] of Object.entries(seeded)) {
    await dataSource.query(`DELETE FROM ${name} WHERE id > ${count}`);
    if (dataSource.options.type === 'postgres') await dataSource.query(`VACUUM ${name}`);
  }
}
