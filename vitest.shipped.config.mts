import { defineConfig } from 'vitest/config';
import { SHIPPED_TESTS } from './vitest.config.mts';

export default defineConfig({
  test: { include: SHIPPED_TESTS, testTimeout: 300_000, hookTimeout: 600_000 },
});
