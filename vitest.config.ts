import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    // Only guards against a hang: no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
