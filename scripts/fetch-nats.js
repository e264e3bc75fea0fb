// Puts Debian's nats-server in .cache/bin for the tests, without root, unless the machine has one already.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const program = 'nats-server';
const cache = join(import.meta.dirname, '..', '.cache');
const bin = join(cache, 'bin');

function run(folder, command, ...args) {
  execFileSync(command, args, { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'], timeout: 180_000 });
}

function downloadWithPrivateLists(folder) {
  const [lists, archives] = [join(folder, 'lists'), join(folder, 'archives')];
  for (const path of [lists, archives]) mkdirSync(join(path, 'partial'), { recursive: true });
  const options = ['-o', `Dir::State::Lists=${lists}`, '-o', `Dir::Cache=${folder}`];
  let updateError;
  try {
    run(folder, 'apt-get', ...options, '-o', 'Acquire::Languages=none', 'update');
  } catch (error) {
    // One broken source fails the update, though another may still have the package.
    updateError = error;
  }
  try {
    run(folder, 'apt-get', ...options, 'download', program);
  } catch (error) {
    throw updateError ?? error;
  }
}

function download(folder) {
  try {
    run(folder, 'apt-get', 'download', program);
  } catch {
    // The machine's package lists are empty or stale, and only root may update them: fetch a private copy.
    downloadWithPrivateLists(folder);
  }
  return readdirSync(folder).find((name) => name.endsWith('.deb'));
}

function install() {
  mkdirSync(bin, { recursive: true });
  const folder = mkdtempSync(join(cache, 'apt-'));
  try {
    run(folder, 'dpkg', '-x', download(folder), 'files');
    const binary = ['sbin', 'bin'].map((name) => join(folder, 'files', 'usr', name, program)).find(existsSync);
    if (!binary) throw new Error(`the package holds no ${program}`);
    run(folder, binary, '--version');
    renameSync(binary, join(bin, program));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const places = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', bin];
if (!places.some((place) => existsSync(join(place, program)))) {
  console.error(`Fetching ${program} into .cache/bin`);
  try {
    install();
  } catch (error) {
    const said = String(error.stderr ?? '').trim() || error.message;
    const cause = error.code === 'ENOENT' ? `this machine has no ${error.path}` : said.split('\n').at(-1);
    console.error(`Could not fetch ${program}: ${cause}`);
    console.error(`To run the tests over NATS, install it on the PATH (Debian and Homebrew package ${program}).`);
  }
}
