import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

/** Tests and the benchmark both run from there. */
export const repository = process.cwd();

export function skipped(what: string, remedy: string): undefined {
  process.stderr.write(`Skipped: ${what}. ${remedy}.\n`);
  return undefined;
}

/** Says that `tests` are skipped for want of something. In CI, which must run every test, it fails them instead. */
export function missing(tests: string, remedy: string): undefined {
  if (process.env.CI === 'true') throw new Error(`Cannot run ${tests}. ${remedy}.`);
  return skipped(tests, remedy);
}

/** A path inside the outside data, or undefined, after saying which tests that skips. */
export function outsideData(path: string, tests: string): string | undefined {
  const folder = process.env.HPCE_DATA;
  if (!folder) return skipped(tests, 'Set HPCE_DATA to the folder of outside data');
  const found = resolve(folder, path);
  if (!existsSync(found)) throw new Error(`HPCE_DATA has no ${path}`);
  return found;
}

/** A program that `npm test` fetched, or else the machine's own. */
export function onPath(program: string): string | undefined {
  const folders = [join(repository, '.cache', 'bin'), ...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => resolve(folder, program)).find((path) => existsSync(path));
}

/** The path of a program that we did not write. Its absence skips tests, except in CI, where it fails them. */
export function outsidePeer(program: string, debianPackage: string, tests: string): string | undefined {
  return onPath(program) ?? missing(tests, `Install ${program} (Debian package ${debianPackage})`);
}
