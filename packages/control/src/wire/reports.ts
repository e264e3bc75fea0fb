import {
  AssociationType,
  bytesToAddress,
  type Draft,
  findTlv,
  LeafType,
  LSP_OPERATIONAL_SHIFT,
  LspaFlag,
  LspErrorCode,
  LspFlag,
  type LspReport,
  OperationalState,
  type P2mpReport,
  type P2pReport,
  PathSetupType,
} from '@hpce/pcep';
import { endOf, fromFloat, notes, type PathRequest, readConstraints, readReported, writeRoute } from '@hpce/root';
import { RequestRefused } from '@hpce/runtime';
import { isUp, LSP_STATES, type Lsp, type LspName } from '../model/lsp.ts';
import { attributesOf, identifiersTlv, leafGroupsOf, nameTlvs, setupTypeOf, srpOf } from './lsp-objects.ts';
import { readMembership, writeMembership } from './memberships.ts';
import { pathOf, type RouteReader, treeOf } from './reported-routes.ts';

export type Report = P2pReport | P2mpReport;

export type { RouteReader };

export interface Background {
  readonly known: Lsp | undefined;
  readonly homeAs?: number;
  /** It is known to be a PCE's, whatever its Create flag says. */
  readonly isPceNamed?: boolean;
  /** Given if the report may speak of only part of the known tree: the leaves that the router was told to prune. */
  readonly pruning?: ReadonlySet<string>;
}

const ERROR_WORDS: Readonly<Record<number, string | undefined>> = {
  [LspErrorCode.LspLimit]: 'it has reached its limit of LSPs',
  [LspErrorCode.TooManyPendingUpdates]: 'too many updates are pending',
  [LspErrorCode.UnacceptableParameters]: 'it does not accept the parameters',
  [LspErrorCode.Internal]: 'it had an internal error',
  [LspErrorCode.AdministrativelyDown]: 'the LSP was shut down',
  [LspErrorCode.Preempted]: 'the LSP was pre-empted',
  [LspErrorCode.RsvpSignalling]: 'RSVP signalling failed',
};

/** The TLV holds a whole ERROR_SPEC: its header, the node, flags, the code and the value (RFC 2205, A.5). */
function errorOf({ lsp }: Report, reader: RouteReader): Pick<Lsp, 'error' | 'errorNode'> {
  const code = findTlv(lsp.tlvs, 'lsp-error-code')?.code;
  const words = code === undefined ? undefined : (ERROR_WORDS[code] ?? 'it gives no reason');
  const data = findTlv(lsp.tlvs, 'rsvp-error-spec')?.data;
  if (data?.length !== 12 && data?.length !== 24) return { error: words };
  const spec = Buffer.from(data);
  const error = `${words ?? 'RSVP reports a fault'} (RSVP error ${spec[spec.length - 3]}/${spec.readUInt16BE(spec.length - 2)})`;
  return { error, errorNode: reader.nodeOf(bytesToAddress(spec.subarray(4, -4))) };
}

export function identifiersOf({
  lsp,
}: Report): { sender: string; lspId: number; tunnelId: number; endpoint?: string } | undefined {
  const identifiers = findTlv(lsp.tlvs, 'lsp-identifiers') ?? findTlv(lsp.tlvs, 'p2mp-lsp-identifiers');
  return identifiers && identifiers.sender !== '0.0.0.0' && identifiers.sender !== '::' ? identifiers : undefined;
}

/** The router that has the LSP: its sender, but for the reverse LSP of a single-sided pair (RFC 9059, 3.1). */
export function reporterOf(report: Report): string | undefined {
  const isTurned = report.associations
    .map(readMembership)
    .some(({ type, bidirectional }) => type === AssociationType.SingleSidedBidirectional && bidirectional?.reverse);
  return identifiersOf(report)?.[isTurned ? 'endpoint' : 'sender'];
}

/** Why the command that a report answers was not carried out. Other errors come of trying to signal it. */
export function refusalIn({ lsp }: Report): string | undefined {
  const code = findTlv(lsp.tlvs, 'lsp-error-code')?.code ?? 0;
  const isRefusal = code >= LspErrorCode.LspLimit && code <= LspErrorCode.Internal;
  return isRefusal && !(lsp.flags & LspFlag.Remove) ? ERROR_WORDS[code] : undefined;
}

