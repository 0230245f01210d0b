// JavaScript, because Jest takes seconds to load a TypeScript configuration.
import { availableParallelism } from 'node:os';

const ownName = {
  '^typeorm-rules$': '<rootDir>/src',
  '^typeorm-rules/(\\w+)$': '<rootDir>/src/$1',
};

const shared = {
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
  testEnvironment: '<rootDir>/test/support/environment.mjs',
  testEnvironmentOptions: { globalsCleanup: 'off' },
  roots: ['<rootDir>/src', '<rootDir>/test'],
};

const config = {
  globalSetup: '<rootDir>/test/support/start-servers.mjs',
  globalTeardown: '<rootDir>/test/support/stop-servers.mjs',
  testSequencer: '<rootDir>/test/support/sequencer.mjs',
  testTimeout: 60_000,
  // Jest's default leaves a core free, which is half of a small machine. The cap spares the servers' connections.
  maxWorkers: Math.min(availableParallelism(), 8),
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
