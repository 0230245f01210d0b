import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { auditSuite } from './audit';
import type { Suite } from './harness';
import { heapSuite } from './heap';
import { asyncSuite, invalidSuite, validSuite } from './in-memory';
import { formSuite, nestedSuite, requestSuite } from './requests';
import { postgresSuite, sqliteSuite } from './saves';
import { startUpSuite } from './start-up';
import { writesSuite } from './writes/suite';

const SUITES: Readonly<Record<string, Suite>> = {
  valid: validSuite,
  invalid: invalidSuite,
  async: asyncSuite,
  request: requestSuite,
  form: formSuite,
  nested: nestedSuite,
  postgres: postgresSuite,
  sqlite: sqliteSuite,
  writes: writesSuite,
  audit: auditSuite,
  heap: heapSuite,
  'start-up': startUpSuite,
};

const USAGE = `Usage: npm run bench -- [--tiny] [suite…] [--row name]…\nSuites: ${Object.keys(SUITES).join(', ')}`;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: {
      tiny: { type: 'boolean', default: false },
      row: { type: 'string', multiple: true },
      help: { type: 'boolean' },
    },
    allowPositionals: true,
  });
  if (values.help) return console.log(USAGE);
  const unknown = positionals.find((name) => !Object.hasOwn(SUITES, name));
  if (unknown) throw new Error(`There is no suite "${unknown}".\n${USAGE}`);
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model ?? 'unknown processor'}`);
  if (values.tiny) console.log('At the tiny size, the figures mean nothing.');
  for (const name of positionals.length > 0 ? positionals : Object.keys(SUITES)) await SUITES[name]!(values);
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
