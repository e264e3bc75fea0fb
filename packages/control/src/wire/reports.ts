import {
  bytesToAddress,
  type Draft,
  findTlv,
  LeafType,
  LSP_OPERATIONAL_SHIFT,
  LspErrorCode,
  LspFlag,
  type LspReport,
  OperationalState,
  type P2mpReport,
  type P2pReport,
  PathSetupType,
  S2lsFlag,
  type Subobject,
} from '@hpce/pcep';
import {
  endOf,
  fromFloat,
  notes,
  type PathRequest,
  type Route,
  readConstraints,
  readReported,
  writeRoute,
} from '@hpce/root';
import { RequestRefused, unique } from '@hpce/runtime';
import { isUp, LSP_STATES, type Lsp, type LspName } from '../model/lsp.ts';
import {
  attributesOf,
  identifiersTlv,
  leafGroupsOf,
  nameTlvs,
  pathsInGroups,
  setupTypeOf,
  srpOf,
} from './lsp-objects.ts';
import { writeMembership } from './memberships.ts';

export type Report = P2pReport | P2mpReport;

/** How a PCE makes sense of a router's addresses and EROs. */
export interface RouteReader {
  /** The router id that an address stands for. */
  nodeOf(address: string): string;
  /** Undefined if the hops name no route that can be followed. */
  routeOf(source: string, hops: readonly Subobject[]): Route | undefined;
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
  const spec = Buffer.from(findTlv(lsp.tlvs, 'rsvp-error-spec')?.data ?? []);
  if (spec.length !== 12 && spec.length !== 24) return { error: words };
  const error = `${words ?? 'RSVP reports a fault'} (RSVP error ${spec[spec.length - 3]}/${spec.readUInt16BE(spec.length - 2)})`;
  return { error, errorNode: reader.nodeOf(bytesToAddress(spec.subarray(4, -4))) };
}

export function identifiersOf({
  lsp,
}: Report): { sender: string; lspId: number; tunnelId: number; endpoint?: string } | undefined {
  const identifiers = findTlv(lsp.tlvs, 'lsp-identifiers') ?? findTlv(lsp.tlvs, 'p2mp-lsp-identifiers');
  return identifiers && identifiers.sender !== '0.0.0.0' && identifiers.sender !== '::' ? identifiers : undefined;
}

type Shape = Pick<Lsp, 'leaves' | 'routes' | 'downLeaves' | 'segments'>;

/** The recorded route says more than an explicit one that is empty or loose. */
function pathOf(report: P2pReport, source: string, reader: RouteReader, known: Lsp | undefined): Shape {
  const { subobjects } = report.ero;
  const isSr = subobjects.some(({ kind }) => kind === 'sr');
  const isVague = subobjects.length === 0 || (!isSr && subobjects.some(({ loose }) => loose));
  const hops = isVague && report.rro?.subobjects.length ? report.rro.subobjects : subobjects;
  const route = hops.length > 0 ? reader.routeOf(source, hops) : undefined;
  const endpoint = identifiersOf(report)?.endpoint;
  const leaves = endpoint ? [reader.nodeOf(endpoint)] : (known?.leaves ?? (route ? [endOf(route)] : []));
  return { leaves, routes: route ? [route] : [], downLeaves: [], segments: isSr ? subobjects : undefined };
}

/** A report that adds or removes leaves speaks only of those. Any other lists the whole tree. */
function treeOf(
  { intended, actual, lsp }: P2mpReport,
  source: string,
  reader: RouteReader,
  known: Lsp | undefined,
): Shape {
  const groups = [...intended, ...actual];
  const leavesIn = (own: typeof groups): string[] =>
    own.flatMap(({ endPoints }) => endPoints?.destinations.map(reader.nodeOf) ?? []);
  const isChange =
    !(lsp.flags & LspFlag.Sync) && groups.every(({ endPoints }) => (endPoints?.leafType ?? 0) <= LeafType.Remove);
  const base = isChange ? known : undefined;
  const removed = new Set(leavesIn(groups.filter(({ endPoints }) => endPoints?.leafType === LeafType.Remove)));
  const leaves = unique([...(base?.leaves ?? []), ...leavesIn(groups)]).filter((leaf) => !removed.has(leaf));
  const reported = [...pathsInGroups(actual, source), ...pathsInGroups(intended, source)].flatMap((hops) => {
    const route = reader.routeOf(source, hops);
    return route ? [route] : [];
  });
  const routeTo = new Map([...(base?.routes ?? []), ...reported].map((route) => [endOf(route), route]));
  const down = new Set(base?.downLeaves);
  for (const group of groups.filter(({ s2ls }) => s2ls)) {
    const state = LSP_STATES[(group.s2ls?.flags ?? 0) & S2lsFlag.Operational];
    for (const leaf of leavesIn([group])) isUp({ state }) ? down.delete(leaf) : down.add(leaf);
  }
  const routes = leaves.map((leaf) => routeTo.get(leaf)).filter((route) => route !== undefined);
  return { leaves, routes, downLeaves: leaves.filter((leaf) => down.has(leaf)) };
}

