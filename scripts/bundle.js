// Bundles the workspaces into dist/. Libraries stay outside, as the package's dependencies.
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const repository = join(import.meta.dirname, '..');
const { dependencies } = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'));
const common = {
  absWorkingDir: repository,
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  external: Object.keys(dependencies),
  logLevel: 'warning',
};

await Promise.all([
  build({
    ...common,
    entryPoints: ['packages/cli/src/main.ts'],
    outfile: 'dist/hpce.js',
    banner: { js: '#!/usr/bin/env node' },
  }),
  build({ ...common, entryPoints: ['packages/cli/src/worker.ts'], outfile: 'dist/worker.js' }),
]);
chmodSync(join(repository, 'dist', 'hpce.js'), 0o755);
