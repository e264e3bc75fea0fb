import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { DomainId } from '@hpce/root';
import { asSchema, InputError, loadDomain, loadNetwork, parseValue, readSource, readText, type Ted } from '@hpce/ted';
import { type Document, isMap, parseDocument } from 'yaml';
import { z } from 'zod';
import { parentTrustFields } from '../config/trust.ts';
import { bindMount, composeFile, type Layout, NATS_FOLDER, PCE_FOLDER, STORE_FOLDER } from './compose.ts';
import { makeFolder, writeFile } from './files.ts';
import { natsConfig, withSyncInterval } from './nats-config.ts';
import { admittedDomains, childConfig, parentConfig } from './pce-config.ts';
import {
  asOf,
  type Member,
  nameOf,
  natsNames,
  PARENT,
  ROSTER_FILE,
  type Roster,
  readRoster,
  rosterText,
  withHosted,
  withMember,
  withoutMember,
} from './roster.ts';
import { forgetPassword, makeSecrets } from './secrets.ts';

export const CHILD_FILE = 'child.yaml';
export const PARENT_FILE = join(PARENT, 'parent.yaml');
const NATS_FILE = join('nats', 'nats.conf');

/** The domain files of a network, each with its domain, after checking them against each other. */
export function domainFilesIn(network: string): [file: string, ted: Ted][] {
  loadNetwork(network);
  const names = readdirSync(network).filter((name) => /^[^.].*\.(json|ya?ml)$/i.test(name));
  return names.sort().map((name) => [join(network, name), loadDomain(join(network, name))]);
}

/** Whole folders are mounted, so that a container sees a file that was replaced. */
function layoutOf(roster: Roster): Layout {
  return {
    heading: 'hpce admit, revoke and upgrade write this file anew. Put your changes in docker-compose.override.yml.',
    // The program's bundle lies in dist/.
    context: resolve(fileURLToPath(new URL('..', import.meta.url))),
    mountsOf: (service) =>
      natsNames(roster).includes(service)
        ? [bindMount('nats', NATS_FOLDER), bindMount(`data/${service}`, STORE_FOLDER, 'rw')]
        : [bindMount(service, PCE_FOLDER)],
  };
}

/** An operator's own settings and comments survive a change. */
function existingConfig(file: string): Document | undefined {
  if (!existsSync(file)) return undefined;
  // `readSource` checks the syntax and the limits, without which the library must not see the text.
  const document = parseDocument(readSource(file).text ?? '');
  if (!isMap(document.contents)) throw new InputError(`${file}: expected a map of fields`);
  return document;
}

function writeChild(out: string, roster: Roster, member: Member, source?: string): void {
  const folder = join(out, nameOf(member));
  const domainFile = `domain${extname(source ?? '').toLowerCase() === '.json' ? '.json' : '.yaml'}`;
  const config = existingConfig(join(folder, CHILD_FILE)) ?? childConfig(roster, member, domainFile);
  config.set('domain', domainFile);
  makeFolder(folder);
  writeFile(join(folder, CHILD_FILE), config.toString());
  if (source) writeFile(join(folder, domainFile), readFileSync(source), roster.owner);
}

const domainsSchema = z.object({
  domains: z.array(z.looseObject({ as: z.unknown(), prefixes: z.array(z.string()).optional() })),
});

/** The areas of an AS share its entry. Their coming and going never lifts its list of prefixes. */
function entryFor(changed: Member, { members }: Roster, entry: { prefixes?: string[] }): object {
  const { prefixes } = entry;
  if (!prefixes) return entry;
  if (!members.includes(changed)) {
    const gone = changed.prefixes.filter((prefix) => !members.some((other) => other.prefixes.includes(prefix)));
    const left = prefixes.filter((prefix) => !gone.includes(prefix));
    return left.length > 0 ? { ...entry, prefixes: left } : entry;
  }
  if (changed.prefixes.length > 0) return { ...entry, prefixes: [...new Set([...prefixes, ...changed.prefixes])] };
  throw new InputError(`AS ${asOf(changed.domain)} is held to ${prefixes.join(', ')}, so its areas need prefixes too`);
}

