import { asOf, busNameOf, type DomainId, inAnyPrefix, LOOPBACK } from '@hpce/root';
import { type Caller, clientFault, type Identity, proves, type TlsSettings } from '@hpce/transport';
import type { Grant } from './claims.ts';

/** An operator that may join. With neither `addresses` nor `certificate` it can do so only on the bus. */
export interface Member extends Grant {
  readonly addresses?: readonly string[];
  readonly certificate?: Identity;
}

export interface ParentTrust {
  /** The addresses of its clients, and without `domains` of its children too. */
  readonly allow?: readonly string[];
  /** The clients that may ask for trees. By default all. */
  readonly allowP2mp?: readonly string[];
  readonly tls?: TlsSettings;
  /** The certificates of its clients. By default any from a CA. */
  readonly clients?: readonly Identity[];
  /** Without a list, any domain may join. */
  readonly domains?: readonly Member[];
  /** The domains have different operators. In a lab they are all the user's, and their prefixes may overlap. */
  readonly checksClaims?: boolean;
}

/** A name on the bus, or a caller over TCP. */
export type Speaker = string | Caller;

function isMember(caller: Caller, { addresses, certificate }: Member, tls: TlsSettings | undefined): boolean {
  if (addresses && !inAnyPrefix(caller.address, addresses)) return false;
  if (certificate !== undefined) return proves(caller, tls, certificate);
  return addresses !== undefined && clientFault(caller, tls, undefined) === undefined;
}

export function mayConnect({ allow = LOOPBACK, domains = [] }: ParentTrust, address: string): boolean {
  return (
    inAnyPrefix(address, allow) ||
    domains.some(({ addresses, certificate }) => (addresses ? inAnyPrefix(address, addresses) : certificate))
  );
}

/** Why it may not ask for paths without being a domain. */
export function outsiderFault(
  { allow = LOOPBACK, tls, clients, domains }: ParentTrust,
  speaker: Speaker,
): string | undefined {
  if (typeof speaker === 'string') return domains && 'only the listed domains may use the bus';
  if (!inAnyPrefix(speaker.address, allow)) return 'it is neither a listed domain nor at an allowed address';
  return clientFault(speaker, tls, clients);
}

export function callerFault(trust: ParentTrust, caller: Caller): string | undefined {
  return trust.domains?.some((member) => isMember(caller, member, trust.tls))
    ? undefined
    : outsiderFault(trust, caller);
}

/** Why it may not speak for the domain. */
export function speakerFault({ domains, tls }: ParentTrust, speaker: Speaker, domain: DomainId): string | undefined {
  const label = `AS${asOf(domain)}`;
  const member = domains?.find(({ as }) => as === asOf(domain));
  if (domains && !member) return `${label} is not among the parent's domains`;
  if (typeof speaker === 'string')
    return speaker === busNameOf(domain) ? undefined : `${speaker} is not the name of ${label} on the bus`;
  if (!member || isMember(speaker, member, tls)) return undefined;
  return `the parent does not have this address or certificate for ${label}`;
}
