import { isIPv6 } from 'node:net';
import { Document } from 'yaml';
import { NATS_PORT, storeUserOf } from './nats-config.ts';
import { asOf, type Member, nameOf, natsNames, PARENT, type Roster } from './roster.ts';
import { SECRETS } from './secrets.ts';

interface Connection {
  readonly servers: readonly string[];
  readonly user: string;
  readonly passwordFile: string;
  readonly caFile: string;
}

/** The `nats` and `store` fields of the PCE with this name. */
export function connectionsOf(name: string, addresses: readonly string[]): { nats: Connection; store: Connection } {
  const as = (user: string): Connection => ({
    servers: addresses.map((address) => `tls://${address}`),
    user,
    passwordFile: SECRETS.password,
    caFile: SECRETS.authority,
  });
  return { nats: as(name), store: as(storeUserOf(name)) };
}

function configOf(name: string, roster: Roster, own: object): Document {
  const host = isIPv6(roster.host) ? `[${roster.host}]` : roster.host;
  const addresses = natsNames(roster).map((_, index) => `${host}:${NATS_PORT + index}`);
  const document = new Document({
    ...connectionsOf(name, addresses),
    storeCopies: roster.natsServers,
    tokenFile: SECRETS.token,
    ...own,
  });
  document.commentBefore = ' In a container, the compose file replaces "nats", "store", "listen", "http" and "allow".';
  return document;
}

/** The parent's `domains`. The areas of one AS share an entry, which is held to prefixes only if each area is. */
export function admittedDomains({ members }: Roster): { as: number; prefixes?: string[] }[] {
  return [...new Set(members.map(({ domain }) => asOf(domain)))].map((as) => {
    const lists = members.filter(({ domain }) => asOf(domain) === as).map(({ prefixes }) => prefixes);
    return lists.every(({ length }) => length > 0) ? { as, prefixes: [...new Set(lists.flat())] } : { as };
  });
}

export function parentConfig(roster: Roster): Document {
  return configOf(PARENT, roster, { domains: admittedDomains(roster) });
}

export function childConfig(roster: Roster, member: Member, domainFile: string): Document {
  return configOf(nameOf(member), roster, { secretFile: SECRETS.seal, domain: domainFile });
}
