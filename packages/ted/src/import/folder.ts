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
import { accessing } from '../input/text.ts';
import { isDomainFileName, loadDomain, loadNetwork } from '../load.ts';
import type { Ted } from '../ted.ts';

/** The folder's domain files that the import leaves in place. */
export function otherFiles(folder: string, names: readonly string[]): string[] {
  if (!existsSync(folder)) return [];
  return accessing(folder, () => readdirSync(folder)).filter((name) => isDomainFileName(name) && !names.includes(name));
}

function orFault<Value>(load: () => Value): Value | InputError {
  try {
    return load();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

export function soundDomains(folder: string, names: readonly string[]): Ted[] {
  return names
    .map((name) => orFault(() => loadDomain(join(folder, name))))
    .flatMap((ted) => (ted instanceof InputError ? [] : [ted]));
}

export function firstFault(folder: string): string | undefined {
  const loaded = orFault(() => loadNetwork(folder));
  return loaded instanceof InputError ? loaded.problems[0] : undefined;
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
