import { startMariaDb, startPostgres } from './servers.mjs';

export default async function startServers() {
  globalThis.testServers = [];
  for (const [variable, start] of [
    ['TEST_POSTGRES_URL', startPostgres],
    ['TEST_MARIADB_URL', startMariaDb],
  ]) {
    const server = process.env[variable] ? undefined : await start();
    if (!server) continue;
    process.env[variable] = server.url;
    globalThis.testServers.push(server);
  }
  if (process.env.TEST_MARIADB_URL) return;
  if (process.env.REQUIRE_ALL_SUITES) throw new Error('MariaDB is not installed, and REQUIRE_ALL_SUITES is set.');
  console.warn('\nSKIPPED: the MariaDB suites. Install mariadb-server or set TEST_MARIADB_URL to run them.\n');
}
