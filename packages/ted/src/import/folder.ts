import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../input/input-error.ts';
import type { Source } from '../input/source.ts';
import { accessing } from '../input/text.ts';
import { isDomainFileName, networkOf, readDomainSource } from '../load.ts';
import type { Ted } from '../ted.ts';

const MOST_PROBLEMS = 3;

/** The folder's domain files that the import leaves in place. */
export function otherFiles(folder: string, names: readonly string[]): string[] {
  if (!existsSync(folder)) return [];
  return accessing(folder, () => readdirSync(folder)).filter((name) => isDomainFileName(name) && !names.includes(name));
}

/** Puts the consequence and the remedy after whatever problems `load` finds. */
function advising<Value>(advice: string, load: () => Value): Value {
  try {
    return load();
  } catch (error) {
    throw error instanceof InputError ? new InputError([...error.problems.slice(0, MOST_PROBLEMS), advice]) : error;
  }
}

export function otherDomains(folder: string, names: readonly string[]): Ted[] {
  const advice = `${folder}: nothing was written, as a file there does not load; correct or move it, or choose another folder`;
  const paths = names.map((name) => join(folder, name));
  return paths.flatMap((path) => advising(advice, () => networkOf([path], readDomainSource)));
}

/** Loads the network as it will be, from the files that stay and the drafts of those to be written. */
export function refuseConflicts(folder: string, staying: readonly string[], drafts: ReadonlyMap<string, Source>): void {
  const sources = new Map([...drafts].map(([name, source]) => [join(folder, name), source]));
  const paths = [...staying.map((name) => join(folder, name)), ...sources.keys()];
  const load = (): Ted[] => networkOf(paths, (path) => sources.get(path) ?? readDomainSource(path));
  const advice = `${folder}: nothing was written, as the folder would not load. An import makes whole domains, and adds nothing to those that are there; choose another folder, and copy over what you need`;
  if (staying.length > 0) advising(advice, load);
  else load();
}

export function refuseOverwriting(folder: string, names: readonly string[], source: string, force: boolean): void {
  const present = names.flatMap((name) => {
    const path = join(folder, name);
    const stats = accessing(path, () => lstatSync(path, { throwIfNoEntry: false }));
    if (stats?.isDirectory()) throw new InputError(`${path}: is a folder, but a file is to be written there`);
    if (stats?.isFile() && realpathSync(path) === realpathSync(source)) {
      throw new InputError(`${path}: is the file that is being imported; choose another folder`);
    }
    return stats ? [path] : [];
  });
  if (force || present.length === 0) return;
  const more = present.length > 1 ? `, like ${present.length - 1} more of the files to be written` : '';
  throw new InputError(`${present[0]}: exists already${more}; give --force to replace, or choose another folder`);
}

/** The files are written aside and then moved, so a full disk leaves the folder as it was. */
export function writeAll(folder: string, files: ReadonlyMap<string, string>): void {
  let created: string | undefined;
  let aside: string | undefined;
  try {
    created = mkdirSync(folder, { recursive: true });
    aside = mkdtempSync(join(folder, '.import-'));
    for (const [name, text] of files) writeFileSync(join(aside, name), text);
    for (const name of files.keys()) renameSync(join(aside, name), join(folder, name));
  } catch (error) {
    if (created) rmSync(created, { recursive: true, force: true });
    throw new InputError(`${folder}: cannot be written (${(error as NodeJS.ErrnoException).code})`);
  } finally {
    if (aside) rmSync(aside, { recursive: true, force: true });
  }
}
