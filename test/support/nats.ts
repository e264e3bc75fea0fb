import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { missing, outsidePeer } from './outside.ts';

export interface NatsServerOptions {
  readonly jetstream?: boolean;
  /** `always`, or a duration. By default the server syncs every two minutes. */
  readonly syncInterval?: string;
  /** More lines for the server's configuration file. */
  readonly config?: string;
}

export interface NatsServer {
  readonly url: string;
  /** Kills the server and starts it again, on the same port and with the same store. */
  restart(): Promise<void>;
  /** Kills the server and removes its store. */
  stop(): Promise<void>;
}

/** The server's path, or undefined after saying that `tests` are skipped. */
export function findNats(tests: string): string | undefined {
  return outsidePeer('nats-server', 'nats-server', tests);
}

/** For clusters, which lose writes on 2.9, and for a deployment's configuration, which 2.9 cannot read. */
export function findCurrentNats(tests: string): string | undefined {
  const program = findNats(tests);
  if (!program) return undefined;
  const version = /\d[\d.]+/.exec(spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout)?.[0] ?? '';
  const isCurrent = version.localeCompare('2.10.27', 'en', { numeric: true }) >= 0;
  return isCurrent ? program : missing(tests, `Install nats-server 2.10.27 or later in place of ${version}`);
}

export interface RunningNats {
  readonly port: string;
  /** Only in a cluster. */
  readonly routePort?: string;
  signal(name: NodeJS.Signals): void;
  kill(): Promise<void>;
}

function readyPorts(server: ChildProcess, isClustered: boolean): Promise<Pick<RunningNats, 'port' | 'routePort'>> {
  return new Promise((resolve, reject) => {
    let log = '';
    server.on('error', reject).on('exit', () => reject(new Error(`nats-server did not start:\n${log}`)));
    const read = (text: Buffer): void => {
      log += text;
      const [port, routePort] = ['client', 'route'].map(
        (kind) => new RegExp(`${kind} connections on 127\\.0\\.0\\.1:(\\d+)`).exec(log)?.[1],
      );
      if (!port || !log.includes('Server is ready') || (isClustered && !routePort)) return;
      server.stderr?.off('data', read).resume();
      resolve({ port, routePort });
    };
    server.stderr?.on('data', read);
  });
}

/** Port -1 makes the server pick one. */
export async function launchNats(config: string, port: string): Promise<RunningNats> {
  const program = findNats('the tests over NATS');
  if (!program) throw new Error('nats-server is not installed');
  const flags = ['--config', config, '--addr', '127.0.0.1', '--port', port];
  const server = spawn(program, flags, { stdio: ['ignore', 'ignore', 'pipe'] });
  const killNow = (): boolean => server.kill('SIGKILL');
  process.once('exit', killNow);
  return {
    ...(await readyPorts(server, /^\s*cluster/m.test(readFileSync(config, 'utf8')))),
    signal: (name) => void server.kill(name),
    async kill(): Promise<void> {
      process.off('exit', killNow);
      if (killNow()) await once(server, 'exit');
    },
  };
}

/** Starts a real server on a free loopback port. Guard the tests that call this with `findNats`. */
export async function startNats(options: NatsServerOptions = {}): Promise<NatsServer> {
  const { jetstream = false, syncInterval, config = '' } = options;
  const folder = mkdtempSync(join(tmpdir(), 'hpce-nats-'));
  const file = join(folder, 'nats.conf');
  const sync = syncInterval ? `, sync_interval: "${syncInterval}"` : '';
  writeFileSync(file, `${jetstream ? `jetstream { store_dir: ${JSON.stringify(folder)}${sync} }` : ''}\n${config}\n`);
  let running = await launchNats(file, '-1');
  return {
    url: `nats://127.0.0.1:${running.port}`,
    async restart(): Promise<void> {
      await running.kill();
      running = await launchNats(file, running.port);
    },
    async stop(): Promise<void> {
      await running.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
