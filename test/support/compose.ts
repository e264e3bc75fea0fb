import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, statSync, symlinkSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { eventually } from './hpce.ts';
import { missing, onPath, outsidePeer } from './outside.ts';
import { run } from './package.ts';

interface Volume {
  readonly source: string;
  readonly target: string;
}

export interface Service {
  readonly image: string;
  readonly user: string;
  readonly command: string[];
  readonly working_dir?: string;
  readonly environment?: Record<string, string>;
  readonly volumes: Volume[];
  readonly ports?: { host_ip: string }[];
  readonly healthcheck?: { test: string[] };
  readonly depends_on?: Record<string, unknown>;
}

/** The command of Compose 2 or later: a program of its own, or Docker's plugin. */
export function findCompose(tests: string): string[] | undefined {
  for (const [name, ...args] of [['docker-compose'], ['docker', 'compose']]) {
    const program = onPath(name);
    const said = program && spawnSync(program, [...args, 'version'], { encoding: 'utf8' }).stdout;
    if (program && said?.startsWith('Docker Compose version')) return [program, ...args];
  }
  return missing(tests, "Install Compose 2 or later (Docker's plugin, or conda-forge's docker-compose)");
}

/** As Compose itself reads them. It fails on a file that is not valid. */
export async function servicesIn(folder: string): Promise<Record<string, Service>> {
  const [program, ...args] = findCompose('the compose files') ?? [];
  return JSON.parse(await run(folder, program, ...args, 'config', '--format', 'json')).services;
}

