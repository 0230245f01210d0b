import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Column, DataSource, type DataSourceOptions, Entity, MoreThan, PrimaryColumn } from 'typeorm';
import { audit, Rule } from 'typeorm-rules';
import { withPostgres } from './databases';
import { type BenchOptions, liveHeap, printGoal, printTable, race, type Suite } from './harness';

const PAGE_SIZE = 1000;
const INVALID_EVERY = 100;
const MEGABYTE = 1e6;

@Entity('clubs')
class Club {
  @PrimaryColumn('int')
  id!: number;
}

@Entity('players')
class Player {
  @PrimaryColumn('int')
  id!: number;

  @Column('varchar', { unique: true })
  @Rule.trim()
  @Rule.required()
  @Rule.email()
  @Rule.unique()
  email!: string;

  @Column('varchar')
  @Rule.required()
  @Rule.string({ max: 40 })
  @Rule.string({ max: 1, on: 'hopeless' })
  name!: string;

  @Column('int')
  @Rule.integer({ min: 1 })
  age!: number;

  @Column('int')
  @Rule.exist({ targetClass: () => Club, targetAttribute: 'id' })
  clubId!: number;
}

/** Adds the players after `from` up to `to`, every hundredth with an invalid age. */
async function seed(dataSource: DataSource, from: number, to: number): Promise<void> {
  await dataSource.query(`
    WITH RECURSIVE numbers(n) AS (SELECT ${from + 1} UNION ALL SELECT n + 1 FROM numbers WHERE n < ${to})
    INSERT INTO players SELECT n, 'player' || n || '@example.com', 'Player ' || n, n % ${INVALID_EVERY}, n % 50 FROM numbers`);
  await dataSource.query('ANALYZE');
}

async function readAll({ manager }: DataSource): Promise<number> {
  let rows = 0;
  for (let last = 0; ;) {
    const page = await manager.find(Player, { where: { id: MoreThan(last) }, order: { id: 'ASC' }, take: PAGE_SIZE });
    rows += page.length;
    if (page.length < PAGE_SIZE) return rows;
    last = page.at(-1)!.id;
  }
}

async function auditAll(dataSource: DataSource): Promise<number> {
  const { rows, invalidRows } = await audit(dataSource, { onFinding() {} });
  assert.equal(invalidRows, rows / INVALID_EVERY);
  return rows;
}

/** The live heap as the audit passes each mark, with every row a finding. */
async function printHeap(dataSource: DataSource, marks: readonly number[]): Promise<void> {
  const heaps: number[] = [];
  const { invalidRows } = await audit(dataSource, {
    scenario: 'hopeless',
    onFinding() {},
    onProgress: ({ done }) => marks.includes(done) && heaps.push(liveHeap() / MEGABYTE),
  });
  assert.deepEqual([invalidRows, heaps.length], [marks.at(-1), marks.length]);
  printTable([
    ['rows, each a finding', ...marks.map((mark) => mark.toLocaleString('en'))],
    ['live heap (MB)', ...heaps.map((heap) => heap.toFixed(1))],
  ]);
  const growth = heaps.at(-1)! - heaps[0]!;
  printGoal(`the heap changed by ${growth.toFixed(2)} MB`, 'under 1 MB', growth < 1);
}

async function runAudits(database: string, connection: DataSourceOptions, { tiny }: BenchOptions): Promise<void> {
  const [small, large] = tiny ? [1000, 2000] : [100_000, 1_000_000];
  const dataSource = await new DataSource({ ...connection, entities: [Club, Player], synchronize: true }).initialize();
  try {
    await dataSource.manager.insert(
      Club,
      Array.from({ length: 50 }, (_, id) => ({ id })),
    );
    await seed(dataSource, 0, small);
    await race({
      title: `${database}: an audit by 8 rules, with one unique and one exist`,
      records: small,
      rounds: tiny ? 1 : 5,
      warmUp: 1,
      contenders: [
        { name: 'reading with TypeORM', run: () => readAll(dataSource) },
        { name: 'audit', run: () => auditAll(dataSource) },
      ],
      verify: (rows) => assert.equal(rows, small),
    });
    await seed(dataSource, small, large);
    await printHeap(
      dataSource,
      Array.from({ length: large / small }, (_, at) => (at + 1) * small),
    );
  } finally {
    await dataSource.destroy();
  }
}

export const auditSuite: Suite = async (options) => {
  await withPostgres((connection) => runAudits('PostgreSQL', connection, options));
  const folder = mkdtempSync(join(tmpdir(), 'typeorm-rules-bench-'));
  const file = { type: 'better-sqlite3', database: join(folder, 'bench.sqlite') } as const;
  await runAudits('SQLite', file, options).finally(() => rmSync(folder, { recursive: true, force: true }));
};
