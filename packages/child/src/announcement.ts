import type { Announcement } from '@hpce/root';
import type { Ted } from '@hpce/ted';
import type { PeerConfig } from './peers.ts';

export function announcementOf(ted: Ted, pceIds: readonly string[]): Announcement {
  const { id, name, version, policy, prefixes, prefixesCoverNodes } = ted;
  const peerings = ted.peerings.map(({ from, to, domain, outbound }) => ({ from, to, neighbour: domain, outbound }));
  return { domain: id, name, version, transit: policy.transit, prefixes, prefixesCoverNodes, pceIds, peerings };
}

/** What the configuration says in place of a peer that does not announce itself. */
export function configuredAnnouncement({ domain, prefixes = [] }: PeerConfig): Announcement {
  return {
    domain,
    name: `AS${domain}`,
    version: '',
    transit: true,
    prefixes,
    prefixesCoverNodes: true,
    pceIds: [],
    peerings: [],
  };
}
