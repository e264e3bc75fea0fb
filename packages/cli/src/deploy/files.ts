import { chmodSync, chownSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Roster } from './roster.ts';

/** Anyone may read a file that has no owner here. */
type Owner = Roster['owner'] | undefined;

function restrict(path: string, mode: number, owner: Owner): void {
  // The umask must not keep a container from its files.
  chmodSync(path, mode);
  if (owner && process.getuid?.() === 0) chownSync(path, owner.uid, owner.gid);
}

export function makeFolder(path: string, owner?: Owner): void {
  mkdirSync(path, { recursive: true });
  restrict(path, owner ? 0o700 : 0o755, owner);
}

/** A server that reloads meanwhile reads the old file or the new one, never a part. */
export function writeFile(path: string, content: string | Uint8Array, owner?: Owner): void {
  const draft = `${path}.new`;
  mkdirSync(dirname(path), { recursive: true });
  rmSync(draft, { force: true });
  writeFileSync(draft, content, { mode: 0o600, flag: 'wx' });
  restrict(draft, owner ? 0o600 : 0o644, owner);
  renameSync(draft, path);
}
