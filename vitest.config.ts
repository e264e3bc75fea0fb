import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These run the built or installed package as processes, beside NATS, FRR, GoBGP or a browser. CI runs them on each Node. */
const SYSTEM = [
  'cli',
  'cli-remote',
  'cli-serving',
  'cli-simulate',
  'console',
  'deployment',
  'frr',
  'input-limits',
  'internal-errors',
  'library',
  'live-bgp-ls',
  'live-file',
  'nats-access',
  'processes',
  'replicas',
  'secrets',
].map((name) => `test/${name}.test.ts`);

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: 'system', include: SYSTEM } },
      { extends: true, test: { name: 'other', include: ['{packages/*/,}test/**/*.test.ts'], exclude: SYSTEM } },
    ],
    // Many tests mostly wait for other processes, so even two cores have room for four at once.
    maxWorkers: Math.max(4, availableParallelism() - 1),
    // Only guards against a hang: no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000 } },
  },
});
