import { isIpv6, type LinkName } from '@hpce/root';
import type { Landscape } from './landscape.ts';

/**
 * What the topology gives an ERO to name a link by. Undefined for the only link between two nodes, if it has no address:
 * the router id is enough. Empty for a parallel link that has neither an address nor an interface id of its own.
 */
export function linkNameOf(land: Landscape, arc: number): LinkName | undefined {
  const { ted, terrain } = land;
  const { tail, head } = terrain.graph;
  const [from, to] = [land.nodeAt(tail[arc]), land.nodeAt(head[arc])];
  const parallel = land.arcsBetween(tail[arc], to).filter((other) => other !== arc);
  const addressAt = (end: 'local' | 'remote', node: string): string | undefined => {
    const address = ted.addressesOf(arc)[end];
    // An unnumbered interface borrows an address, such as the router id.
    if (address === undefined || address === node) return undefined;
    if (parallel.length === 0) return isIpv6(address) === isIpv6(node) ? address : undefined;
    return parallel.some((other) => ted.addressesOf(other)[end] === address) ? undefined : address;
  };
  const remoteAddress = addressAt('remote', to);
  if (remoteAddress) return { remoteAddress };
  const localAddress = addressAt('local', from);
  if (localAddress) return { localAddress };
  if (parallel.length === 0) return undefined;
  // An unnumbered hop holds an IPv4 router id only (RFC 3477, 4).
  return ted.statesInterfaceId(arc) && !isIpv6(from) ? { interfaceId: terrain.interfaceId[arc] } : {};
}

export function isNameless(name: LinkName | undefined): boolean {
  return name !== undefined && (name.remoteAddress ?? name.localAddress ?? name.interfaceId) === undefined;
}
