import { rmSync } from 'node:fs';

export default async function stopServers() {
  // Under --watch the next run starts servers of its own.
  for (const { variable } of globalThis.testServers) delete process.env[variable];
  await Promise.all(globalThis.testServers.map(({ server }) => server.stop()));
  rmSync(process.env.TEST_SCRATCH, { recursive: true, force: true });
}