/** Below the range that the kernel hands out, a port stays free until its service starts. */
async function freePort(): Promise<number> {
  for (;;) {
    const server = createServer().listen(12_000 + Math.floor(Math.random() * 18_000), '127.0.0.1');
    if (!(await once(server, 'listening').catch(() => undefined))) continue;
    const { port } = server.address() as AddressInfo;
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
}

/** Only root can be another user, and only if that user may run Node. */
const maySwitchUser = spawnSync(process.execPath, ['--version'], { uid: 65532, gid: 65532 }).status === 0;

const GATEWAY = '172.29.189.1';
const ADDRESS = /([\w.-]+):(\d{4})\b/g;

interface Container {
  readonly child: ChildProcess;
  readonly ended: Promise<unknown[]>;
  output: string;
}

/**
 * Runs a compose file's services as processes, each with its command, its environment and no other, and a folder that
 * holds just its mounts. What differs from Docker: that folder goes before each mounted path, each port becomes a free
 * one on loopback, service names become localhost, and the network's gateway becomes 127.0.0.1.
 */
export class Compose {
  readonly #folder: string;
  readonly #scratch: string;
  readonly #hpce: string;
  readonly #ports = new Map<string, number>();
  readonly #containers = new Map<string, Container>();
  #services: Record<string, Service> = {};
  #starts = 0;

  constructor(folder: string, scratch: string, hpce: string) {
    this.#folder = folder;
    this.#scratch = scratch;
    this.#hpce = hpce;
  }

  /** Starts what does not run yet, each after its dependencies, and waits for the health checks. */
  async up(): Promise<void> {
    this.#services = await servicesIn(this.#folder);
    for (const [name, { environment }] of Object.entries(this.#services)) {
      for (const [, host, port] of JSON.stringify(environment ?? {}).matchAll(ADDRESS)) {
        const key = `${host in this.#services ? host : name}:${port}`;
        while (!this.#ports.has(key)) {
          const free = await freePort();
          if (![...this.#ports.values()].includes(free)) this.#ports.set(key, free);
        }
      }
    }
    const started = new Map<string, Promise<void>>();
    const start = (name: string): Promise<void> => {
      const needed = Object.keys(this.#services[name].depends_on ?? {});
      const starting = started.get(name) ?? Promise.all(needed.map(start)).then(() => this.start(name));
      started.set(name, starting);
      return starting;
    };
    await Promise.all(Object.keys(this.#services).map(start));
  }

  /** A service without a health check must end well. */
  async start(name: string): Promise<void> {
    const container = this.#containers.get(name) ?? this.#launch(name);
    const url = this.#services[name].healthcheck?.test.at(-1);
    if (!url) {
      const [status] = await container.ended;
      this.#containers.delete(name);
      if (status !== 0) throw new Error(`${name} ended with ${status}:\n${container.output}`);
      return;
    }
    const isHealthy = await eventually(async () => {
      if (container.child.exitCode !== null) return false;
      const response = await fetch(this.#addressed(name, url));
      if (!response.ok) throw new Error(await response.text());
      return true;
    }).catch(() => false);
    if (!isHealthy) throw new Error(`${name} did not get healthy:\n${container.output}`);
  }

  port(name: string, port: number): number {
    return this.#ports.get(`${name}:${port}`) ?? Number.NaN;
  }

  volume(name: string): string {
    return join(this.#scratch, 'volumes', name);
  }

  log(name: string): string {
    return this.#containers.get(name)?.output ?? '';
  }

  /** Does what the lines of `hpce admit` or `hpce revoke` advise about signals. */
  async reload(advice: string): Promise<void> {
    for (const [, name] of advice.matchAll(/docker compose exec (\S+) kill -HUP 1/g)) {
      const before = this.log(name).length;
      this.#containers.get(name)?.child.kill('SIGHUP');
      await eventually(() => {
        const news = this.log(name).slice(before);
        if (!/Reloaded server configuration|"reloaded/.test(news)) throw new Error(`${name} did not reload:\n${news}`);
      });
    }
  }

  /** As after a change in an override file. */
  async restart(name: string, more: Record<string, string>): Promise<void> {
    await this.stop(name, 'SIGTERM');
    const service = this.#services[name];
    this.#services[name] = { ...service, environment: { ...service.environment, ...more } };
    await this.start(name);
  }

  async stop(name: string, signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    const container = this.#containers.get(name);
    this.#containers.delete(name);
    container?.child.kill(signal);
    await container?.ended;
  }

  async down(): Promise<void> {
    await Promise.all([...this.#containers.keys()].map((name) => this.stop(name)));
  }

  #addressed(name: string, text: string): string {
    return text
      .replace(ADDRESS, (_, host, port) =>
        host in this.#services ? `localhost:${this.port(host, port)}` : `127.0.0.1:${this.port(name, port)}`,
      )
      .replaceAll(GATEWAY, '127.0.0.1');
  }

  #mount(root: string, { source, target }: Volume): string {
    const from = source.startsWith('/') ? source : this.volume(source);
    if (from !== source) mkdirSync(from, { recursive: true });
    mkdirSync(dirname(root + target), { recursive: true });
    // Like a mounted file, a copy does not follow a change of its source.
    if (statSync(from).isFile()) cpSync(from, root + target);
    else symlinkSync(from, root + target);
    return target.split('/')[1];
  }

  #launch(name: string): Container {
    const { image, user, command, working_dir = '/', environment = {}, volumes } = this.#services[name];
    const root = join(this.#scratch, `${name}-${this.#starts++}`);
    const tops = volumes.map((volume) => this.#mount(root, volume));
    const mounted = new RegExp(`(?<=^|")/(${tops.join('|')})\\b`, 'g');
    const mapped = (text: string): string => this.#addressed(name, text).replace(mounted, (path) => root + path);
    const [program, ...args] = image.includes('/nats:')
      ? [outsidePeer(command[0], 'nats-server', name) ?? command[0], ...command.slice(1)]
      : [process.execPath, this.#hpce, ...command.map(mapped)];
    const [uid, gid] = maySwitchUser ? user.split(':').map(Number) : [];
    const env = Object.fromEntries(Object.entries(environment).map(([key, value]) => [key, mapped(value)]));
    const child = spawn(program, args, { cwd: root + working_dir, env, uid, gid, stdio: ['ignore', 'pipe', 'pipe'] });
    const container = { child, ended: once(child, 'close'), output: '' };
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => {
        container.output += data;
      });
    }
    this.#containers.set(name, container);
    return container;
  }
}
