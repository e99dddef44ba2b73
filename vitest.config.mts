import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** Tests of the installed packages. They are slow and need a browser, so `npm test` omits them. */
export const SHIPPED_TESTS = ['test/editor/**/*.test.ts', 'test/install/**/*.test.ts'];

export default defineConfig({
  test: {
    include: ['{client,server,simcore}/src/**/*.test.ts', 'test/**/*.test.ts'],
    exclude: SHIPPED_TESTS,
    // Loading and warming up the whole pipeline for every file would take longer than the tests.
    isolate: false,
    maxWorkers: availableParallelism(),
    // Several suites start gcc or the built command line; a slow machine must not fail them.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
