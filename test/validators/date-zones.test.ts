import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

const root = join(__dirname, '../..');

// Jest cannot change the zone of a running test, so the date tests run again in a process of their own.
test.each(['America/Los_Angeles', 'Pacific/Kiritimati'])('the date tests pass in %s', (zone) => {
  const config = ['--selectProjects', 'typeorm-1', '--globalSetup=', '--globalTeardown='];
  const files = ['date', 'compare'].map((name) => join(__dirname, `${name}.test.ts`));
  const { status, stderr } = spawnSync(
    process.execPath,
    [require.resolve('jest/bin/jest'), '-i', ...config, '--runTestsByPath', ...files],
    {
      cwd: root,
      env: { ...process.env, TZ: zone, EXPECTED_ZONE: zone },
      encoding: 'utf8',
    },
  );
  expect(stderr).toMatch(/Test Suites: 2 passed, 2 total/);
  expect(status).toBe(0);
});
