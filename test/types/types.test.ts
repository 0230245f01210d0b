import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// The samples are compiled against the emitted declarations, as a user's code is. Each mistake in them is marked with
// an expect-error comment, which is itself an error if the mistake compiles.

const ROOT = join(__dirname, '../..');
const SAMPLES = join(__dirname, 'samples');
let project: string;
let complaints: string[];

function tsc(...parameters: string[]): string[] {
  const script = require.resolve('typescript/bin/tsc');
  const { stdout, stderr } = spawnSync(process.execPath, [script, ...parameters], { cwd: project, encoding: 'utf8' });
  return `${stdout}${stderr}`.split(/\n(?! )/).filter(Boolean);
}

beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), 'typeorm-rules-types-'));
  cpSync(SAMPLES, join(project, 'samples'), { recursive: true });
  cpSync(join(ROOT, 'package.json'), join(project, 'package.json'));
  symlinkSync(join(ROOT, 'node_modules'), join(project, 'node_modules'), 'junction');
  writeFileSync(join(project, 'samples/canary.ts'), "import { Rule } from 'typeorm-rules';\nRule.string({ mx: 1 });\n");
  const compilerOptions = { module: 'Node20', strict: true, experimentalDecorators: true, skipLibCheck: true };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['samples'] }));
  const emit = ['--emitDeclarationOnly', '--noCheck', '--outDir', join(project, 'dist')];
  expect(tsc('-p', join(ROOT, 'tsconfig.build.json'), ...emit)).toEqual([]);
  complaints = tsc('--noEmit');
}, 300_000);

afterAll(() => rmSync(project, { recursive: true, force: true }));

test.each(readdirSync(SAMPLES))('in %s, good code compiles and mistakes do not', (sample) => {
  expect(complaints.filter((complaint) => complaint.startsWith(`samples/${sample}`))).toEqual([]);
});

test('the compiler really checks the samples, and complains of nothing else', () => {
  const others = complaints.filter((complaint) => !readdirSync(SAMPLES).some((sample) => complaint.includes(sample)));
  expect(others).toEqual([expect.stringMatching(/^samples\/canary\.ts.*'mx'/s)]);
});
