import {
  DEFAULT_CODE_POINTS,
  type Draft,
  findTlv,
  LeafType,
  LspFlag,
  type LspInitiation,
  type LspObject,
  type LspUpdate,
  PathSetupType,
  type PcepObject,
  type StitchingCodePoints,
  type Subobject,
  type Tlv,
} from '@hpce/pcep';
import { endOf, followsRoute, notes, type Route, readConstraints, readRoute, stepsOf, writeRoute } from '@hpce/root';
import { groupKey, type Lsp, type LspName, type LspSpec, type Membership } from '../model/lsp.ts';
import {
  attributesOf,
  identifiersTlv,
  type LspaWishes,
  leafGroupsOf,
  nameTlvs,
  pathsInGroups,
  readColour,
  setupTypeOf,
  srpOf,
  updatedAttributesOf,
  writeColour,
} from './lsp-objects.ts';
import { readMembership, writeMembership } from './memberships.ts';
import { readSignalling, signallingTlvs } from './signalling.ts';

/** A parent's way to name an LSP by its TLVs alone. RFC 8231 reserves it, so no LSP has it. */
export const UNKNOWN_PLSP_ID = 0xfffff;

export interface CommandOptions {
  readonly srpId: number;
  /** It goes to a child, for one of its routers. */
  readonly isRelayed: boolean;
  readonly codePoints?: StitchingCodePoints;
  /** The SIDs, in place of the route. */
  readonly segments?: readonly Subobject[];
  /** By default, a route goes by router ids. */
  readonly writeEro?: (route: Route) => Subobject[];
  /** What the LSP's last command asked for, if that went over this session. */
  readonly stated?: LspaWishes;
}

function lspObject(plspId: number, flags: number, tlvs: Tlv[]): LspObject {
  return { kind: 'lsp', plspId, flags: flags | LspFlag.Delegate, tlvs };
}

function eroOf(
  { routes }: Pick<LspSpec, 'routes'>,
  { segments, writeEro = writeRoute }: CommandOptions,
): { kind: 'ero'; subobjects: Subobject[] } {
  return { kind: 'ero', subobjects: segments ? [...segments] : routes.flatMap((route) => writeEro(route)) };
}

/** The child needs the names of the peerings for its router's ERO. One that cannot read them may pass over them. */
function peeringNotes({ routes }: LspSpec, { isRelayed }: CommandOptions): PcepObject[] {
  const peerings = isRelayed ? stepsOf(routes).flatMap(([node, hop]) => (hop.linkName ? [[{ node }, hop]] : [])) : [];
  return peerings.length > 0 ? notes.write({ peerings }).map((object) => ({ ...object, processingRule: false })) : [];
}

export function writeCreation(spec: LspSpec, options: CommandOptions): Draft<LspInitiation> {
  const { p2mp, source, leaves, routes, colour, tunnelId } = spec;
  const tlvs = [
    ...nameTlvs(spec, options.isRelayed),
    ...(tunnelId === undefined ? [] : [identifiersTlv(spec)]),
    ...signallingTlvs(spec.signalling, options.codePoints),
  ];
  const common = {
    ...attributesOf(spec),
    srp: srpOf(options.srpId, spec.setup),
    lsp: lspObject(0, LspFlag.AdminUp | (p2mp ? LspFlag.Compressed : 0), tlvs),
    associations: spec.associations.map((membership) => writeMembership(membership)),
    others: [...(colour === undefined ? [] : [writeColour(colour)]), ...peeringNotes(spec, options)],
  };
  if (p2mp)
    return {
      kind: 'p2mp',
      ...common,
      groups: leafGroupsOf(source, [{ leafType: LeafType.Add, routes }], options.writeEro),
    };
  return {
    kind: 'p2p',
    ...common,
    endPoints: { kind: 'end-points', source, destination: leaves[0] },
    ero: eroOf(spec, options),
  };
}

