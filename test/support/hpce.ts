import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { repository } from './outside.ts';

export const program = join(repository, 'dist', 'hpce.js');

export interface Finished {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs the built command to its end. */
export function hpce(...args: string[]): Finished {
  return runBuild(program, ...args);
}

/** Runs any release's `hpce.js` to its end. */
export function runBuild(build: string, ...args: string[]): Finished {
  return spawnSync(process.execPath, [build, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 100_000 });
}

export function jsonLines<Value>(text: string): Value[] {
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

export interface Running {
  readonly pid?: number;
  /** Standard output and error so far. */
  output(): string;
  /** The first whole line that matches. */
  line(pattern: RegExp): Promise<string>;
  signal(name: NodeJS.Signals): void;
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

/** Starts the built command, under `wrapper` if there is one. */
export function startHpce(args: readonly string[], wrapper: readonly string[] = [], build = program): Running {
  const [command, ...rest] = [...wrapper, process.execPath, build, ...args];
  const child = spawn(command, rest, { stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (data) => {
      output += data;
    });
  }
  return {
    pid: child.pid,
    output: () => output,
    line: (pattern) =>
      eventually(() => {
        const line = output
          .split('\n')
          .slice(0, -1)
          .find((each) => pattern.test(each));
        if (line === undefined) throw new Error(`hpce ${args.join(' ')} has not said ${pattern}:\n${output}`);
        return line;
      }),
    signal: (name) => void child.kill(name),
    async stop(signal = 'SIGTERM') {
      child.kill('SIGCONT');
      child.kill(signal);
      return (await closed)[0];
    },
  };
}

/** Tries until `check` does not throw. The limit only guards against a hang. */
export async function eventually<Value>(check: () => Value | Promise<Value>, limitMs = 60_000): Promise<Value> {
  for (const end = Date.now() + limitMs; ; await new Promise((resolve) => setTimeout(resolve, 25))) {
    try {
      return await check();
    } catch (error) {
      const isSkip = error instanceof Error && 'code' in error && error.code === 'VITEST_PENDING';
      if (isSkip || Date.now() > end) throw error;
    }
  }
}

/** A folder for a test's files. */
export class Scratch {
  readonly folder: string = mkdtempSync(join(tmpdir(), 'hpce-'));

  /** Anything but text and bytes is written as JSON. */
  write(name: string, content: unknown): string {
    const path = join(this.folder, name);
    writeFileSync(
      path,
      typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content),
    );
    return path;
  }

  writeLines(name: string, values: readonly unknown[]): string {
    return this.write(name, values.map((value) => JSON.stringify(value)).join('\n'));
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
