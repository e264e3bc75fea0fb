import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { findCompose } from './compose.ts';
import { findCurrentNats } from './nats.ts';
import { missing, outsideData, outsidePeer } from './outside.ts';

type Environment = Record<string, string | undefined>;

/** The machine on which containers run, as its operator sees it. */
export interface ContainerHost {
  /** Standard output of a shell script that must succeed. `docker compose` works in it. */
  sh(folder: string, script: string): Promise<string>;
  /** A program that does what `program` does, and reaches the ports that the containers publish. */
  onHostNetwork(program: string): string;
  close(): Promise<void>;
}

export interface ContainerEngine {
  /** Builds the image that the compose file in `folder` names, from `context`, and gives a host to run that file on. */
  open(folder: string, context: string, scratch: string): Promise<ContainerHost>;
}

async function output(cwd: string, env: Environment, [program, ...args]: readonly string[]): Promise<string> {
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 26, timeout: 600_000 };
  const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

function writeScript(path: string, line: string): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${line}\n`, { mode: 0o755 });
  return path;
}

/** An image, a project and a subnet apart from those of a deployment that the machine's user may have. */
const IMAGE = 'hpce:test';
const APART = { PCE_IMAGE: IMAGE, COMPOSE_PROJECT_NAME: 'hpce-test', SUBNET: '172.29.190' };

const docker: ContainerEngine = {
  async open(folder) {
    const sh = (cwd: string, script: string): Promise<string> => output(cwd, APART, ['sh', '-ec', script]);
    await sh(folder, 'docker compose build');
    return {
      sh,
      onHostNetwork: (program) => program,
      close: async () => void (await sh(folder, 'docker compose down --volumes --remove-orphans --timeout 1')),
    };
  },
};

/** Drops the arguments "compose" and "--build". The namespaces reach no registry, so the image is built beforehand. */
const WITHOUT_BUILD = ['shift', 'for each; do shift; [ "$each" = --build ] || set -- "$@" "$each"; done'];

/** Podman in namespaces of its own, started by a script in the outside data. Everything in them ends with the script. */
function privatePodman(engine: string, compose: readonly string[], nats: string): ContainerEngine {
  return {
    async open(folder, context, scratch) {
      // The script makes its stand-ins for the base images from the node and nats-server on the PATH.
      const bin = join(scratch, 'bin');
      const PATH = [bin, dirname(process.execPath), dirname(nats), process.env.PATH].join(delimiter);
      const env = { ...APART, ENGINE_HOME: join(scratch, 'engine'), PATH };
      await output(folder, env, [engine, 'build', IMAGE, join(context, 'deploy', 'Dockerfile'), context]);

      const holder = spawn(engine, ['run', 'sh', '-c', 'echo "$DOCKER_HOST"; exec cat'], {
        cwd: folder,
        env: { ...process.env, ...env },
        stdio: ['pipe', 'pipe', 'inherit'],
      });
      const closed = once(holder, 'close');
      const [DOCKER_HOST] = await Promise.race([once(createInterface(holder.stdout), 'line'), closed]);
      if (holder.exitCode !== null) throw new Error(`${engine} ended with ${holder.exitCode}`);
      const network = `--net=/proc/${holder.pid}/ns/net`;
      const enter = [network, `--mount=/proc/${holder.pid}/ns/mnt`, `--pid=/proc/${holder.pid}/ns/pid_for_children`];
      writeScript(join(bin, 'docker'), [...WITHOUT_BUILD, `exec ${compose.join(' ')} "$@"`].join('\n'));
      return {
        sh: (cwd, script) =>
          output(cwd, { ...env, DOCKER_HOST }, ['nsenter', ...enter, 'sh', '-ec', `cd "$0"\n${script}`, cwd]),
        onHostNetwork: (program) => writeScript(join(scratch, 'entered'), `exec nsenter ${network} '${program}' "$@"`),
        async close() {
          holder.stdin.end();
          await closed;
        },
      };
    },
  };
}

/** Docker where one answers, else Podman. With neither it says that `tests` are skipped, or in CI fails them. */
export function findContainerEngine(tests: string): ContainerEngine | undefined {
  const compose = findCompose(tests);
  if (!compose) return undefined;
  const answers = (...args: string[]): boolean => spawnSync('docker', args, { timeout: 20_000 }).status === 0;
  if (answers('info') && answers('compose', 'version')) return docker;
  if (process.getuid?.() !== 0) return missing(tests, 'Start Docker, or run as root with Podman installed');
  const engine = outsidePeer('podman', 'podman', tests) && outsideData('bin/engine', tests);
  const nats = engine && findCurrentNats(tests);
  return engine && nats ? privatePodman(engine, compose, nats) : undefined;
}
