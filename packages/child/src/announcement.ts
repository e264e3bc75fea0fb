import type { Announcement } from '@hpce/root';
import type { PeerConfig } from './peers.ts';
import type { Landscape } from './topology/landscape.ts';

export function announcementOf({ ted, version }: Landscape, pceIds: readonly string[]): Announcement {
  const { id, name, policy, prefixes, prefixesCoverNodes } = ted;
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
