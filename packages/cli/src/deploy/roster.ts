import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { busNameOf, type DomainId } from '@hpce/root';
import { domainIdSchema, InputError, integerSchema, prefixSchema, readDocument, type Ted } from '@hpce/ted';
import { z } from 'zod';

export const ROSTER_FILE = 'deployment.json';
export const PARENT = 'parent';

/** The user and group of the image. */
export const IMAGE_USER = 65532;

/** As many as the containers' subnet holds. */
const MAX_HOSTED = 240;

export const hostSchema = z
  .string()
  .refine(
    (host) => (isIP(host) ? !host.includes('%') : /^(?=.{1,253}$)[a-z\d][a-z\d-]*(\.[a-z\d][a-z\d-]*)*$/i.test(host)),
    'expected a host name or an address, without a port',
  );

const memberSchema = z.strictObject({
  domain: domainIdSchema,
  prefixes: z.array(prefixSchema),
  /** Only for a child that the compose file runs: how far its ports lie above the parent's. */
  slot: integerSchema(1, MAX_HOSTED).optional(),
});

const rosterSchema = z.strictObject({
  format: z.literal(1),
  /** Where a child outside the compose file finds NATS. */
  host: hostSchema,
  natsServers: z.literal([1, 3]),
  /** What each PCE may store, on each server. */
  quotaMiB: integerSchema(1, 2 ** 20),
  /** The containers run as this user, who owns the secrets. */
  owner: z.strictObject({ uid: integerSchema(1, 2 ** 32 - 2), gid: integerSchema(0, 2 ** 32 - 2) }),
  members: z.array(memberSchema),
});

export type Member = z.output<typeof memberSchema>;
/** Who belongs to a deployment. It holds no secret, and nothing interior to a domain. */
export type Roster = z.output<typeof rosterSchema>;

export function newRoster(host: string, natsServers: 1 | 3, uid: number, gid: number): Roster {
  const owner = uid === 0 ? { uid: IMAGE_USER, gid: IMAGE_USER } : { uid, gid };
  return { format: 1, host, natsServers, quotaMiB: 1024, owner, members: [] };
}

export function readRoster(folder: string): Roster {
  const file = join(folder, ROSTER_FILE);
  if (!existsSync(file)) throw new InputError(`${folder}: has no ${ROSTER_FILE}, so "hpce init" did not write it`);
  return readDocument(file, rosterSchema);
}

export function asOf(domain: DomainId): number {
  return Number.parseInt(domain, 10);
}

/** It names the member's folder, its service and its NATS user alike. */
export function nameOf({ domain }: Pick<Member, 'domain'>): string {
  return busNameOf(domain);
}

export function pceNames({ members }: Roster): string[] {
  return [PARENT, ...members.map(nameOf)];
}

export function natsNames({ natsServers }: Roster): string[] {
  return ['nats', 'nats2', 'nats3'].slice(0, natsServers);
}

export function withMember(roster: Roster, member: Member): Roster {
  if (roster.members.some(({ domain }) => domain === member.domain))
    throw new InputError(`domain ${member.domain} is admitted already`);
  return { ...roster, members: [...roster.members, member] };
}

/** Prefixes that leave a node out cannot be the domain's limit. */
export function withHosted(roster: Roster, { id, prefixes, prefixesCoverNodes }: Ted): Roster {
  let slot = 1;
  while (roster.members.some((member) => member.slot === slot)) slot++;
  if (slot > MAX_HOSTED) throw new InputError(`one compose file runs at most ${MAX_HOSTED} children`);
  return withMember(roster, { domain: id, prefixes: prefixesCoverNodes ? [...prefixes] : [], slot });
}

export function withoutMember(roster: Roster, domain: DomainId): Roster {
  const members = roster.members.filter((member) => member.domain !== domain);
  if (members.length === roster.members.length) throw new InputError(`domain ${domain} is not admitted`);
  return { ...roster, members };
}

/** JSON with each list of prefixes on one line. */
export function rosterText(roster: Roster): string {
  const text = JSON.stringify(roster, null, 2);
  return `${text.replace(/(?<="prefixes": \[)[^\]]+/g, (list) => list.trim().replace(/\s+/g, ' '))}\n`;
}
