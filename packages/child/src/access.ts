import { type DomainId, inAnyPrefix, LOOPBACK } from '@hpce/root';
import { type Caller, clientFault, type Identity, proves, type TlsSettings } from '@hpce/transport';
import type { PeerConfig } from './peers.ts';

export interface ChildTrust {
  /** The addresses of its routers and other PCCs. */
  readonly allow?: readonly string[];
  /** Those of them that may ask for trees and have P2MP LSPs. By default all. */
  readonly allowP2mp?: readonly string[];
  /** The addresses from which the operator may expand any of the domain's keys. */
  readonly operators?: readonly string[];
  readonly tls?: TlsSettings;
  /** The certificates of its PCCs. By default any from a CA. */
  readonly clients?: readonly Identity[];
  /** What the parent's certificate must prove, and each peer's. By default the host that is dialled. */
  readonly parentIdentity?: Identity;
  readonly peerIdentities?: ReadonlyMap<DomainId, Identity>;
}

type Rules = ChildTrust & { readonly peers?: readonly PeerConfig[] };

export function mayConnect({ allow = LOOPBACK, peers = [] }: Rules, address: string): boolean {
  return inAnyPrefix(address, allow) || peers.some((peer) => peer.address?.host === address);
}

export function mayUseP2mp({ allowP2mp }: Rules, address: string): boolean {
  return !allowP2mp || inAnyPrefix(address, allowP2mp);
}

export function peersAt({ peers = [] }: Rules, address: string): DomainId[] {
  return peers.filter((peer) => peer.address?.host === address).map(({ domain }) => domain);
}

/** The domains whose PCE the caller has shown itself to be. */
export function domainsOf(rules: Rules, caller: Caller): DomainId[] {
  return peersAt(rules, caller.address).filter((domain) => {
    const identity = rules.peerIdentities?.get(domain);
    return (identity === undefined && !caller.certificate) || proves(caller, rules.tls, identity ?? caller.address);
  });
}

export function callerFault(rules: Rules, caller: Caller): string | undefined {
  const { tls, clients, parentIdentity, peerIdentities } = rules;
  if (peersAt(rules, caller.address).length > 0)
    return domainsOf(rules, caller).length > 0 ? undefined : 'it has no certificate of the peer at its address';
  // A router sees the domain open, so another PCE must not pass for one.
  const others = [parentIdentity ?? [], ...(peerIdentities?.values() ?? [])].flat();
  if (others.some((identity) => proves(caller, tls, identity))) return 'its certificate is that of another PCE';
  return clientFault(caller, tls, clients);
}
