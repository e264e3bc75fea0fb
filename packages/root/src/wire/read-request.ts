import {
  type Attributes,
  BrokenTreeError,
  type ErrorCode,
  expandTree,
  findObject,
  findTlv,
  HpceFlag,
  LeafType,
  type LspReport,
  MetricFlag,
  MetricType,
  OfCode,
  type P2mpRequest,
  type P2pRequest,
  PathSetupType,
  PcepError,
  type PcepObject,
  RpFlag,
} from '@hpce/pcep';
import { RequestRefused, unique } from '@hpce/runtime';
import { type Bound, type Constraints, isLinkMetric, type LinkMetric, type Measure } from '../model/constraints.ts';
import { MAX_BUDGET_MS, type OldLeaf, type PathRequest } from '../model/request.ts';
import { endOf, type Route } from '../model/route.ts';
import { isExtension } from './extension.ts';
import { fromFloat, measureOf } from './metrics.ts';
import { readBranchNodes, readRouting, unsupported } from './read-routing.ts';
import { readDomainTlvs, readRoute } from './routes.ts';
import { LEAF_TYPES, ownMetricType } from './write-request.ts';

/** Each waypoint costs the domains one more copy of their topology. */
export const MAX_WAYPOINTS = 32;

export type Asked = P2pRequest | P2mpRequest;

export interface ReadRequest {
  readonly asked: Asked;
  readonly request: PathRequest;
  /** Optional objects that were not acted on. The reply returns them with the I flag (RFC 5440, 7.2). */
  readonly ignored: readonly PcepObject[];
  /** All the recorded routes that came with it. */
  readonly recorded: readonly Route[];
}

type Decline = (object: PcepObject, code: ErrorCode, what: string) => void;

const PERFORMANCE_TYPES: readonly number[] = [
  MetricType.DelayVariation,
  MetricType.Loss,
  MetricType.P2mpDelayVariation,
  MetricType.P2mpLoss,
];
/** Only the first of each counts, and the rest is no fault. */
const SINGLE_KINDS: readonly string[] = ['xro', 'bandwidth', 'lspa', 'of', 'bnc', 'lsp'];

function readMetrics(
  { kind, metrics }: Asked,
  decline: Decline,
): { metric: LinkMetric; firstType?: number; bounds: Bound[]; reported: Measure[] } {
  const p2mp = kind === 'p2mp';
  const seen = new Set<string>();
  const known = metrics.flatMap((object) => {
    const { metricType, flags } = object;
    const measure = measureOf(metricType, p2mp);
    const code = PERFORMANCE_TYPES.includes(metricType)
      ? PcepError.UnsupportedPerformanceConstraint
      : PcepError.UnsupportedParameter;
    if (!measure) decline(object, code, `metric type ${metricType}`);
    const isBound = (flags & MetricFlag.Bound) !== 0;
    if (isBound && !(object.value >= 0))
      throw new RequestRefused(PcepError.MalformedObject, 'a bound is negative or no number');
    return measure && seen.size < seen.add(`${metricType} ${isBound}`).size ? [{ ...object, measure, isBound }] : [];
  });
  const first = known.find(({ isBound, measure }) => !isBound && isLinkMetric(measure.metric));
  const metric = first && isLinkMetric(first.measure.metric) ? first.measure.metric : 'te';
  const reported = known.filter(
    ({ flags, metricType }) => flags & MetricFlag.Computed && metricType !== ownMetricType({ metric, p2mp }),
  );
  return {
    metric,
    firstType: first?.metricType,
    bounds: known.filter(({ isBound }) => isBound).map(({ measure, value }) => ({ ...measure, max: fromFloat(value) })),
    reported: reported.map(({ measure }) => measure),
  };
}

function readObjective(
  { kind, of }: Asked,
  firstType: number | undefined,
  decline: Decline,
): Pick<PathRequest, 'objective' | 'domainObjective'> {
  const domainObjective = of?.code === OfCode.MTD ? 'mtd' : of?.code === OfCode.MBN ? 'mbn' : undefined;
  const code = of && domainObjective ? findTlv(of.tlvs, 'of-list')?.codes[0] : of?.code;
  const supported: readonly number[] =
    kind === 'p2mp' ? [OfCode.SPT, OfCode.MCT] : [OfCode.MCP, OfCode.SPT, OfCode.MCT];
  if (of && code !== undefined && !supported.includes(code))
    decline(of, PcepError.UnsupportedParameter, `objective function ${code}`);
  const isShortest =
    kind === 'p2p' || code === OfCode.SPT || (code === undefined && firstType === MetricType.P2mpDelay);
  return { objective: isShortest ? 'spt' : 'mct', domainObjective };
}