/**
 * The tree that a report only changes, if it does (RFC 8623, 6.1). A delegated tree loses a leaf by leaf type 2 or at
 * the PCE's word, never by silence. A tree that is the router's own lists all its leaves unless it adds or removes some.
 */
function baseOf(report: P2mpReport, { known, pruning }: Background): Lsp | undefined {
  if (!known || !pruning) return undefined;
  const types = [...report.intended, ...report.actual].map(({ endPoints }) => endPoints?.leafType ?? 0);
  if (types.every((type) => type <= LeafType.Remove)) return known;
  const isSameInstance = (identifiersOf(report)?.lspId ?? 0) === known.instances[0];
  return known.delegated && isSameInstance
    ? { ...known, leaves: known.leaves.filter((leaf) => !pruning.has(leaf)) }
    : undefined;
}

/** News of some leaves need not repeat the attributes of the whole tree (RFC 8623, 6.6.2). */
function withAttributes(report: Report, base: Lsp | undefined): Report {
  const { of, lspa, bandwidth, actualBandwidth, metrics, iros } = report;
  const statesAny = of || lspa || bandwidth || actualBandwidth || metrics.length + iros.length > 0;
  return base && !statesAny && !report.srp?.srpId ? { ...report, ...base.attributes } : report;
}

/** Most reports of a path state nothing but bandwidth and affinities. */
function isPlain({ kind, of, bandwidth, metrics, iros, utilisations, others }: Report): boolean {
  const more = metrics.length + iros.length + utilisations.length + others.length;
  return kind === 'p2p' && !of && more === 0 && (bandwidth?.bytesPerSecond ?? 0) >= 0;
}

function requestOf(
  report: Report,
  source: string,
  leaves: readonly string[],
  homeAs: number | undefined,
): PathRequest | string {
  if (leaves.length === 0) return 'its router has not said where it ends';
  if (isPlain(report))
    return { p2mp: false, source, leaves, objective: 'spt', metric: 'te', constraints: readConstraints(report) };
  try {
    return readReported(report, source, leaves, homeAs);
  } catch (error) {
    if (error instanceof RequestRefused) return error.message;
    throw error;
  }
}

/** One instance of an LSP, with the associations that it had before. Throws BrokenTreeError. */
export function readReport(sent: Report, name: LspName, reader: RouteReader, background: Background): Lsp {
  const { known, homeAs, isPceNamed = false } = background;
  const base = sent.kind === 'p2mp' ? baseOf(sent, background) : undefined;
  const report = withAttributes(sent, base);
  const { plspId, flags } = report.lsp;
  const { of, lspa, utilisations, metrics, iros } = report;
  const identifiers = identifiersOf(report);
  const source = identifiers ? reader.nodeOf(identifiers.sender) : (known?.source ?? name.head);
  const end = identifiers?.endpoint ? reader.nodeOf(identifiers.endpoint) : known?.leaves.at(0);
  const shape = report.kind === 'p2p' ? pathOf(report, source, reader, end) : treeOf(report, source, reader, base);
  const bytesPerSecond = (report.actualBandwidth ?? report.bandwidth)?.bytesPerSecond ?? 0;
  // What was signalled stands in for an intention that is not stated (RFC 8231, 6.1).
  const bandwidth = report.bandwidth ?? (bytesPerSecond > 0 ? { kind: 'bandwidth', bytesPerSecond } : undefined);
  const others = report.others.filter(({ kind }) => kind === 'xro' || kind === 'bnc');
  const { error, errorNode } = errorOf(report, reader);
  const state = LSP_STATES[(flags & LspFlag.Operational) >> LSP_OPERATIONAL_SHIFT] ?? 'down';
  // Every field is written out: spreading costs more than all the rest, and a child may read 100,000 of these at once.
  return {
    head: name.head,
    name: name.name,
    leaves: shape.leaves,
    routes: shape.routes,
    // An LSP that is down takes no route, whatever RRO its router still has.
    actual: state === 'down' ? undefined : shape.actual,
    downLeaves: shape.downLeaves,
    segments: shape.segments,
    recordedSegments: state === 'down' ? undefined : shape.recordedSegments,
    error,
    errorNode,
    trouble: undefined,
    plspId,
    p2mp: report.kind === 'p2mp',
    source,
    setup:
      shape.segments || setupTypeOf(report.srp) === PathSetupType.SrMpls || (!report.srp && known?.setup === 'sr')
        ? 'sr'
        : 'rsvp',
    state,
    delegated: (flags & LspFlag.Delegate) !== 0,
    initiated: (flags & LspFlag.Create) !== 0,
    isPceNamed: isPceNamed || (flags & LspFlag.Create) !== 0,
    adminUp: (flags & LspFlag.AdminUp) !== 0,
    lacksLocalProtection: !((lspa?.flags ?? 0) & LspaFlag.LocalProtection),
    bandwidth: fromFloat(bytesPerSecond) * 8,
    affinities: readConstraints(report).affinities,
    attributes: { of, lspa, bandwidth, utilisations, metrics, iros, others },
    associations: known?.associations ?? [],
    tunnelId: identifiers?.tunnelId,
    instances: [identifiers?.lspId ?? 0],
    request: requestOf(
      bandwidth === report.bandwidth ? report : { ...report, bandwidth },
      source,
      shape.leaves,
      homeAs,
    ),
    stale: false,
  };
}

