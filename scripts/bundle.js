// Bundles the workspaces into dist/, or with "bench" the benchmark. Libraries stay outside, as dependencies.
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const repository = join(import.meta.dirname, '..');
const { dependencies, devDependencies } = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'));

function bundle(entry, outfile, more = {}) {
  return build({
    absWorkingDir: repository,
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    external: Object.keys({ ...dependencies, ...devDependencies }),
    logLevel: 'warning',
    ...more,
  });
}

if (process.argv[2] === 'bench') {
  await bundle('bench/main.ts', '.cache/bench.js');
} else {
  await bundle('packages/cli/src/main.ts', 'dist/hpce.js', { banner: { js: '#!/usr/bin/env node' } });
  await bundle('packages/cli/src/worker.ts', 'dist/worker.js');
  await bundle('packages/cli/src/library.ts', 'dist/library.js');
  chmodSync(join(repository, 'dist', 'hpce.js'), 0o755);
}