function recordedIn({ groups }: P2mpRequest): Route[] {
  if (groups.every(({ routes }) => routes.length === 0)) return [];
  const { source } = groups[0].endPoints;
  try {
    return expandTree(
      groups.flatMap(({ routes }) => routes),
      { source },
    ).map((hops) => readRoute(hops, source));
  } catch (error) {
    throw error instanceof BrokenTreeError ? new RequestRefused(PcepError.MalformedObject, error.message) : error;
  }
}

function readLeaves(
  { groups }: P2mpRequest,
  recorded: readonly Route[],
): Pick<PathRequest, 'source' | 'leaves' | 'oldLeaves'> {
  const { source } = groups[0].endPoints;
  if (groups.some(({ endPoints }) => endPoints.source !== source))
    throw new RequestRefused(PcepError.InconsistentEndPoints, 'they have several sources');
  if (groups.length === 1 && groups[0].endPoints.leafType === LeafType.Add)
    return { source, leaves: unique(groups[0].endPoints.destinations), oldLeaves: [] };
  const ofType = (type: number): string[] =>
    unique(groups.flatMap(({ endPoints }) => (endPoints.leafType === type ? endPoints.destinations : [])));
  const routeTo = new Map<string, Route>();
  const wanted = new Set(Object.values(LEAF_TYPES).flatMap(ofType));
  for (const route of recorded)
    route.forEach(({ node }, at) => void (wanted.has(node) && routeTo.set(node, route.slice(0, at + 1))));
  for (const route of recorded) routeTo.set(endOf(route), route);
  const oldLeaves = (Object.keys(LEAF_TYPES) as OldLeaf['fate'][]).flatMap((fate) =>
    ofType(LEAF_TYPES[fate]).map((leaf): OldLeaf => {
      const route = routeTo.get(leaf);
      if (!route && fate === 'pin')
        throw new RequestRefused(PcepError.RroMissing, `for ${leaf}, which must stay as it is`);
      return { fate, route: route ?? [{ node: source }, { node: leaf }] };
    }),
  );
  return { source, leaves: ofType(LeafType.Add), oldLeaves };
}

function refuseUnsupported(asked: Asked, decline: Decline): void {
  const { rp, associations, utilisations, loadBalancing, others, bandwidth } = asked;
  const setupType = findTlv(rp.tlvs, 'path-setup-type')?.pathSetupType ?? PathSetupType.RsvpTe;
  if (setupType !== PathSetupType.RsvpTe) throw new RequestRefused(PcepError.UnsupportedPathSetupType);
  if (rp.flags & RpFlag.Bidirectional && asked.kind === 'p2mp') throw unsupported('a bidirectional tree');
  if (associations.length > 0) throw new RequestRefused(PcepError.UnsupportedAssociationType);
  if (bandwidth && !(bandwidth.bytesPerSecond >= 0))
    throw new RequestRefused(PcepError.MalformedObject, 'the bandwidth is negative or no number');
  for (const object of utilisations) decline(object, PcepError.UnsupportedPerformanceConstraint, 'link utilisation');
  for (const object of [...(loadBalancing ? [loadBalancing] : []), ...others]) {
    if (!isExtension(object) && !SINGLE_KINDS.includes(object.kind))
      decline(object, PcepError.UnsupportedObjectClass, object.kind);
  }
}

/** A bound on a path holds for its one leaf, whatever it was called. */
function checked(request: PathRequest): PathRequest {
  const { p2mp, leaves, constraints, budgetMs, surcharges = [] } = request;
  if ((constraints.include?.length ?? 0) > MAX_WAYPOINTS) throw unsupported(`more than ${MAX_WAYPOINTS} waypoints`);
  if (!surcharges.every(({ metric, factor }) => isLinkMetric(metric) && factor < Infinity))
    throw unsupported('that surcharge');
  if (!p2mp && leaves.length > 1) throw new RequestRefused(PcepError.InconsistentEndPoints);
  const bounds = p2mp ? constraints.bounds : constraints.bounds?.map((bound): Bound => ({ ...bound, scope: 'leaf' }));
  return {
    ...request,
    constraints: { ...constraints, bounds },
    // A budget of NaN would never be spent.
    budgetMs: Number.isNaN(budgetMs) ? undefined : budgetMs && Math.min(budgetMs, MAX_BUDGET_MS),
  };
}