/** An LSP as a child tells its parent of it. The routes must be hidden already. */
export function writeReport(lsp: Lsp, srpId: number, moreFlags = 0): Draft<LspReport> {
  const { source, leaves, routes, actual, state, trouble, error, stale, earlier } = lsp;
  const flags =
    moreFlags |
    (LSP_STATES.indexOf(state) << LSP_OPERATIONAL_SHIFT) |
    (lsp.delegated ? LspFlag.Delegate : 0) |
    (lsp.initiated ? LspFlag.Create : 0) |
    (lsp.adminUp ? LspFlag.AdminUp : 0);
  // One TLV cannot hold ends of two families, and the route says where they are.
  const ends =
    leaves[0]?.includes(':') === source.includes(':') ? lsp : { ...lsp, source: '0.0.0.0', leaves: ['0.0.0.0'] };
  const common = {
    ...attributesOf(lsp),
    srp: srpOf(srpId, lsp.setup),
    lsp: { kind: 'lsp' as const, plspId: lsp.plspId, flags, tlvs: [...nameTlvs(lsp, true), identifiersTlv(ends)] },
    associations: lsp.associations.map((membership) => writeMembership(membership)),
    others: notes.write({
      trouble,
      error,
      stale: stale || undefined,
      lacksLocalProtection: (lsp.delegated && lsp.lacksLocalProtection) || undefined,
      isEarlierUp: (earlier && isUp(earlier)) || undefined,
    }),
  };
  const rros = actual?.map((route) => ({ kind: 'rro' as const, subobjects: writeRoute(route) }));
  if (!lsp.p2mp)
    return { kind: 'p2p', ...common, ero: { kind: 'ero', subobjects: routes.flatMap(writeRoute) }, rro: rros?.[0] };
  const leafType = lsp.delegated ? LeafType.Reoptimise : LeafType.Keep;
  const down = new Set(isUp(lsp) || state === 'going-up' ? lsp.downLeaves : leaves);
  const routed = new Set(routes.map(endOf));
  const groups = [false, true].map((isDown) => ({
    leafType,
    routes: routes.filter((route) => down.has(endOf(route)) === isDown),
    bare: leaves.filter((leaf) => down.has(leaf) === isDown && !routed.has(leaf)),
  }));
  const intended = leafGroupsOf(source, groups).map((group) => {
    const leafState = down.has(group.endPoints?.destinations[0] ?? '') ? OperationalState.Down : OperationalState.Up;
    return { ...group, s2ls: { kind: 's2ls' as const, flags: leafState, tlvs: [] } };
  });
  const endPoints = { kind: 'p2mp-end-points' as const, leafType, source, destinations: actual?.map(endOf) ?? [] };
  return { kind: 'p2mp', ...common, intended, actual: rros && [{ endPoints, routes: rros }] };
}
