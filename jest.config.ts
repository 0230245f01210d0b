import type { Config } from 'jest';

const ownName = {
  '^typeorm-rules$': '<rootDir>/src',
  '^typeorm-rules/(\\w+)$': '<rootDir>/src/$1',
};

const shared: Config = {
  // No decorator metadata is emitted, since nothing may rely on it.
  transform: {
    '\\.ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true },
        },
      },
    ],
  },
  roots: ['<rootDir>/src', '<rootDir>/test'],
};

const config: Config = {
  globalSetup: '<rootDir>/test/support/start-servers.mjs',
  globalTeardown: '<rootDir>/test/support/stop-servers.mjs',
  testTimeout: 60_000,
  projects: [
    { ...shared, displayName: 'typeorm-1', testMatch: ['<rootDir>/test/**/*.test.ts'], moduleNameMapper: ownName },
    {
      ...shared,
      displayName: 'typeorm-0.3',
      testMatch: ['<rootDir>/test/typeorm/**/*.test.ts'],
      moduleNameMapper: { ...ownName, '^typeorm(/.*)?$': 'typeorm-0.3$1' },
    },
  ],
};

export default config;
