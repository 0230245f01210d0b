import { join } from 'node:path';
import { withPostgres, withSqlite } from '../databases';
import { type BenchOptions, measure, type Race, type Suite } from '../harness';
import { Worker } from '../worker';
import type { Commands, ContenderName } from './contender';
import { printHeapGrowth, printTimes, type Result } from './report';
import { allWork, sizesOf, type Work, workOf } from './work';

type Contender = Worker<Commands, ContenderName>;

interface Group {
  readonly title: string;
  readonly work: keyof ReturnType<typeof workOf>;
  readonly contenders: readonly ContenderName[];
  readonly pace: Pick<Race<unknown>, 'rounds' | 'warmUp'>;
  readonly measuresHeap?: boolean;
}

const WITH_RULES: Group = {
  title: 'writes with rules',
  work: 'withRules',
  contenders: ['TypeORM alone', 'typeorm-rules', 'trustConstraints'],
  pace: { rounds: 41, warmUp: 5 },
};

const WITHOUT_CHECKS: Group = {
  title: 'reads, and writes without rules',
  work: 'withoutChecks',
  contenders: ['TypeORM alone', 'typeorm-rules', 'Async hooks alone'],
  pace: { rounds: 61, warmUp: 5 },
};

const LARGE_UPDATES: Group = {
  ...WITH_RULES,
  title: 'large updates',
  work: 'largeUpdates',
  pace: { rounds: 11, warmUp: 1 },
  measuresHeap: true,
};

let lastStamp = 0;
const prepare = (contender: Contender, name: string) => contender.ask('prepare', name, (lastStamp += 1));

async function prove(contenders: readonly Contender[], name: string): Promise<void> {
  for (const contender of contenders) {
    if (contender.name !== 'typeorm-rules' && contender.name !== 'trustConstraints') continue;
    await prepare(contender, name);
    await contender.ask('prove');
  }
}

async function time(contenders: readonly Contender[], name: string, work: Work, pace: Group['pace']): Promise<Result> {
  if (work.faults) await prove(contenders, name);
  const statements = new Map(contenders.map((contender): [string, number[]] => [contender.name, []]));
  // A round has no forced collection in the contender's process, so each pays for all of its garbage.
  const timings = await measure({
    ...pace,
    contenders: contenders.map((contender) => ({
      name: contender.name,
      setUp: () => prepare(contender, name),
      run: () => contender.ask('run'),
    })),
    verify(sent, sender) {
      statements.get(sender)!.push(sent);
      return contenders.find((contender) => contender.name === sender)!.ask('verify');
    },
  });
  return { work, timings, statements };
}

async function heapGrowthOf(contenders: readonly Contender[], name: string): Promise<Map<string, number>> {
  const growth = new Map<string, number>();
  for (const contender of contenders) {
    await prepare(contender, name);
    growth.set(contender.name, await contender.ask('measureHeap'));
    await contender.ask('verify');
  }
  return growth;
}

function rowsOf(group: Group, { tiny, row }: BenchOptions): [string, Work][] {
  return Object.entries(workOf(tiny)[group.work]).filter(([name]) => !row || row.includes(name));
}

async function runGroup(database: string, group: Group, all: readonly Contender[], options: BenchOptions) {
  const contenders = all.filter(({ name }) => group.contenders.includes(name));
  const pace = options.tiny ? { rounds: 1, warmUp: 1 } : group.pace;
  const rows = rowsOf(group, options);
  // Otherwise the first row would meet colder code than the others. One large update is warm-up enough.
  if (!options.tiny && group !== LARGE_UPDATES) await time(contenders, ...rows[0]!, group.pace);
  const results: Result[] = [];
  for (const [name, work] of rows) {
    const result = await time(contenders, name, work, pace);
    results.push(group.measuresHeap ? { ...result, heapGrowth: await heapGrowthOf(contenders, name) } : result);
  }
  printTimes(`${database}, ${sizesOf(options.tiny).stored.toLocaleString('en')} rows: ${group.title}`, results);
  if (group.measuresHeap) printHeapGrowth(results);
}

async function runGroups(database: string, connection: object, groups: readonly Group[], options: BenchOptions) {
  const names = new Set(groups.flatMap((group) => group.contenders));
  const contenders = [...names].map((name): Contender => new Worker(join(__dirname, 'contender.ts'), name, connection));
  try {
    for (const contender of contenders) await contender.ask('open', options.tiny);
    await contenders[0]!.ask('seed');
    // Also before a read: it shows that the guard is on, and starts its async hooks, as any application's first write does.
    await prove(contenders, 'save-one');
    for (const group of groups) await runGroup(database, group, contenders, options);
    for (const contender of contenders) await contender.ask('close');
  } finally {
    for (const contender of contenders) contender.stop();
  }
}

export const writesSuite: Suite = async (options) => {
  const names = Object.keys(allWork(options.tiny));
  const unknown = options.row?.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new Error(`There is no row "${unknown}".\nRows: ${names.join(', ')}`);
  // The large updates come last, since they bloat the table and their full collections throw away optimized code.
  const groups = [WITH_RULES, WITHOUT_CHECKS, LARGE_UPDATES].filter((group) => rowsOf(group, options).length > 0);
  await withPostgres((connection) => runGroups('PostgreSQL', connection, groups, options));
  if (groups.includes(WITHOUT_CHECKS))
    await withSqlite((connection) => runGroups('SQLite', connection, [WITHOUT_CHECKS], options));
};
