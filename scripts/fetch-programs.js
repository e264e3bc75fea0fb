// Puts the current nats-server and GoBGP in .cache/bin for the tests. It needs apt, but not root.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The Debian release that has current versions. Both programs are written in Go, and run on older releases too. */
const SUITE = 'forky';
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** `name` is the file in .cache/bin. `program` is both the Debian package and the program in it. */
const WANTED = [
  { name: 'nats-server', program: 'nats-server', current: /\bv2\.(1[5-9]|[2-9]\d)\./ },
  { name: 'gobgpd4', program: 'gobgpd', current: /\bversion 4\./ },
];

const cache = join(import.meta.dirname, '..', '.cache');
const bin = join(cache, 'bin');

function run(folder, command, ...args) {
  return execFileSync(command, args, { cwd: folder, encoding: 'utf8', stdio: 'pipe', timeout: 180_000 });
}

/** The tests look in the same places, in the same order. */
function find(name) {
  const places = [bin, ...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return places.map((place) => join(place, name)).find(existsSync);
}

function isCurrent({ name, current }) {
  const found = find(name);
  return found !== undefined && current.test(run(cache, found, '--version'));
}

/** Options that make apt keep its package lists in `folder`, since only root may update the machine's. */
function privateLists(folder) {
  for (const name of ['lists', 'archives']) mkdirSync(join(folder, name, 'partial'), { recursive: true });
  return [`Dir::State::Lists=${join(folder, 'lists')}`, `Dir::Cache=${folder}`, 'Acquire::Languages=none'];
}

/** Options that make apt read only SUITE, from the Debian mirror that the machine uses. */
function suiteSources(folder) {
  const targets = run(folder, 'apt-get', 'indextargets', '--no-release-info', '--format', '$(REPO_URI)');
  const mirror = targets.split('\n').find((uri) => /\/debian\/?$/.test(uri));
  if (!mirror) throw new Error('apt has no Debian mirror');
  const list = join(folder, 'sources.list');
  writeFileSync(list, `deb [signed-by=${KEYRING}] ${mirror} ${SUITE} main\n`);
  return [`Dir::Etc::SourceList=${list}`, 'Dir::Etc::SourceParts=-'];
}

function install(wanted, sourcesIn) {
  const folder = mkdtempSync(join(cache, 'apt-'));
  try {
    const options = [...privateLists(folder), ...sourcesIn(folder)].flatMap((option) => ['-o', option]);
    const apt = (...args) => run(folder, 'apt-get', ...options, ...args);
    let updateError;
    try {
      apt('update');
    } catch (error) {
      // One broken source fails the update, though another may still have the packages.
      updateError = error;
    }
    try {
      apt('download', ...wanted.map(({ program }) => program));
    } catch (error) {
      throw updateError ?? error;
    }
    for (const file of readdirSync(folder).filter((each) => each.endsWith('.deb')))
      run(folder, 'dpkg', '-x', file, '.');
    for (const { name, program } of wanted) {
      const binary = ['sbin', 'bin'].map((place) => join(folder, 'usr', place, program)).find(existsSync);
      if (!binary) throw new Error(`the package holds no ${program}`);
      run(folder, binary, '--version');
      renameSync(binary, join(bin, name));
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function tryToInstall(wanted, sourcesIn) {
  if (wanted.length === 0) return;
  const names = wanted.map(({ name }) => name).join(' and ');
  console.error(`Fetching ${names} into .cache/bin`);
  try {
    install(wanted, sourcesIn);
  } catch (error) {
    const said = String(error.stderr ?? '').trim() || error.message;
    const cause = error.code === 'ENOENT' ? `this machine has no ${error.path}` : said.split('\n').at(-1);
    console.error(`Could not fetch ${names}: ${cause}. The tests will say what they skip.`);
  }
}

mkdirSync(bin, { recursive: true });
tryToInstall(
  WANTED.filter((each) => !isCurrent(each)),
  suiteSources,
);
// Where that failed, as on Ubuntu, the distribution's own nats-server still serves every test without a cluster.
if (!find('nats-server')) tryToInstall(WANTED.slice(0, 1), () => []);
