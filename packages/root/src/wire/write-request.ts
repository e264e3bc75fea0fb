import {
  type Draft,
  HpceFlag,
  LeafType,
  MetricFlag,
  type MetricObject,
  OfCode,
  type OfObject,
  type P2mpRequest,
  type P2pRequest,
  type RequestedLeaves,
  RpFlag,
  type RpObject,
  type Tlv,
} from '@hpce/pcep';
import type { Measure } from '../model/constraints.ts';
import { isIpv6 } from '../model/prefix.ts';
import type { PathRequest } from '../model/request.ts';
import { endOf } from '../model/route.ts';
import { metricTypeOf } from './metrics.ts';
import { isStandardRoute, writeDomains, writeDomainTlvs, writeRoute } from './routes.ts';
import { areStandard, writeConstraints } from './write-constraints.ts';

export const LEAF_TYPES = { remove: LeafType.Remove, reoptimise: LeafType.Reoptimise, pin: LeafType.Keep } as const;

export interface WrittenRequest {
  readonly draft: Draft<P2pRequest | P2mpRequest>;
  /** What the standard objects could not say. */
  readonly rest: Partial<PathRequest>;
}

export interface WriteOptions {
  readonly flags?: number;
  /** The peer is asked as a parent (RFC 8685, 3.3). */
  readonly hierarchical?: boolean;
}

/** END-POINTS holds one address family, and at least one leaf. */
function hasStandardEnds({ source, leaves, oldLeaves = [] }: PathRequest): boolean {
  const ends = [...leaves, ...oldLeaves.map(({ route }) => endOf(route))];
  return (
    ends.length > 0 &&
    ends.every((end) => isIpv6(end) === isIpv6(source)) &&
    oldLeaves.every(({ route }) => isStandardRoute(route))
  );
}

function groupsOf({ source, leaves, oldLeaves = [] }: PathRequest): RequestedLeaves[] {
  const group = (
    leafType: number,
    destinations: readonly string[],
    routes: RequestedLeaves['routes'],
  ): RequestedLeaves => ({
    endPoints: { kind: 'p2mp-end-points', leafType, source, destinations: [...destinations] },
    routes,
  });
  const old = (oldLeaves.length > 0 ? Object.entries(LEAF_TYPES) : []).map(([fate, leafType]) => {
    const routes = oldLeaves.filter((leaf) => leaf.fate === fate).map(({ route }) => route);
    return group(
      leafType,
      routes.map(endOf),
      routes.map((route) => ({ kind: 'rro', subobjects: writeRoute(route) })),
    );
  });
  return [group(LeafType.Add, leaves, []), ...old].filter(({ endPoints }) => endPoints.destinations.length > 0);
}

function objectiveOf({ p2mp, objective, domainObjective }: PathRequest): OfObject | undefined {
  const code = p2mp ? { mct: OfCode.MCT, spt: OfCode.SPT }[objective] : OfCode.MCP;
  if (!domainObjective) return p2mp ? { kind: 'of', code, tlvs: [], processingRule: true } : undefined;
  const outer = domainObjective === 'mtd' ? OfCode.MTD : OfCode.MBN;
  return { kind: 'of', code: outer, tlvs: [{ kind: 'of-list', codes: [code] }], processingRule: true };
}

/** The type that names the metric to minimise. A tree's delay has one only for the worst leaf. */
export function ownMetricType({ metric, p2mp }: Pick<PathRequest, 'metric' | 'p2mp'>): number {
  return metricTypeOf({ scope: metric === 'delay' ? 'leaf' : 'tree', metric }, p2mp) ?? 0;
}

function metricsOf(request: PathRequest, reported: readonly Measure[]): MetricObject[] {
  const types = new Set([
    ownMetricType(request),
    ...reported.flatMap((measure) => metricTypeOf(measure, request.p2mp) ?? []),
  ]);
  return [...types].map((metricType) => ({
    kind: 'metric',
    flags: MetricFlag.Computed,
    metricType,
    value: 0,
    processingRule: true,
  }));
}

function rpOf(request: PathRequest, { flags = 0, hierarchical }: WriteOptions): RpObject {
  const { sequenceOnly, constraints, destinationDomain, p2mp, oldLeaves } = request;
  const hpce = (sequenceOnly ? HpceFlag.DomainSequenceOnly : 0) | (constraints.noReentry ? HpceFlag.NoReentry : 0);
  const tlvs: Tlv[] = hierarchical
    ? [{ kind: 'h-pce-flag', flags: hpce }, ...(destinationDomain ? writeDomainTlvs(destinationDomain) : [])]
    : [];
  const reoptimises = oldLeaves?.some(({ fate }) => fate === 'reoptimise');
  return {
    kind: 'rp',
    requestId: 0,
    tlvs,
    flags: flags | (p2mp ? RpFlag.Compressed : 0) | (reoptimises ? RpFlag.Reoptimise : 0),
  };
}

export function writeRequest(request: PathRequest, options: WriteOptions = {}): WrittenRequest {
  const {
    p2mp,
    source,
    leaves,
    oldLeaves,
    constraints,
    reported = [],
    domainSequences = [],
    pceSequences = [],
  } = request;
  const standardEnds = hasStandardEnds(request);
  const standardConstraints =
    areStandard(constraints, p2mp, domainSequences.length > 0) && (options.hierarchical || !constraints.noReentry);
  // The first METRIC names what to minimise, so whether it is also to be reported along the path would be lost.
  const standardReport = reported.every(
    (measure) => ![undefined, ownMetricType(request)].includes(metricTypeOf(measure, p2mp)),
  );
  const { surcharges, procedure, saveCore, useCore, enumerate, budgetMs, sharing, recheck } = request;
  const rest = {
    surcharges,
    procedure,
    saveCore,
    useCore,
    enumerate,
    budgetMs,
    sharing,
    recheck,
    ...(!standardEnds && { source, leaves, oldLeaves }),
    ...(!standardConstraints && { constraints }),
    ...(!standardReport && { reported }),
  };
  const { bnc, metrics, iros, bandwidth, lspa, xro } = writeConstraints(standardConstraints ? constraints : {}, p2mp);
  const common = {
    bandwidth,
    lspa,
    xro,
    rp: rpOf(request, options),
    of: objectiveOf(request),
    metrics: [...metricsOf(request, reported), ...metrics],
    iros: [
      ...domainSequences.map((sequence) => ({
        kind: 'iro' as const,
        subobjects: writeDomains(sequence),
        processingRule: true,
      })),
      ...iros,
    ],
    pceIds: pceSequences.map((address) => ({ kind: 'pce-id' as const, address })),
  };
  const shown = standardEnds ? request : { ...request, leaves: [isIpv6(source) ? '::' : '0.0.0.0'], oldLeaves: [] };
  const draft: WrittenRequest['draft'] = p2mp
    ? { kind: 'p2mp', ...common, bnc, groups: groupsOf(shown) }
    : { kind: 'p2p', ...common, endPoints: { kind: 'end-points', source, destination: shown.leaves[0] } };
  return { draft, rest };
}
