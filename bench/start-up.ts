import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { median, printGoal, printTable, type Suite } from './harness';

// Runs in a fresh process, with no TypeScript loader in the way.
const PROBE = `
  const cpu = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
  const start = cpu();
  require('typeorm');
  const between = cpu();
  const before = new Set(Object.keys(require.cache));
  require('typeorm-rules');
  const end = cpu();
  const ours = require('node:path').dirname(require.resolve('typeorm-rules'));
  const others = Object.keys(require.cache).filter((file) => !before.has(file) && !file.startsWith(ours));
  console.log(JSON.stringify({ typeorm: between - start, added: end - between, others }));
`;

interface Probe {
  readonly typeorm: number;
  readonly added: number;
  /** The files of other packages that loading ours brought in. */
  readonly others: string[];
}

function probe(): Probe {
  return JSON.parse(execFileSync(process.execPath, ['-e', PROBE], { cwd: __dirname, encoding: 'utf8' }));
}

export const startUpSuite: Suite = async ({ tiny }) => {
  const rounds = tiny ? 1 : 21;
  console.log(`\nLoading the package after TypeORM (${rounds} fresh processes, cpu time)`);
  deepStrictEqual(probe().others, [], 'Other libraries must load when they are first needed.');
  const probes = Array.from({ length: rounds }, probe);
  printTable([
    ['', 'median'],
    ['typeorm', `${median(probes.map(({ typeorm }) => typeorm)).toFixed(1)} ms`],
    ['typeorm-rules', `${median(probes.map(({ added }) => added)).toFixed(1)} ms`],
  ]);
  const share = 100 * median(probes.map(({ typeorm, added }) => added / typeorm));
  printGoal(`the package adds ${share.toFixed(1)}% to TypeORM's start-up`, '15% or less', share <= 15);
};
