import { type BncObject, PcepError, type RouteObject, type Subobject, XroAttribute, type XroObject } from '@hpce/pcep';
import { RequestRefused } from '@hpce/runtime';
import {
  type Border,
  type BranchNodes,
  type Exclusion,
  nodeResource,
  type Resource,
  type Waypoint,
} from '../model/constraints.ts';
import type { DomainId } from '../model/domain-tree.ts';
import { isDomain, readDomains } from './routes.ts';

export function unsupported(what: string): RequestRefused {
  return new RequestRefused(PcepError.UnsupportedParameter, what);
}

function resourceOf(subobject: Subobject, domain: DomainId | undefined): Resource | undefined {
  if (domain !== undefined) return { kind: 'domain', domain };
  switch (subobject.kind) {
    case 'prefix': {
      const { address, prefixLength: length, attribute } = subobject;
      return { kind: 'prefix', address, length, ...(attribute === XroAttribute.Node && { wholeNode: true }) };
    }
    case 'unnumbered': {
      const { routerId, interfaceId, attribute } = subobject;
      return attribute === XroAttribute.Node ? nodeResource(routerId) : { kind: 'unnumbered', routerId, interfaceId };
    }
    case 'srlg':
      return { kind: 'srlg', srlg: subobject.srlg };
    case 'path-key':
      return { kind: 'key', key: { key: subobject.key, pceId: subobject.pceId } };
    default:
      return undefined;
  }
}

/** RFC 5521, 2.1.2: an exclusion that cannot be read may be passed over only if it is a wish. */
function exclusionsOf(subobjects: readonly Subobject[], homeAs: number | undefined): Exclusion[] {
  const domains = readDomains(subobjects, homeAs);
  return subobjects.flatMap((subobject, at) => {
    const resource = resourceOf(subobject, domains[at]);
    if (!resource && !subobject.loose && !isDomain(subobject))
      throw unsupported(`an exclusion of kind ${subobject.kind}`);
    const bySrlg = 'attribute' in subobject && subobject.attribute === XroAttribute.Srlg;
    return resource ? [{ resource, ...(subobject.loose && { desired: true }), ...(bySrlg && { bySrlg }) }] : [];
  });
}

function waypointsOf(hops: readonly Subobject[], homeAs: number | undefined): Waypoint[] {
  const domains = readDomains(hops, homeAs);
  return hops.flatMap((hop, at) => {
    const resource = resourceOf(hop, domains[at]);
    if (!resource && !isDomain(hop)) throw unsupported(`a hop of kind ${hop.kind} in an IRO`);
    return resource ? [{ resource, ...(!hop.loose && { strict: true }) }] : [];
  });
}

/** A node in a sequence lies on the border before the next domain, or else at the entry of the last. */
function bordersOf(hops: readonly Subobject[], domains: readonly (DomainId | undefined)[]): Border[] {
  return hops.flatMap((hop, at) => {
    if (isDomain(hop)) return [];
    const downstream = domains.slice(at).find(Boolean) ?? domains.findLast(Boolean);
    if (hop.kind !== 'prefix' || downstream === undefined)
      throw unsupported(`a hop of kind ${hop.kind} in a tree's domain sequence`);
    return [{ address: hop.address, downstream }];
  });
}

export interface Routing {
  readonly exclude: Exclusion[];
  readonly include: Waypoint[];
  readonly borders: Border[];
  readonly sequences: DomainId[][];
}

export interface RoutingContext {
  readonly p2mp: boolean;
  readonly homeAs: number | undefined;
  /** BRPC has no use for a loose domain, so there every domain is read as strict. */
  readonly isBrpc: boolean;
}

/** An IRO of strict domains is a domain sequence (RFC 7897); any other lists waypoints (RFC 7896). */
export function readRouting(
  iros: readonly RouteObject<'iro'>[],
  xro: XroObject | undefined,
  { p2mp, homeAs, isBrpc }: RoutingContext,
): Routing {
  const routing: Routing = {
    exclude: exclusionsOf(xro?.subobjects ?? [], homeAs),
    include: [],
    borders: [],
    sequences: [],
  };
  const withDomains = iros.filter(({ subobjects }) => subobjects.some(isDomain));
  if (iros.length - withDomains.length > 1 || (!p2mp && withDomains.length > 1))
    throw unsupported('several IROs for one path');
  for (const { subobjects } of iros) {
    // An EXRS is held to over the whole path, which is more than it asks.
    for (const hop of subobjects)
      if (hop.kind === 'exrs') routing.exclude.push(...exclusionsOf(hop.subobjects, homeAs));
    const hops = subobjects.filter(({ kind }) => kind !== 'exrs');
    const named = hops.filter(isDomain);
    if (named.length === 0 || (named.every(({ loose }) => loose) && withDomains.length === 1 && !isBrpc)) {
      routing.include.push(...waypointsOf(hops, homeAs));
      continue;
    }
    const domains = readDomains(hops, homeAs);
    routing.sequences.push(domains.filter((domain) => domain !== undefined));
    if (named.length === hops.length) continue;
    if (p2mp) routing.borders.push(...bordersOf(hops, domains));
    else
      routing.include.push(
        ...waypointsOf(
          hops.filter((hop) => !isDomain(hop)),
          homeAs,
        ).map(({ resource }) => ({ resource })),
      );
  }
  return routing;
}

export function readBranchNodes({ mayBranch, subobjects }: BncObject): BranchNodes {
  const nodes = subobjects.map((subobject): Resource => {
    if (subobject.kind !== 'prefix') throw unsupported(`a branch node of kind ${subobject.kind}`);
    return { kind: 'prefix', address: subobject.address, length: subobject.prefixLength, wholeNode: true };
  });
  return { allowed: mayBranch, nodes };
}