export function readConstraints({
  bandwidth,
  lspa,
}: Pick<Attributes, 'bandwidth' | 'lspa'>): Pick<Constraints, 'bandwidth' | 'affinities'> {
  const booked = bandwidth?.bytesPerSecond ? { bandwidth: fromFloat(bandwidth.bytesPerSecond) * 8 } : {};
  if (!lspa) return booked;
  const { excludeAny, includeAny, includeAll } = lspa;
  return excludeAny || includeAny || includeAll
    ? { ...booked, affinities: { excludeAny, includeAny, includeAll } }
    : booked;
}

/** What the intended attributes of a reported LSP ask of its path. The SID depth is the router's own affair. */
export function readReported(
  report: Exclude<LspReport, { kind: 'end-of-sync' }>,
  source: string,
  leaves: readonly string[],
  homeAs: number | undefined,
): PathRequest {
  const { of, lspa, bandwidth, utilisations, iros, others } = report;
  const metrics = report.metrics.filter(({ metricType }) => metricType !== MetricType.SidDepth);
  const rp = { kind: 'rp' as const, flags: 0, requestId: 1, tlvs: [] };
  const common = {
    rp,
    of,
    lspa,
    bandwidth,
    utilisations,
    metrics,
    iros,
    xro: findObject(others, 'xro'),
    associations: [],
    pceIds: [],
    others: [],
  };
  const endPoints = { kind: 'p2mp-end-points' as const, leafType: LeafType.Add, source, destinations: [...leaves] };
  const asked: Asked =
    report.kind === 'p2mp'
      ? { kind: 'p2mp', ...common, bnc: findObject(others, 'bnc'), groups: [{ endPoints, routes: [] }] }
      : { kind: 'p2p', ...common, endPoints: { kind: 'end-points', source, destination: leaves[0] } };
  return readRequest(asked, homeAs).request;
}

/** Throws RequestRefused for whatever must be honoured and cannot be. `rest` overrides the standard objects. */
export function readRequest(asked: Asked, homeAs: number | undefined, rest: Partial<PathRequest> = {}): ReadRequest {
  const ignored: PcepObject[] = [];
  const decline: Decline = (object, code, what) => {
    if (object.processingRule) throw new RequestRefused(code, what);
    ignored.push({ ...object, ignored: true });
  };
  refuseUnsupported(asked, decline);
  const { rp } = asked;
  const p2mp = asked.kind === 'p2mp';
  const { metric, firstType, bounds, reported } = readMetrics(asked, decline);
  const { sequences, exclude, include, borders } = readRouting(asked.iros, asked.xro, {
    p2mp,
    homeAs,
    isBrpc: (rp.flags & RpFlag.Vspt) !== 0,
  });
  const hpce = findTlv(rp.tlvs, 'h-pce-flag')?.flags ?? 0;
  const attributes = readConstraints(asked);
  const { bandwidth = 0, affinities } = attributes;
  const constraints: Constraints = {
    ...(exclude.length > 0 && { exclude }),
    ...(include.length > 0 && { include }),
    ...(borders.length > 0 && { borders }),
    ...(bounds.length > 0 && { bounds }),
    ...attributes,
    ...(rp.flags & RpFlag.Bidirectional && { coRouted: { bandwidth, affinities } }),
    ...(p2mp && asked.bnc && { branchNodes: readBranchNodes(asked.bnc) }),
    ...(hpce & HpceFlag.NoReentry && { noReentry: true }),
  };
  const recorded = p2mp ? recordedIn(asked) : [];
  const request = checked({
    p2mp,
    ...(p2mp ? readLeaves(asked, recorded) : { source: asked.endPoints.source, leaves: [asked.endPoints.destination] }),
    ...readObjective(asked, firstType, decline),
    metric,
    constraints,
    reported,
    domainSequences: sequences,
    pceSequences: asked.pceIds.map(({ address }) => address),
    destinationDomain: readDomainTlvs(rp.tlvs, homeAs),
    sequenceOnly: (hpce & HpceFlag.DomainSequenceOnly) !== 0,
    ...rest,
  });
  return { asked, request, ignored, recorded };
}
