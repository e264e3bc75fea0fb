import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 250;
/** The start of a YAML file may be a sound file too, so one that has shrunk in place gets longer to be finished. */
const SHRUNK_POLLS = 8;

/** It differs whenever the content may. */
export interface Stamp {
  readonly text: string;
  readonly inode?: bigint;
  readonly size: number;
}

export async function stampOf(path: string): Promise<Stamp> {
  try {
    const { dev, ino, size, mtimeNs, ctimeNs } = await stat(path, { bigint: true });
    return { text: `${path} ${dev} ${ino} ${size} ${mtimeNs} ${ctimeNs}`, inode: ino, size: Number(size) };
  } catch {
    return { text: path, size: 0 };
  }
}

/**
 * Calls `read` each time that the file has changed and come to rest, and once at first. It polls the path, since
 * notifications follow an inode or a folder: they miss renames, swapped symbolic links, bind mounts or network file systems.
 */
export async function watchFile(
  path: () => string,
  read: (stamp: Stamp) => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  let last = await stampOf(path());
  let [known, stillPolls, isRead] = [last, 0, false];
  while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
    const now = await stampOf(path());
    if (now.text !== last.text) [last, stillPolls, isRead] = [now, 0, false];
    else if (!isRead && ++stillPolls >= (now.inode === known.inode && now.size < known.size ? SHRUNK_POLLS : 1)) {
      [known, isRead] = [now, true];
      await read(now);
    }
  }
}
