import type { ArcLimit } from '@hpce/paths';
import { groupBy } from '@hpce/runtime';
import type { Step } from '../grafting/hop-tree.ts';
import type { Standing } from '../grafting/standing.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Offer, Port } from '../model/offer.ts';
import type { PathRequest } from '../model/request.ts';
import type { BoundaryArc, BoundaryGraph } from './boundary-graph.ts';

/** An arc with what its offer says of it. `to` is known only for a segment. */
interface Described extends Pick<BoundaryArc, 'domain' | 'segment' | 'crossing'> {
  readonly arc: number;
  readonly offer: Offer;
  readonly from?: Port;
  readonly to?: Port;
}

type Name = string | false | undefined;

function describe({ offers, arcs }: BoundaryGraph): Described[] {
  const offerOf = new Map(offers.map((offer) => [offer.domain, offer]));
  const described: Described[] = [];
  arcs.forEach(({ segment, crossing, domain }, arc) => {
    const offer = offerOf.get(domain);
    const start = crossing?.port ?? segment?.from;
    if (!offer || start === undefined) return;
    described.push({
      arc,
      domain,
      segment,
      crossing,
      offer,
      from: offer.ports[start],
      to: segment && offer.ports[segment.to],
    });
  });
  return described;
}

/** At most `max` of the arcs that get the same name. */
function limitEach(
  arcs: readonly Described[],
  nameOf: (arc: Described) => Name,
  max: (name: string) => number = () => 1,
): ArcLimit[] {
  return [...groupBy(arcs, nameOf)].flatMap(([name, own]) =>
    name && own.length > max(name) ? [{ arcs: own.map(({ arc }) => arc), max: Math.max(0, max(name)) }] : [],
  );
}

function entryLimits(arcs: readonly Described[], { constraints }: PathRequest, standing: Standing): ArcLimit[] {
  const { maxEntries = Infinity, localBranches } = constraints;
  const withLeaves = new Set(arcs.filter(({ offer }) => offer.targets.length > 0).map(({ domain }) => domain));
  const most = (domain: DomainId): number =>
    Math.min(maxEntries, localBranches && withLeaves.has(domain) ? 1 : Infinity);
  return limitEach(
    arcs,
    ({ crossing }) => crossing?.neighbour,
    (domain) => most(domain) - standing.entriesOf(domain).length,
  );
}

/** No node may be passed in two legs. */
function visitLimits(arcs: readonly Described[], { source }: PathRequest): ArcLimit[] {
  const arrival = ({ crossing, from, to }: Described): Name => {
    const node = crossing?.to ?? to?.node;
    return node !== from?.node && node;
  };
  return limitEach(arcs, arrival, (node) => (node === source ? 0 : 1));
}

/** A node that cannot branch feeds one crossing or else segments, which may share their first link. */
function branchLimits(arcs: readonly Described[], standing: Standing): ArcLimit[] {
  const moves = ({ crossing, offer, segment, from, to }: Described): boolean => {
    if (crossing) return crossing.from !== crossing.to;
    if (to?.node) return to.node !== from?.node;
    return offer.targets.some(({ port, leaves }) => port === segment?.to && leaves.some((leaf) => leaf !== from?.node));
  };
  const single = arcs.filter((arc) => arc.from?.singleExit && moves(arc));
  const stepFrom = new Map<string | undefined, Step>(standing.steps().map((step) => [step.from, step]));
  return [...groupBy(single, ({ from }) => from?.node)].flatMap(([node, own]) => {
    const crossings = own.filter(({ crossing }) => crossing).map(({ arc }) => arc);
    const segments = own.filter(({ segment }) => segment).map(({ arc }) => arc);
    const pinned = stepFrom.get(node);
    if (pinned) return [{ arcs: pinned.leaves ? [...crossings, ...segments] : crossings, max: 0 }];
    const sets = segments.length > 0 ? segments.map((arc) => [...crossings, arc]) : [crossings];
    return sets.filter(({ length }) => length > 1).map((set) => ({ arcs: set, max: 1 }));
  });
}

function exclusiveLimits(arcs: readonly Described[]): ArcLimit[] {
  return limitEach(
    arcs,
    ({ domain, segment, offer, to }) => segment && offer.exclusiveTargets && !to?.node && `${domain} ${segment.from}`,
  );
}

/** The rules that tie the use of one arc to that of others. */
export function arcLimits(joined: BoundaryGraph, request: PathRequest, standing: Standing): ArcLimit[] {
  const { maxEntries, localBranches, include } = request.constraints;
  const limitsEntries = maxEntries !== undefined || localBranches;
  const limitsBranches = joined.offers.some(({ branchLimited }) => branchLimited);
  const arcs = limitsEntries || limitsBranches || include?.length ? describe(joined) : [];
  return [
    ...(limitsEntries ? entryLimits(arcs, request, standing) : []),
    ...(include?.length ? visitLimits(arcs, request) : []),
    ...(limitsBranches ? [...branchLimits(arcs, standing), ...exclusiveLimits(arcs)] : []),
  ];
}