function requestOf(
  report: Report,
  source: string,
  leaves: readonly string[],
  homeAs: number | undefined,
): PathRequest | string {
  if (leaves.length === 0) return 'its router has not said where it ends';
  try {
    return readReported(report, source, leaves, homeAs);
  } catch (error) {
    if (error instanceof RequestRefused) return error.message;
    throw error;
  }
}

/** One instance of an LSP, with the associations that it had before. Throws BrokenTreeError. */
export function readReport(
  report: Report,
  name: LspName,
  reader: RouteReader,
  known: Lsp | undefined,
  homeAs?: number,
): Lsp {
  const { plspId, flags } = report.lsp;
  const { of, lspa, bandwidth, utilisations, metrics, iros } = report;
  const identifiers = identifiersOf(report);
  const source = identifiers ? reader.nodeOf(identifiers.sender) : (known?.source ?? name.head);
  const shape = report.kind === 'p2p' ? pathOf(report, source, reader, known) : treeOf(report, source, reader, known);
  const bytesPerSecond = (report.actualBandwidth ?? report.bandwidth)?.bytesPerSecond ?? 0;
  return {
    ...name,
    ...shape,
    ...errorOf(report, reader),
    plspId,
    p2mp: report.kind === 'p2mp',
    source,
    setup:
      shape.segments || setupTypeOf(report.srp) === PathSetupType.SrMpls || (!report.srp && known?.setup === 'sr')
        ? 'sr'
        : 'rsvp',
    state: LSP_STATES[(flags & LspFlag.Operational) >> LSP_OPERATIONAL_SHIFT] ?? 'down',
    delegated: (flags & LspFlag.Delegate) !== 0,
    initiated: (flags & LspFlag.Create) !== 0,
    adminUp: (flags & LspFlag.AdminUp) !== 0,
    bandwidth: fromFloat(bytesPerSecond) * 8,
    affinities: readConstraints(report).affinities,
    attributes: { of, lspa, bandwidth, utilisations, metrics, iros },
    associations: known?.associations ?? [],
    tunnelId: identifiers?.tunnelId,
    instances: [identifiers?.lspId ?? 0],
    request: requestOf(report, source, shape.leaves, homeAs),
    stale: false,
  };
}

/** An LSP as a child tells its parent of it. The routes must be hidden already. */
export function writeReport(lsp: Lsp, srpId: number, moreFlags = 0): Draft<LspReport> {
  const { source, leaves, routes, state, trouble, error, stale } = lsp;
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
    others: notes.write({ trouble, error, stale: stale || undefined }),
  };
  if (!lsp.p2mp) return { kind: 'p2p', ...common, ero: { kind: 'ero', subobjects: routes.flatMap(writeRoute) } };
  const down = new Set(isUp(lsp) ? lsp.downLeaves : leaves);
  const routed = new Set(routes.map(endOf));
  const groups = [false, true].map((isDown) => ({
    leafType: lsp.delegated ? LeafType.Reoptimise : LeafType.Keep,
    routes: routes.filter((route) => down.has(endOf(route)) === isDown),
    bare: leaves.filter((leaf) => down.has(leaf) === isDown && !routed.has(leaf)),
  }));
  const intended = leafGroupsOf(source, groups).map((group) => {
    const leafState = down.has(group.endPoints?.destinations[0] ?? '') ? OperationalState.Down : OperationalState.Up;
    return { ...group, s2ls: { kind: 's2ls' as const, flags: leafState, tlvs: [] } };
  });
  return { kind: 'p2mp', ...common, intended };
}
