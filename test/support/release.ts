import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { repository, skipped } from './outside.ts';

const SOURCES = ['package.json', 'tsconfig.json', 'packages', 'proto', 'scripts'];

/** True, or false after saying that `tests` are skipped. A shallow clone lacks the commit, so CI may skip them too. */
export function findRelease(commit: string, tests: string): boolean {
  const isPresent = spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: repository }).status === 0;
  if (!isPresent) skipped(tests, `They need a clone whose history has commit ${commit}`);
  return isPresent;
}

/** The `hpce.js` of an earlier commit. It is built once, under .cache, with the libraries that are installed today. */
export function buildRelease(commit: string): string {
  const folder = join(repository, '.cache', `release-${commit}`);
  const build = join(folder, 'dist', 'hpce.js');
  if (existsSync(build)) return build;
  mkdirSync(join(repository, '.cache'), { recursive: true });
  const work = mkdtempSync(`${folder}-`);
  try {
    execFileSync('git', ['archive', '--output', join(work, 'sources.tar'), commit, ...SOURCES], { cwd: repository });
    execFileSync('tar', ['-xf', 'sources.tar'], { cwd: work });
    // Without these links, @hpce/* would be found in the repository's node_modules, and be today's code.
    const links = join(work, 'node_modules', '@hpce');
    mkdirSync(links, { recursive: true });
    symlinkSync(join(work, 'proto'), join(links, 'proto'), 'junction');
    for (const name of readdirSync(join(work, 'packages')))
      symlinkSync(join(work, 'packages', name), join(links, name), 'junction');
    for (const script of ['generate.js', 'bundle.js'])
      execFileSync(process.execPath, [join('scripts', script)], { cwd: work });
    rmSync(join(work, 'node_modules'), { recursive: true });
    rmSync(folder, { recursive: true, force: true });
    renameSync(work, folder);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return build;
}
