import { existsSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { startMariaDb, startPostgres } from './servers.mjs';
import stopServers from './stop-servers.mjs';

const STARTERS = { TEST_POSTGRES_URL: startPostgres, TEST_MARIADB_URL: startMariaDb };

/** Whether a test file that the command line names reads a server's URL, itself or through what it imports. */
function needsServers({ rootDir, testPathPatterns, runTestsByPath, findRelatedTests }) {
  if (!testPathPatterns.isSet() || findRelatedTests) return true;
  const patterns = testPathPatterns.toExecutor({ rootDir });
  const files = new Set(
    readdirSync(join(rootDir, 'test'), { recursive: true })
      .map((name) => join(rootDir, 'test', name))
      .filter((file) => file.endsWith('.test.ts') && patterns.isMatch(file)),
  );
  // A path need not work as a pattern.
  if (runTestsByPath && files.size < testPathPatterns.patterns.length) return true;
  for (const file of files) {
    const source = readFileSync(file, 'utf8');
    if (Object.keys(STARTERS).some((variable) => source.includes(variable))) return true;
    for (const [, path] of source.matchAll(/from '(\.[^']+)'/g)) {
      const imported = join(dirname(file), `${path}.ts`);
      if (existsSync(imported)) files.add(imported);
    }
  }
  return false;
}

async function start(variable) {
  const server = process.env[variable] ? undefined : await STARTERS[variable]();
  if (!server) return;
  process.env[variable] = server.url;
  globalThis.testServers.push({ variable, server });
}

export default async function startServers(config) {
  globalThis.testServers = [];
  process.env.TEST_SCRATCH = mkdtempSync(join(tmpdir(), 'typeorm-rules-test-'));
  if (!needsServers(config)) return;
  const outcomes = await Promise.allSettled(Object.keys(STARTERS).map(start));
  const failure = outcomes.find(({ status }) => status === 'rejected');
  if (failure || (process.env.REQUIRE_ALL_SUITES && !process.env.TEST_MARIADB_URL)) {
    // Jest runs no teardown after a failed set-up.
    await stopServers();
    throw failure?.reason ?? new Error('MariaDB is not installed, and REQUIRE_ALL_SUITES is set.');
  }
  if (process.env.TEST_MARIADB_URL) return;
  console.warn('\nSKIPPED: the MariaDB suites. Install mariadb-server or set TEST_MARIADB_URL to run them.\n');
}
