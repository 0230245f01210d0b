import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

const root = join(__dirname, '../..');

// Jest cannot change the zone of a running test, so the date tests run again in a process of their own.
test.each(['America/Los_Angeles', 'Pacific/Kiritimati'])('the date tests pass in %s', (zone) => {
  const config = ['--selectProjects', 'typeorm-1', '--globalSetup=', '--globalTeardown='];
  const files = ['date', 'compare', '../typeorm/stored-dates'].map((name) => join(__dirname, `${name}.test.ts`));
  const { status, stderr } = spawnSync(
    process.execPath,
    [require.resolve('jest/bin/jest'), '-i', ...config, '--runTestsByPath', ...files],
    {
      cwd: root,
      env: { ...process.env, TZ: zone, EXPECTED_ZONE: zone },
      encoding: 'utf8',
    },
  );
  expect(stderr).toMatch(/Test Suites: 3 passed, 3 total/);
  expect(status).toBe(0);
});
