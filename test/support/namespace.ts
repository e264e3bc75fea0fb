import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, type Finished, Scratch } from './hpce.ts';
import { missing, outsidePeer, repository } from './outside.ts';

/** What `unshare` and `nsenter` both call the kinds of namespace. */
const KINDS = ['--net', '--mount', '--pid'];

/** One way to get the right to make namespaces. */
export interface Privilege {
  readonly prefix: readonly string[];
  readonly make: readonly string[];
  readonly enter: readonly string[];
}

const PRIVILEGES: readonly Privilege[] = [
  { prefix: [], make: [], enter: [] },
  { prefix: [], make: ['--user', '--map-root-user'], enter: ['--user', '--preserve-credentials'] },
  { prefix: ['sudo', '--non-interactive'], make: [], enter: [] },
];

function unshare({ prefix, make }: Privilege, ...command: string[]): string[] {
  return [...prefix, 'unshare', ...make, ...KINDS, '--fork', ...command];
}

function finish([program, ...args]: readonly string[]): Finished {
  return spawnSync(program, args, { encoding: 'utf8', timeout: 100_000 });
}

/** The first way that works here. If none does, that skips `tests`, except in CI, where it fails them. */
export function findPrivilege(tests: string): Privilege | undefined {
  const ip = outsidePeer('ip', 'iproute2', tests);
  if (!ip || !['unshare', 'nsenter'].every((program) => outsidePeer(program, 'util-linux', tests))) return undefined;
  const probe = ['sh', '-c', '"$0" link set lo up && mount -t tmpfs none /var/tmp', ip];
  const found = PRIVILEGES.find((privilege) => finish(unshare(privilege, ...probe)).status === 0);
  const remedy = 'To make a network namespace, run as root, or allow user namespaces or sudo without a password';
  return found ?? missing(tests, remedy);
}

export interface Daemon {
  /** Standard output and error so far. */
  output(): string;
  stop(signal?: 'TERM' | 'KILL'): Promise<void>;
}

function launch([program, ...args]: readonly string[]) {
  const child = spawn(program, args);
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (data) => {
      output += data;
    });
  }
  const pid = eventually(() => {
    const said = /^pid (\d+)$/m.exec(output);
    if (!said) throw new Error(`${program} ${args.join(' ')} did not start:\n${output}`);
    return said[1];
  });
  return { child, closed, pid, output: () => output };
}

/**
 * A host with nothing but loopback, and with mounts and process ids of its own. Its first process reads a pipe from the
 * test, and the kernel ends all the others with it, so even a test that is killed leaves nothing running.
 */
export class Namespace {
  readonly files: Scratch = new Scratch();
  /** In memory, and seen only from inside. */
  readonly runFolder: string = join(this.files.folder, 'run');
  readonly #first: ReturnType<typeof launch>;
  readonly #daemons: Promise<unknown>[] = [];
  #enter: readonly string[] = [];

  static async open(privilege: Privilege): Promise<Namespace> {
    const namespace = new Namespace(privilege);
    await namespace.#furnish(privilege).catch(async (error: unknown) => {
      await namespace.close();
      throw error;
    });
    return namespace;
  }

  private constructor(privilege: Privilege) {
    // /proc is still the machine's, so it gives the id by which the process is known outside.
    this.#first = launch(unshare(privilege, 'sh', '-c', 'read id rest </proc/self/stat; echo "pid $id"; exec cat'));
  }

  /** Standard output of a command that must succeed. */
  run(...command: string[]): string {
    const { status, stdout, stderr } = finish([...this.#enter, ...command]);
    if (status !== 0) throw new Error(`${command.join(' ')} ended with ${status}:\n${stdout}${stderr}`);
    return stdout;
  }

  ip(...args: string[]): string {
    return this.run(outsidePeer('ip', 'iproute2', 'the tests in a namespace') ?? 'ip', ...args);
  }

  /** nsenter passes no signal on, so the daemon is ended from inside, by the id that it has there. */
  async start(...command: string[]): Promise<Daemon> {
    const { child, closed, pid, output } = launch([
      ...this.#enter,
      'sh',
      '-c',
      'echo "pid $$"; exec "$@"',
      'sh',
      ...command,
    ]);
    this.#daemons.push(closed);
    const id = await pid;
    return {
      output,
      stop: async (signal = 'TERM') => {
        if (child.exitCode === null && child.signalCode === null) this.run('sh', '-c', `kill -${signal} ${id}`);
        await closed;
      },
    };
  }

  async close(): Promise<void> {
    this.#first.child.stdin.end();
    await Promise.allSettled([this.#first.closed, ...this.#daemons]);
    this.files.remove();
  }

  async #furnish({ prefix, enter }: Privilege): Promise<void> {
    this.#enter = [...prefix, 'nsenter', '--target', await this.#first.pid, ...enter, ...KINDS];
    mkdirSync(this.runFolder);
    // Daemons leave their crash logs in /var/tmp, but hiding it must not hide what the test needs.
    const isNeeded = [repository, this.runFolder, process.execPath].some((path) => path.startsWith('/var/tmp/'));
    for (const folder of isNeeded ? [this.runFolder] : [this.runFolder, '/var/tmp'])
      this.run('mount', '-t', 'tmpfs', 'none', folder);
    this.ip('link', 'set', 'lo', 'up');
  }
}