/** A tree's update grafts, prunes and moves only the leaves that change (RFC 8623, 6.2). A child is told all. */
export function writeUpdate(spec: LspSpec, lsp: Lsp, options: CommandOptions): Draft<LspUpdate> {
  const staying = new Set(spec.associations.map(groupKey));
  // A group of a type that the service does not use is the router's own, and the LSP stays in it.
  const left = lsp.associations.filter(
    (group) => !staying.has(groupKey(group)) && spec.associations.some(({ type }) => type === group.type),
  );
  const attributes: ReturnType<typeof updatedAttributesOf> =
    spec.attributes ?? (options.isRelayed ? attributesOf(spec) : updatedAttributesOf(spec, lsp, options.stated));
  const common = {
    ...attributes,
    others: [...(attributes.others ?? []), ...peeringNotes(spec, options)],
    srp: srpOf(options.srpId, spec.setup),
    lsp: lspObject(
      lsp.plspId,
      (lsp.adminUp || lsp.initiated ? LspFlag.AdminUp : 0) | (spec.p2mp ? LspFlag.Compressed : 0),
      [...(options.isRelayed ? nameTlvs(spec, true) : []), ...signallingTlvs(spec.signalling, options.codePoints)],
    ),
    associations: [
      ...left.map((membership) => writeMembership(membership, true)),
      ...spec.associations.map((membership) => writeMembership(membership)),
    ],
  };
  if (!spec.p2mp) return { kind: 'p2p', ...common, ero: eroOf(spec, options) };
  const before = new Map(lsp.routes.map((route) => [endOf(route), route]));
  const [old, wanted, routed] = [lsp.leaves, spec.leaves, spec.routes.map(endOf)].map((leaves) => new Set(leaves));
  const added = spec.routes.filter((route) => !old.has(endOf(route)));
  const kept = spec.routes.filter((route) => followsRoute(before.get(endOf(route)), route));
  const moved = spec.routes.filter((route) => old.has(endOf(route)) && !followsRoute(before.get(endOf(route)), route));
  const changes = [
    { leafType: LeafType.Add, routes: added },
    { leafType: LeafType.Remove, routes: [], bare: lsp.leaves.filter((leaf) => !wanted.has(leaf)) },
    {
      leafType: LeafType.Reoptimise,
      routes: moved,
      bare: spec.leaves.filter((leaf) => before.has(leaf) && !routed.has(leaf)),
    },
  ];
  const isSame = changes.every(({ routes, bare = [] }) => routes.length + bare.length === 0);
  const rest = options.isRelayed || isSame ? [{ leafType: LeafType.Reoptimise, routes: kept }] : [];
  return { kind: 'p2mp', ...common, groups: leafGroupsOf(spec.source, [...changes, ...rest], options.writeEro) };
}

/** It changes nothing but the groups that a sub-LSP is in at this router. */
export function writeJoining(
  lsp: Lsp,
  groups: readonly Membership[],
  options: CommandOptions,
  isLeaving: boolean,
): Draft<LspUpdate> {
  return {
    kind: 'p2p',
    ...lsp.attributes,
    srp: srpOf(options.srpId, lsp.setup),
    lsp: lspObject(lsp.plspId, LspFlag.AdminUp, []),
    associations: groups.map((membership) => writeMembership(membership, isLeaving)),
    ero: eroOf(lsp, options),
  };
}

/** An empty update without the D flag gives a delegation back (RFC 8231, 5.7.3). */
export function writeReturn(
  { plspId, p2mp, setup, source, leaves, adminUp }: Lsp,
  { srpId }: CommandOptions,
): Draft<LspUpdate> {
  const head = {
    srp: srpOf(srpId, setup),
    lsp: { kind: 'lsp' as const, plspId, flags: adminUp ? LspFlag.AdminUp : 0, tlvs: [] },
  };
  return p2mp
    ? { kind: 'p2mp', ...head, groups: leafGroupsOf(source, [{ leafType: LeafType.Keep, routes: [], bare: leaves }]) }
    : { kind: 'p2p', ...head, ero: { kind: 'ero', subobjects: [] } };
}

/** FRR wants the D flag on a removal too. */
export function writeHandover(
  kind: 'delete' | 'adopt',
  name: LspName,
  lsp: Lsp | undefined,
  { srpId, isRelayed }: CommandOptions,
): Draft<LspInitiation> {
  const flags = lsp?.p2mp ? LspFlag.P2mp : 0;
  return {
    kind,
    srp: srpOf(srpId, lsp?.setup ?? 'rsvp'),
    lsp: lspObject(lsp?.plspId ?? UNKNOWN_PLSP_ID, flags, isRelayed ? nameTlvs(name, true) : []),
  };
}

/** What a parent's creation or update asks for. Throws BrokenTreeError or RequestRefused. */
export function readCommand(
  command: LspUpdate | Exclude<LspInitiation, { kind: 'delete' | 'adopt' }>,
  name: LspName,
): LspSpec {
  const groups =
    command.kind === 'p2mp' ? command.groups.filter(({ endPoints }) => endPoints?.leafType !== LeafType.Remove) : [];
  const paths = command.kind === 'p2mp' ? pathsInGroups(groups, name.head) : [command.ero.subobjects];
  const routes = paths.map((path) => readRoute(path)).filter((route) => route.length > 0);
  const { bandwidth = 0, affinities } = readConstraints(command);
  return {
    ...name,
    p2mp: command.kind === 'p2mp',
    source: routes[0]?.[0].node ?? name.head,
    leaves: routes.map(endOf),
    routes,
    setup: setupTypeOf(command.srp) === PathSetupType.SrMpls ? 'sr' : 'rsvp',
    bandwidth,
    affinities,
    associations: command.associations.filter(({ flags }) => flags === 0).map(readMembership),
    tunnelId: findTlv(command.lsp.tlvs, 'lsp-identifiers')?.tunnelId,
    colour: readColour(command.others),
    signalling: readSignalling(command.lsp.tlvs, command.lspa, DEFAULT_CODE_POINTS),
  };
}
