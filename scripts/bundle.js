// Bundles the workspaces into dist/, or with "bench" the benchmark. Libraries stay outside, as dependencies.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { withQuickSpreads } from './spreads.js';

const repository = join(import.meta.dirname, '..');
const { dependencies, devDependencies } = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'));

async function bundle(entry, outfile, more = {}) {
  const { outputFiles } = await build({
    absWorkingDir: repository,
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    external: Object.keys({ ...dependencies, ...devDependencies }),
    logLevel: 'warning',
    write: false,
    ...more,
  });
  const [{ path, text }] = outputFiles;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, withQuickSpreads(text));
}

/** The page holds its libraries, since it may fetch nothing from elsewhere. */
async function bundleConsole() {
  await build({
    absWorkingDir: repository,
    entryPoints: ['console.tsx', 'console.css', 'index.html', 'icon.svg'].map((file) => `packages/console/src/${file}`),
    outdir: 'dist/console',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2023',
    logLevel: 'warning',
  });
  const countries = createRequire(import.meta.url).resolve('world-atlas/countries-50m.json');
  copyFileSync(countries, join(repository, 'dist', 'console', 'countries.json'));
}

if (process.argv[2] === 'bench') {
  await bundle('bench/main.ts', '.cache/bench.js');
} else {
  await bundle('packages/cli/src/main.ts', 'dist/hpce.js', { banner: { js: '#!/usr/bin/env node' } });
  await bundle('packages/cli/src/worker.ts', 'dist/worker.js');
  await bundle('packages/cli/src/library.ts', 'dist/library.js');
  await bundleConsole();
  chmodSync(join(repository, 'dist', 'hpce.js'), 0o755);
}
