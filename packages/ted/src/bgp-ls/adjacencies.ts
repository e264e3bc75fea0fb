import { ADJACENCY_FLAGS } from '../advertised-sids.ts';
import { igpOf, type LinkRoute, OSPFV3 } from './routes.ts';

/** A LAN becomes a link for each pair of its routers, so this keeps it below 33,000 links. */
const MAX_LAN_ROUTERS = 256;

/** RFC 5120, 7.5: IPv6 unicast, multicast and management. */
const IPV6_TOPOLOGIES = [2, 4, 5];

/** A link's two directions. On a LAN, each is the way from one of the two routers to the pseudo-node. */
export type Adjacency = readonly [forward: LinkRoute, reverse: LinkRoute];

/** Undefined for an unnumbered link that does not say. */
export function familyOf({ protocol, topology = 0, localAddress, remoteAddress }: LinkRoute): 4 | 6 | undefined {
  if (protocol === OSPFV3 || IPV6_TOPOLOGIES.includes(topology)) return 6;
  const address = localAddress ?? remoteAddress;
  return address === undefined ? undefined : address.includes(':') ? 6 : 4;
}

/** GoBGP 3 drops the MT-ID, so the SIDs of an unnumbered link may be the only sign that it is for IPv6. */
function likelyFamilyOf(route: LinkRoute): 4 | 6 | undefined {
  const { ipv6 } = ADJACENCY_FLAGS[igpOf(route.protocol)];
  return familyOf(route) ?? (route.sids.length > 0 && route.sids.every(({ flags }) => flags & ipv6) ? 6 : undefined);
}

/** For two routes of one router. Unnumbered interfaces may share an address, and each IGP has its own ids. */
export function isSameInterface(one: LinkRoute, other: LinkRoute): boolean {
  const haveIds = one.localId !== undefined && other.localId !== undefined;
  if (haveIds && one.igpId === other.igpId) return one.localId === other.localId;
  if (one.localAddress !== undefined && other.localAddress !== undefined)
    return one.localAddress === other.localAddress;
  return one.localId === other.localId && one.remoteAddress === other.remoteAddress;
}

/** How many descriptors of the two agree, or -1 if one says that they are different links. */
function agreement(forward: LinkRoute, reverse: LinkRoute): number {
  const stated = [
    [forward.localAddress, reverse.remoteAddress],
    [forward.remoteAddress, reverse.localAddress],
    [forward.localId, reverse.remoteId],
    [forward.remoteId, reverse.localId],
  ].filter(([one, other]) => one !== undefined && other !== undefined);
  return stated.every(([one, other]) => one === other) ? stated.length : -1;
}

const orderBy =
  (keyOf: (route: LinkRoute) => string) =>
  (a: LinkRoute, b: LinkRoute): number =>
    keyOf(a) < keyOf(b) ? -1 : 1;

const preferredFirst = orderBy(
  (route) => `${!route.localAddress} ${route.protocol} ${route.ospfArea} ${route.localAddress}`,
);
/** A stored route that names no link means the first of equally cheap ones, so this order must stay as it is. */
const byInterface = orderBy(({ localId, localAddress }) => `${localId} ${localAddress}`);

/**
 * One route for each interface of one router towards another. Of several topologies the lowest counts, and of two IS-IS
 * levels the first, which the routers prefer too. A route without an MT-ID is in topology 0.
 */
function interfacesOf(routes: readonly LinkRoute[]): LinkRoute[] {
  if (routes.length < 2) return [...routes];
  const lowest = routes.reduce((least, { topology = 0 }) => Math.min(least, topology), Infinity);
  return routes
    .filter(({ topology = 0 }) => topology === lowest)
    .sort(preferredFirst)
    .filter((route, at, all) => all.findIndex((other) => isSameInterface(route, other)) === at)
    .sort(byInterface);
}

/** As in the IGP, a link counts only while both ends report it. */
function paired(routes: readonly LinkRoute[]): Adjacency[] {
  const forwards = interfacesOf(routes.filter(({ igpId, remoteIgpId }) => igpId < remoteIgpId));
  const reverses = interfacesOf(routes.filter(({ igpId, remoteIgpId }) => igpId > remoteIgpId));
  const pairs: Adjacency[] = [];
  for (const least of [1, 0]) {
    for (const forward of [...forwards]) {
      const at = reverses.findIndex((reverse) => agreement(forward, reverse) >= least);
      if (at < 0) continue;
      pairs.push([forward, ...reverses.splice(at, 1)] as [LinkRoute, LinkRoute]);
      forwards.splice(forwards.indexOf(forward), 1);
    }
  }
  return pairs;
}

function meshed(routes: readonly LinkRoute[], listed: readonly string[]): Adjacency[] {
  const members = listed
    .flatMap((member) => interfacesOf(routes.filter(({ igpId }) => igpId === member)))
    .slice(0, MAX_LAN_ROUTERS);
  return members.flatMap((one, at) => members.slice(at + 1).map((other): Adjacency => [one, other]));
}

const endsOf = ([one, other]: Adjacency): string => `${one.igpId} ${other.igpId}`;

/**
 * The links among the routes of one span. Nothing says which IPv6 route is on the same cable as which IPv4 route, so
 * between two routers the IPv6 routes count only if there is no IPv4 link.
 */
export function adjacenciesOf(routes: readonly LinkRoute[]): Adjacency[] {
  const lan = routes.at(0)?.lan;
  const listed = routes.filter(({ igpId }) => igpId === lan).map(({ remoteIgpId }) => remoteIgpId);
  const without = (family: 4 | 6): Adjacency[] => {
    const rest = routes.filter((route) => likelyFamilyOf(route) !== family);
    return lan === undefined ? paired(rest) : meshed(rest, [...new Set(listed)].sort());
  };
  const ipv4 = without(6);
  if (routes.every((route) => likelyFamilyOf(route) !== 6)) return ipv4;
  const joined = new Set(ipv4.map(endsOf));
  return [...ipv4, ...without(4).filter((adjacency) => !joined.has(endsOf(adjacency)))];
}
