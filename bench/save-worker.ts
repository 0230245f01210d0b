// One contender of the save suites, in a process of its own.
import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { IsEmail, IsInt, IsNotEmpty, MaxLength, registerDecorator, validateOrReject } from 'class-validator';
import {
  Column,
  DataSource,
  type DataSourceOptions,
  Entity,
  type EntityManager,
  type InsertEvent,
  JoinColumn,
  ManyToOne,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { defineRules, enableValidation, ValidationError } from 'typeorm-rules';
import { liveHeap } from './harness';
import { serve, statementLogger } from './worker';

export type ContenderName = 'TypeORM alone' | 'typeorm-rules' | 'class-validator' | 'TypeORM with async hooks';

export interface Work {
  readonly calls: number;
  readonly perCall: number;
}

const TEAMS = 1000;

@Entity('bench_team')
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') name!: string;
}

@Entity('bench_member')
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { unique: true }) email!: string;
  @Column('varchar') name!: string;
  @Column('int') teamId!: number;
  @ManyToOne(() => Team) @JoinColumn({ name: 'teamId' }) team!: Team;
}

function withRules(dataSource: DataSource): void {
  defineRules(Member, [
    [['email', 'name', 'teamId'], 'required'],
    ['email', 'email'],
    ['name', 'string', { max: 80 }],
    ['teamId', 'integer'],
    ['email', 'unique'],
    ['teamId', 'exist', { targetRelation: 'team' }],
  ]);
  enableValidation(dataSource);
}

/** The usual alternative: class-validator in a subscriber, with a query per record and rule. */
function withClassValidator(dataSource: DataSource): void {
  const managers = new WeakMap<object, EntityManager>();
  const lookUp = (propertyName: string, check: (manager: EntityManager, value: never) => Promise<boolean>) =>
    registerDecorator({
      target: Member,
      propertyName,
      async: true,
      validator: { validate: (value, details) => inOrder(() => check(managers.get(details!.object)!, value as never)) },
    });
  // A pg client takes one query at a time.
  let last: Promise<unknown> = Promise.resolve();
  const inOrder = (query: () => Promise<boolean>) => (last = last.then(query)) as Promise<boolean>;
  for (const property of ['email', 'name', 'teamId']) IsNotEmpty()(Member.prototype, property);
  IsEmail()(Member.prototype, 'email');
  MaxLength(80)(Member.prototype, 'name');
  IsInt()(Member.prototype, 'teamId');
  lookUp('email', async (manager, email) => !(await manager.existsBy(Member, { email })));
  lookUp('teamId', (manager, id) => manager.existsBy(Team, { id }));
  dataSource.subscribers.push({
    listenTo: () => Member,
    beforeInsert({ entity, manager }: InsertEvent<Member>) {
      managers.set(entity, manager);
      return validateOrReject(entity);
    },
  });
}

const [contender, connection] = process.argv.slice(2) as [ContenderName, string];
let queries = 0;
const dataSource = new DataSource({
  ...(JSON.parse(connection) as DataSourceOptions),
  entities: [Team, Member],
  logger: statementLogger(() => (queries += 1)),
});
const { manager } = dataSource;
let seeded = 0;
let batches: object[][] = [];

/** Addresses in no order, so that inserts and lookups land all over the index. */
function valuesOf(index: number, tag: string) {
  const scattered = (Math.imul(index + 1, 2654435761) >>> 0).toString(36);
  return { email: `${scattered}.${tag}@example.com`, name: `Member ${index}`, teamId: ((index * 7) % TEAMS) + 1 };
}

const COMMANDS = {
  async open(rows: number) {
    seeded = rows;
    await dataSource.initialize();
    if (contender === 'typeorm-rules') withRules(dataSource);
    // Before Node 24, any AsyncLocalStorage, as in a tracer or a logger, slows every promise of the process.
    if (contender === 'TypeORM with async hooks') new AsyncLocalStorage().enterWith(true);
    if (contender === 'class-validator') withClassValidator(dataSource);
  },

  async seed() {
    await dataSource.synchronize(true);
    await manager.insert(
      Team,
      Array.from({ length: TEAMS }, (_, index) => ({ name: `Team ${index}` })),
    );
    for (let start = 0; start < seeded; start += 1000) {
      const rows = Array.from({ length: 1000 }, (_, index) => valuesOf(start + index, 'old'));
      await manager.createQueryBuilder().insert().into(Member).values(rows).updateEntity(false).execute();
    }
    await manager.query('ANALYZE');
  },

  async prepare({ calls, perCall }: Work) {
    await manager.query(`DELETE FROM bench_member WHERE id > ${seeded}`);
    if (dataSource.options.type === 'postgres') await manager.query('VACUUM bench_member');
    const record = (index: number) => Object.assign(new Member(), valuesOf(index, 'new'));
    batches = Array.from({ length: calls }, (_, call) =>
      Array.from({ length: perCall }, (_, index) => record(call * perCall + index)),
    );
  },

  /** Gives the number of records that were stored. */
  async save() {
    for (const batch of batches) await manager.save(batch.length === 1 ? batch[0]! : batch);
    return batches.flat().filter((record) => (record as Member).id > 0).length;
  },

  /** Throws unless a taken address and a missing team are refused before the database sees them. */
  async prove() {
    for (const fault of [{ email: valuesOf(5, 'old').email }, { teamId: TEAMS + 1 }]) {
      const saving = manager.save(Object.assign(new Member(), valuesOf(1, 'proof'), fault));
      await assert.rejects(
        saving,
        (error) => Array.isArray(error) || (error instanceof ValidationError && !error.cause),
      );
    }
  },

  /** Gives the issues and the length of the message with which the prepared records, all invalid, are refused. */
  async refuse() {
    const records = batches
      .flat()
      .map((record, index) => Object.assign(record, index % 2 ? { name: '' } : { teamId: -1 }));
    const error = (await manager.save(records).catch((refusal: unknown) => refusal)) as ValidationError;
    return [error.issues.length, error.message.length];
  },

  async countUpdateQueries() {
    const member = await manager.findOneByOrFail(Member, { id: 1 });
    queries = 0;
    await manager.save(Object.assign(member, { name: `Renamed by ${contender}` }));
    return queries;
  },

  /** The live heap that a save of the prepared records holds when its first statement is sent, and after it. */
  async measureHeap() {
    const before = liveHeap();
    let during = 0;
    dataSource.subscribers.push({ beforeTransactionStart: () => void (during = liveHeap()) });
    await COMMANDS.save();
    dataSource.subscribers.pop();
    return [during - before, liveHeap() - before];
  },

  close: () => dataSource.destroy(),
};

export type Commands = typeof COMMANDS;

serve(COMMANDS);
