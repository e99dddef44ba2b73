import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{client,server,simcore}/src/**/*.test.ts', 'test/**/*.test.ts'],
    // Several suites start gcc or the built command line; a slow machine must not fail them.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
