import { dirname, join } from 'node:path';
import { eventually } from './hpce.ts';
import type { Daemon, Namespace } from './namespace.ts';
import { outsidePeer } from './outside.ts';

const PATHD = '/usr/lib/frr/pathd';

/** Whether FRR is installed. If not, it says that `tests` are skipped. */
export function findFrr(tests: string): boolean {
  return [PATHD, 'vtysh'].every((program) => outsidePeer(program, 'frr', tests));
}

export interface Policy {
  readonly name: string;
  readonly colour: number;
  readonly endpoint: string;
  readonly origin: string;
  readonly segmentList: string;
}

export interface Session {
  readonly status: string;
  /** By FRR's name for each message, since the session came up. */
  readonly sent: Readonly<Record<string, number>>;
  readonly received: Readonly<Record<string, number>>;
}

const POLICY = /Endpoint: (\S+) +Color: (\d+) +Name: (\S+).*\n.*Segment-List: \(?(.*?)\)? +Protocol-Origin: (\S+)/g;

/** FRR's zebra and pathd, as one router. They end with the namespace. */
export class Frr {
  readonly #namespace: Namespace;
  readonly #daemons: Daemon[] = [];

  static async start(namespace: Namespace, routerId: string, config: string): Promise<Frr> {
    const { files, runFolder } = namespace;
    // A user namespace has no user but root, and FRR insists that its user is in the group frrvty.
    namespace.run('mount', '--bind', files.write('group', 'root:x:0:\nfrrvty:x:0:root\n'), '/etc/group');
    // Without a router id of each family, pathd waits 20 s before it connects.
    namespace.ip('address', 'add', `${routerId}/32`, 'dev', 'lo');
    namespace.ip('address', 'add', '2001:db8::1/128', 'dev', 'lo');
    files.write('vtysh.conf', '');
    const frr = new Frr(namespace);
    await frr.#run('zebra', '');
    await eventually(() => namespace.run('test', '-S', join(runFolder, 'zserv.api')));
    await frr.#run('pathd', `debug pathd pcep basic path\n${config}`, '-M', 'pathd_pcep');
    return frr;
  }

  private constructor(namespace: Namespace) {
    this.#namespace = namespace;
  }

  vtysh(...commands: string[]): string {
    const { files, runFolder } = this.#namespace;
    const where = ['--vty_socket', runFolder, '--config_dir', files.folder];
    return this.#namespace.run('vtysh', ...where, ...commands.flatMap((command) => ['-c', command]));
  }

  /** Each with its first candidate path. */
  policies(): Policy[] {
    return [...this.vtysh('show sr-te policy detail').matchAll(POLICY)].map(
      ([, endpoint, colour, name, segmentList, origin]) => ({
        name,
        colour: Number(colour),
        endpoint,
        origin,
        segmentList,
      }),
    );
  }

  session(): Session {
    const text = this.vtysh('show sr-te pcep session');
    const rows = [...text.matchAll(/Message (\w+): +(\d+) +(\d+)/g)];
    const column = (index: number) => Object.fromEntries(rows.map((row) => [row[1], Number(row[index])]));
    return {
      status: /Session Status (\S+)/.exec(text)?.[1] ?? '',
      sent: column(2),
      received: column(3),
    };
  }

  /** vtysh does not show the labels that a PCE gave, so they come from pathd's last log entry on its own path. */
  labelsOf(path: string): number[] {
    const entries = this.log().split(/^(?=\d{4}\/)/m);
    const last = entries.findLast((entry) => entry.includes(`Sending path ${path}: `)) ?? '';
    return [...last.matchAll(/ label: (\d+)/g)].map(([, label]) => Number(label));
  }

  log(): string {
    return this.#daemons.map((daemon) => daemon.output()).join('');
  }

  async #run(name: string, config: string, ...more: string[]): Promise<void> {
    const { files, runFolder } = this.#namespace;
    const flags = {
      '--user': 'root',
      '--group': 'root',
      '--socket': join(runFolder, 'zserv.api'),
      '--vty_socket': runFolder,
      '--vty_port': '0',
      '--pid_file': join(runFolder, `${name}.pid`),
      '--config_file': files.write(`${name}.conf`, config),
      '--log': 'stdout',
    };
    this.#daemons.push(
      await this.#namespace.start(join(dirname(PATHD), name), ...Object.entries(flags).flat(), ...more),
    );
    await eventually(() => this.#namespace.run('test', '-S', join(runFolder, `${name}.vty`))).catch(() => {
      throw new Error(`${name} did not start:\n${this.log()}`);
    });
  }
}
