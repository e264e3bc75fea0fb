import {
  type BandwidthObject,
  BrokenTreeError,
  type ErrorCode,
  expandTree,
  LeafType,
  LspaFlag,
  type LspaObject,
  type LspUpdate,
  nodeOfHop,
  type P2mpInitiation,
  type P2pInitiation,
  PcepError,
  readFlagsTlv,
  SignallingFlag,
  type StitchingCodePoints,
  type Subobject,
} from '@hpce/pcep';
import { sessionFlags, type TunnelSpec } from '../head/spec.ts';
import type { Igp } from '../igp.ts';
import { type Route, readRoute } from '../route.ts';
import { FastRerouteFlag, NON_PHP, Purpose } from '../rsvp/message.ts';

export type Command = LspUpdate | P2pInitiation | P2mpInitiation;

/** A command that the router does not carry out. */
export class CommandRefused extends Error {
  override readonly name = 'CommandRefused';
  readonly code: ErrorCode;

  constructor(code: ErrorCode) {
    super(`PCEP error ${code.type}/${code.value}`);
    this.code = code;
  }
}

/** What the PCE wants of an LSP, kept as it was sent so that it can be reported so. */
export interface Intent {
  readonly isTree: boolean;
  readonly source: string;
  /** By leaf. An empty one means that there is no route. */
  readonly paths: ReadonlyMap<string, Subobject[]>;
  readonly bandwidth?: BandwidthObject;
  readonly lspa?: LspaObject;
  /** SignallingFlags. */
  readonly signalling: number;
}

const unacceptable = (): CommandRefused => new CommandRefused(PcepError.UnacceptableInstantiation);

function lastNode(path: readonly Subobject[], igp: Igp): string | undefined {
  const address = path.length > 0 ? nodeOfHop(path[path.length - 1]) : undefined;
  return address && igp.nodeOf(address);
}

function wholePaths(command: Extract<Command, { kind: 'p2mp' }>, source: string): Subobject[][] {
  try {
    const groups = command.groups.filter(({ endPoints }) => endPoints?.leafType !== LeafType.Remove);
    return expandTree(
      groups.flatMap(({ routes }) => routes),
      { source },
    );
  } catch (error) {
    throw error instanceof BrokenTreeError ? unacceptable() : error;
  }
}

/** An update of a tree lists only the leaves that change (RFC 8623, 6.2). */
function pathsOf(command: Command, source: string, igp: Igp, before: Intent | undefined): Map<string, Subobject[]> {
  if (command.kind === 'p2p') {
    const { subobjects } = command.ero;
    const [known] = before?.paths.keys() ?? [];
    const leaf =
      known ?? ('endPoints' in command ? command.endPoints?.destination : undefined) ?? lastNode(subobjects, igp);
    if (leaf === undefined) throw new CommandRefused(PcepError.EndPointsMissing);
    return new Map([[leaf, subobjects]]);
  }
  const paths = new Map(before?.paths);
  const given = new Map(wholePaths(command, source).map((path) => [lastNode(path, igp), path]));
  for (const { endPoints } of command.groups) {
    for (const leaf of endPoints?.destinations ?? []) {
      if (endPoints?.leafType === LeafType.Remove) paths.delete(leaf);
      else
        paths.set(leaf, given.get(leaf) ?? (endPoints?.leafType === LeafType.Keep ? paths.get(leaf) : undefined) ?? []);
    }
  }
  if (paths.size === 0) throw new CommandRefused(PcepError.InconsistentEndPoints);
  return paths;
}

function routeTo(source: string, leaf: string, path: readonly Subobject[], igp: Igp): Route {
  const written = readRoute(path);
  const route = written?.length ? igp.resolve([{ node: source }, ...written]) : undefined;
  if (route?.at(-1)?.node !== leaf) throw unacceptable();
  return route;
}

function routesOf({ source, paths }: Intent, igp: Igp): Map<string, Route> {
  return new Map(
    [...paths].flatMap(([leaf, path]) => (path.length > 0 ? [[leaf, routeTo(source, leaf, path, igp)]] : [])),
  );
}

/** Throws CommandRefused. What an update of a sub-LSP leaves out stays, since it may only be changing groups. */
export function readIntent(
  command: Command,
  source: string,
  igp: Igp,
  codePoints: StitchingCodePoints,
  before?: Intent,
): Intent {
  const { tlvs } = command.lsp;
  const isStated = tlvs.some((tlv) => tlv.kind === 'opaque' && tlv.type === codePoints.signallingTlv);
  const wasSubLsp = ((before?.signalling ?? 0) & SignallingFlag.SubLsp) !== 0;
  const signalling = isStated
    ? readFlagsTlv(tlvs, codePoints.signallingTlv)
    : wasSubLsp
      ? (before?.signalling ?? 0)
      : 0;
  const intent = {
    isTree: command.kind === 'p2mp',
    source,
    paths: pathsOf(command, source, igp, before),
    bandwidth: command.bandwidth ?? before?.bandwidth,
    lspa: command.lspa ?? (wasSubLsp ? before?.lspa : undefined),
    signalling: signalling & ~(SignallingFlag.Transit | SignallingFlag.Egress),
  };
  const rate = intent.bandwidth?.bytesPerSecond ?? 0;
  if (!(rate >= 0 && Number.isFinite(rate)) || (before && before.isTree !== intent.isTree)) throw unacceptable();
  routesOf(intent, igp);
  return intent;
}

export function specOf(name: string, intent: Intent, igp: Igp): TunnelSpec {
  const { lspa, signalling, bandwidth } = intent;
  const isProtected = ((lspa?.flags ?? 0) & LspaFlag.LocalProtection) !== 0;
  const method = signalling & SignallingFlag.OneToOne ? FastRerouteFlag.OneToOne : FastRerouteFlag.Facility;
  const [setup, holding] = [lspa?.setupPriority ?? 7, lspa?.holdingPriority ?? 0];
  return {
    terms: {
      attribute: { setup, holding, flags: sessionFlags(isProtected), name },
      attributeFlags: signalling & SignallingFlag.UltimateHopPopping ? NON_PHP : undefined,
      fastReroute: isProtected ? method : undefined,
      purpose: signalling & SignallingFlag.SubLsp ? Purpose.SubLsp : undefined,
      rate: bandwidth?.bytesPerSecond ?? 0,
    },
    routes: routesOf(intent, igp),
    nonAdjacent: intent.isTree && (signalling & SignallingFlag.NonAdjacent) !== 0,
  };
}
