import { execFile } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { repository } from './outside.ts';

/** Standard output of a command that must succeed. The settings of an `npm test` around us stay out of it. */
export async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|GIT_)/.test(name)),
  );
  const { stdout } = await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** Packing builds, and must not replace dist/ under other tests. So it works on a copy of the sources. */
export async function copySources(folder: string): Promise<string> {
  const copy = join(folder, 'sources');
  const listed = await run(repository, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listed.split('\0'))
    if (file && existsSync(join(repository, file))) cpSync(join(repository, file), join(copy, file));
  return copy;
}

const ORIGINS = {
  async pack(sources: string, folder: string): Promise<string> {
    symlinkSync(join(repository, 'node_modules'), join(sources, 'node_modules'));
    // The linked workspaces lead back to the checkout, so only the copy's own output is new.
    const said = await run(sources, 'npm', 'pack', '--silent', '--pack-destination', folder);
    return join(folder, said.trim().split('\n').at(-1) ?? '');
  },
  async git(sources: string): Promise<string> {
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
    for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Sources']])
      await run(sources, 'git', ...args);
    return `git+file://${sources}`;
  },
};

export interface Installed {
  /** A project that depends on hpce. */
  readonly project: string;
  /** The `hpce` command there. */
  readonly command: string;
}

export async function install(origin: keyof typeof ORIGINS, folder: string): Promise<Installed> {
  const [sources, project] = [await copySources(folder), join(folder, 'project')];
  // The services of a compose file run as another user.
  chmodSync(folder, 0o755);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{"private": true, "type": "module"}');
  const spec = await ORIGINS[origin](sources, folder);
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', spec);
  rmSync(sources, { recursive: true });
  return { project, command: join(project, 'node_modules', '.bin', 'hpce') };
}

const USER = `
import { type Answer, cheapestTree, connect, decodeMessage, encodeMessage, type Message, MessageType } from 'hpce';
const message: Message = decodeMessage(encodeMessage({ type: MessageType.Keepalive, objects: [] }));
const tree = cheapestTree([{ from: 'a', to: 'b', cost: 4, duct: 7 }], 'a', ['b']);
const duct: number = tree.arcs[0].duct;
export const ask = async (): Promise<Answer> => (await connect({ host: 'localhost' })).tree('', []);
// @ts-expect-error
export const wrong: Message = { type: 1, objects: [{ kind: 'no-such-object' }] };
console.log(message.type, tree.cost, duct);
`;

/** What a user of the package sees: a tree from its workers, and the output of a program that was checked by its types. */
export async function tryOut({
  project,
  command,
}: Installed): Promise<{ unreachable: string[]; links: number; said: string }> {
  const examples = join(project, 'node_modules', 'hpce', 'examples');
  const network = ['--network', join(examples, 'multi-homed'), '--requests', join(examples, 'broadcast.jsonl')];
  const { unreachable, links } = JSON.parse(
    await run(project, command, 'tree', ...network, '--workers', '1', '--json'),
  );
  writeFileSync(join(project, 'user.ts'), USER);
  const tsc = join(repository, 'node_modules', 'typescript', 'bin', 'tsc');
  await run(project, process.execPath, tsc, '--strict', '--module', 'nodenext', '--skipDefaultLibCheck', 'user.ts');
  return { unreachable, links: links.length, said: await run(project, process.execPath, 'user.js') };
}
