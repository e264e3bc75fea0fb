import type { PathResponse } from '@hpce/pcep';
import { obtain } from '@hpce/runtime';
import { lossOf } from '../federation.ts';
import { isSilence, NoPathError } from '../model/answer.ts';
import type { VsptOrder } from '../model/domain-pce.ts';
import { type DomainBranch, type DomainId, domainLabel } from '../model/domain-tree.ts';
import type { Port, Segment, Vspt } from '../model/offer.ts';
import { leafBounds, type PathRequest } from '../model/request.ts';
import { endOf, type Route } from '../model/route.ts';
import { causeIn, valuesIn } from './read-answer.ts';
import { readRoute } from './routes.ts';

function sequencesTo({ domain, leaves, downstream }: DomainBranch): [leaf: string, sequence: DomainId[]][] {
  const below = downstream
    .flatMap(sequencesTo)
    .map(([leaf, sequence]): [string, DomainId[]] => [leaf, [domain, ...sequence]]);
  return [...leaves.map((leaf): [string, DomainId[]] => [leaf, [domain]]), ...below];
}

/** One plain BRPC request for each leaf (RFC 5441, 5). */
export function plainRequests(request: PathRequest, { branch, upstream = '' }: VsptOrder): PathRequest[] {
  const { bandwidth, affinities, exclude, include } = request.constraints;
  if (include?.length)
    throw new NoPathError('no-resources', 'its PCE cannot be given waypoints that may lie in other domains');
  const bounds = leafBounds(request);
  const constraints = {
    bandwidth,
    affinities,
    bounds,
    exclude: exclude?.filter(({ resource }) => resource.kind !== 'withheld'),
  };
  return sequencesTo(branch).map(([leaf, sequence]) => {
    const given = request.p2mp ? undefined : request.domainSequences?.[0];
    const domainSequences = [given?.includes(upstream) ? given : [upstream, ...sequence]];
    const { source, metric } = request;
    return {
      p2mp: false,
      source,
      leaves: [leaf],
      objective: 'spt',
      metric,
      constraints,
      reported: bounds.filter((bound) => bound.metric !== metric),
      domainSequences,
    };
  });
}

/** The paths that a foreign PCE returned, as the offer of its domain and of all behind it. */
export function vsptOfPaths(
  request: PathRequest,
  { branch, upstream = '' }: VsptOrder,
  responses: readonly PathResponse[],
): Vspt {
  const ports: Port[] = [];
  const numbers = new Map<string, number>();
  const portOf = (role: string, node: string): number =>
    obtain(numbers, `${role} ${node}`, () => ports.push({ node, leg: 0 }) - 1);
  const segments: Segment[] = [];
  const routes: Route[] = [];
  for (const { ero, metrics } of responses.flatMap((response) => (response.kind === 'p2p' ? response.paths : []))) {
    const route = readRoute(ero.subobjects);
    const values = valuesIn(metrics, false);
    const [cost, ...weights] = [request, ...leafBounds(request)].map(
      ({ metric }) => values.find((each) => each.metric === metric)?.value ?? -1,
    );
    if (route.length === 0 || ![cost, ...weights].every((value) => value >= 0)) continue;
    segments.push({ from: portOf('entry', route[0].node), to: portOf('leaf', endOf(route)), cost, weights });
    routes.push(route);
  }
  const isBroken = responses.some(({ noPath }) => isSilence(causeIn(noPath)));
  const broken = new NoPathError('chain-unavailable', 'its PCE, or one behind it, is unavailable');
  if (isBroken && routes.length === 0) throw broken;
  const leaves = sequencesTo(branch).map(([leaf]) => leaf);
  const targets = leaves.map((leaf) => ({ port: portOf('leaf', leaf), leaves: [leaf] }));
  const inbound = [...new Set(segments.map(({ from }) => from))].map((port) => ({ neighbour: upstream, port }));
  const unknown = leaves.filter((_, index) => causeIn(responses[index].noPath) === 'unknown-destination');
  const { domain } = branch;
  return {
    offers: [
      {
        domain,
        name: domainLabel(domain),
        version: '',
        transit: true,
        ports,
        segments,
        crossings: [],
        inbound,
        targets,
        unknown,
        routes,
      },
    ],
    losses: isBroken ? [lossOf(domain, broken)] : [],
  };
}