/** The parent's configuration once `changed` has come or gone. What was edited in `domains` stays. */
function parentFor(out: string, roster: Roster, changed?: Member): Document {
  const file = join(out, PARENT_FILE);
  const parent = existingConfig(file) ?? parentConfig(roster);
  const written = parseValue(parent.toJS(), domainsSchema, file);
  const isChanged = ({ as }: { as: unknown }): boolean => asSchema.safeParse(as).data === asOf(changed?.domain ?? '');
  const before = written.domains.find(isChanged);
  const domains = [
    ...written.domains.filter((entry) => !isChanged(entry)),
    ...admittedDomains(roster).flatMap((entry) =>
      changed && isChanged(entry) ? [entryFor(changed, roster, before ?? entry)] : [],
    ),
  ];
  parseValue({ domains }, z.object({ domains: parentTrustFields.domains }), 'the parent would refuse this');
  parent.set('domains', domains);
  return parent;
}

function writeComposeFile(out: string, roster: Roster): void {
  writeFile(join(out, 'docker-compose.yml'), composeFile(roster, layoutOf(roster)));
}

/** The roster comes last, so that a command that failed can be given again. */
async function enact(out: string, roster: Roster, parent: Document): Promise<void> {
  await makeSecrets(out, roster);
  writeFile(join(out, PARENT_FILE), parent.toString());
  writeComposeFile(out, roster);
  writeFile(join(out, ROSTER_FILE), rosterText(roster));
}

export async function initialise(out: string, empty: Roster, network?: string): Promise<Roster> {
  if (existsSync(out) && !(statSync(out).isDirectory() && readdirSync(out).length === 0))
    throw new InputError(`${out}: exists already; name a new or empty folder`);
  const domains = network === undefined ? [] : domainFilesIn(network);
  const roster = domains.reduce((sofar, [, ted]) => withHosted(sofar, ted), empty);
  const parent = parentFor(out, roster);
  for (const name of ['nats', PARENT]) makeFolder(join(out, name));
  writeFile(join(out, '.gitignore'), 'secrets/\n/authority/\n/data/\n');
  writeFile(join(out, NATS_FILE), natsConfig(roster));
  for (const [index, [file]] of domains.entries()) writeChild(out, roster, roster.members[index], file);
  await enact(out, roster, parent);
  return roster;
}

/** With a domain file, the compose file runs the child. Otherwise its operator does, and shows no topology here. */
export async function admit(out: string, who: { file: string } | Member): Promise<Member> {
  const file = 'file' in who ? who.file : undefined;
  const before = readRoster(out);
  const roster = 'file' in who ? withHosted(before, loadDomain(who.file)) : withMember(before, who);
  const member = roster.members[roster.members.length - 1];
  const parent = parentFor(out, roster, member);
  // A password from an earlier membership must not come back to life.
  forgetPassword(out, nameOf(member));
  writeChild(out, roster, member, file);
  await enact(out, roster, parent);
  return member;
}

/** The member's folder stays, since its seal is the only way to its records. */
export async function revoke(out: string, domain: DomainId): Promise<void> {
  const before = readRoster(out);
  const roster = withoutMember(before, domain);
  const member = before.members.find((each) => each.domain === domain);
  await enact(out, roster, parentFor(out, roster, member));
  forgetPassword(out, nameOf({ domain }));
}

/**
 * Brings a folder that an earlier release wrote up to this one. `admit` and `revoke` leave NATS's configuration alone,
 * since a running server refuses a reload that changes how it syncs, and would then keep a revoked user.
 */
export function upgrade(out: string): void {
  const roster = readRoster(out);
  const file = join(out, NATS_FILE);
  const config = withSyncInterval(readText(file), file);
  writeComposeFile(out, roster);
  writeFile(file, config);
}
