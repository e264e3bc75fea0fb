import {
  compressTree,
  type Draft,
  type ExplicitRoute,
  type LeafGroup,
  LeafType,
  type MetricObject,
  NoPathFlag,
  NoPathNature,
  type NoPathObject,
  NoPathVector,
  OfCode,
  type OfObject,
  type PathResponse,
  RpFlag,
  type RpObject,
  type Subobject,
} from '@hpce/pcep';
import { groupBy } from '@hpce/runtime';
import { type Answer, type Cause, isSilence, unreachableLeaves } from '../model/answer.ts';
import { isIpv6 } from '../model/prefix.ts';
import type { PathRequest } from '../model/request.ts';
import { endOf, type Route, routeText } from '../model/route.ts';
import { measureOf, metricTypeOf } from './metrics.ts';
import type { ReadRequest } from './read-request.ts';
import { writeDomains } from './routes.ts';
import { writeConstraints } from './write-constraints.ts';

export const CAUSE_BITS: Readonly<Record<Cause, number>> = {
  'unknown-source': NoPathVector.UnknownSource,
  'unknown-destination': NoPathVector.UnknownDestination,
  'not-in-named-domain': NoPathVector.DestinationNotInDomain,
  'outside-domain-tree': NoPathVector.UnknownDestinationDomain,
  'pce-unavailable': NoPathVector.PceUnavailable,
  'child-silent': NoPathVector.UnresponsiveChild,
  'chain-unavailable': NoPathVector.BrpcChainUnavailable,
  'key-unknown': NoPathVector.KeyExpansionFailed,
  'no-resources': NoPathVector.NoResourcesInDomain,
  'not-disjoint': NoPathVector.NoDisjointPath,
  'no-path': 0,
};

const ECHOED_FLAGS =
  RpFlag.Priority | RpFlag.Vspt | RpFlag.SupplyOf | RpFlag.PathKey | RpFlag.Compressed | RpFlag.CoreTree;

export function replyRp({ requestId, flags, tlvs }: RpObject): RpObject {
  return {
    kind: 'rp',
    requestId,
    flags: flags & ECHOED_FLAGS,
    tlvs: tlvs.filter(({ kind }) => kind === 'path-setup-type' || kind === 'h-pce-flag'),
  };
}

export function noPathObject(causes: readonly Cause[], moreBits = 0, flags = 0): NoPathObject {
  const bits = causes.reduce((all, cause) => all | CAUSE_BITS[cause], moreBits);
  const nature = causes.some(isSilence) ? NoPathNature.ChainBroken : NoPathNature.ConstraintsUnmet;
  return { kind: 'no-path', nature, flags, tlvs: bits ? [{ kind: 'no-path-vector', flags: bits }] : [] };
}

export const ero = (subobjects: Subobject[]): ExplicitRoute & { kind: 'ero' } => ({ kind: 'ero', subobjects });

/** The cost first, then whatever else is known under the type by which it was asked for. */
export function metricsOf({ asked, request }: ReadRequest, { cost, values }: Answer): MetricObject[] {
  const typed = new Map<number | undefined, number>();
  typed.set(metricTypeOf({ scope: 'tree', metric: request.metric }, request.p2mp), cost);
  for (const each of values) typed.set(metricTypeOf(each, request.p2mp), each.value);
  for (const { metricType } of asked.metrics) {
    const measure = measureOf(metricType, request.p2mp);
    const value = measure && typed.get(metricTypeOf(measure, request.p2mp));
    if (value !== undefined) typed.set(metricType, value);
  }
  const metrics: MetricObject[] = [];
  for (const [metricType, value] of typed)
    if (metricType && !Number.isNaN(value)) metrics.push({ kind: 'metric', flags: 0, metricType, value });
  return metrics;
}

type EroWriter = (route: Route) => Subobject[];

/** RFC 8306, 3.10: each route follows END-POINTS that say whether its leaf is new, moved or as it was. */
function groupsOf({ asked, request }: ReadRequest, { routes }: Answer, writeRoute: EroWriter): LeafGroup[] {
  const { source, oldLeaves = [] } = request;
  const before = new Map(oldLeaves.map(({ route }) => [endOf(route), routeText(route)]));
  const byType = groupBy(routes, (route) => {
    const old = before.get(endOf(route));
    if (old === undefined) return LeafType.Add;
    return old === routeText(route) ? LeafType.Keep : LeafType.Reoptimise;
  });
  const paths = [...byType.values()].flat().map(writeRoute);
  const objects = asked.rp.flags & RpFlag.Compressed ? compressTree(paths) : paths.map(ero);
  if (routes.some((route) => isIpv6(endOf(route)) !== isIpv6(source))) return [{ routes: objects }];
  return [...byType].map(([leafType, own]) => ({
    endPoints: { kind: 'p2mp-end-points', leafType, source, destinations: own.map(endOf) },
    routes: objects.splice(0, own.length),
  }));
}

function objectiveUsed({ p2mp, objective, domainObjective }: PathRequest): OfObject {
  const own = p2mp ? { mct: OfCode.MCT, spt: OfCode.SPT }[objective] : OfCode.MCP;
  return { kind: 'of', code: domainObjective ? { mtd: OfCode.MTD, mbn: OfCode.MBN }[domainObjective] : own, tlvs: [] };
}

export function writeAnswer(read: ReadRequest, answer: Answer, writeRoute: EroWriter): Draft<PathResponse> {
  const { asked, request } = read;
  const { routes, sequences, unreachable, unmet = {} } = answer;
  const { xro, bnc, metrics: unmetBounds, bandwidth, lspa, iros } = writeConstraints(unmet, request.p2mp);
  const namesFailed = Boolean(xro || bnc || unmetBounds.length > 0 || bandwidth || lspa || iros.length > 0);
  const causes = unreachable.map(({ cause }) => cause);
  const common = {
    bandwidth,
    lspa,
    iros,
    rp: replyRp(asked.rp),
    lsp: asked.lsp,
    of: asked.rp.flags & RpFlag.SupplyOf ? objectiveUsed(request) : undefined,
    noPath:
      causes.length > 0
        ? noPathObject(
            causes,
            request.p2mp ? NoPathVector.P2mpUnreachable : 0,
            namesFailed ? NoPathFlag.Constraints : 0,
          )
        : undefined,
    others: [xro, bnc, ...read.ignored].filter((object) => object !== undefined),
  };
  const metrics = routes.length > 0 ? metricsOf(read, answer) : [];
  const domainRoutes = sequences?.map((sequence) => ero(writeDomains(sequence)));
  if (!request.p2mp) {
    const paths = (domainRoutes ?? routes.map((route) => ero(writeRoute(route)))).map((path) => ({
      ero: path,
      metrics,
    }));
    return { kind: 'p2p', ...common, metrics: unmetBounds, paths };
  }
  const isBare = routes.length === 0 && causes.length === 0;
  const groups = domainRoutes || isBare ? [{ routes: domainRoutes ?? [ero([])] }] : groupsOf(read, answer, writeRoute);
  return {
    kind: 'p2mp',
    ...common,
    metrics: [...metrics, ...unmetBounds],
    groups,
    unreachable: unreachableLeaves(answer),
  };
}
