import type { Datagram } from '../fabric.ts';
import { routeText } from '../route.ts';
import { encodeRsvp } from '../rsvp/encode.ts';
import {
  type Detour,
  isNotice,
  isTree,
  type RsvpCode,
  RsvpError,
  type RsvpHop,
  type RsvpMessage,
  RsvpType,
} from '../rsvp/message.ts';
import { dropBackups } from './backups.ts';
import { closeOutlet, forgetRoute } from './downstream.ts';
import { ADJACENCY_HANDLE } from './next-hop.ts';
import type { Speaker } from './speaker.ts';
import { type Branch, branchKey, detourText, lifetimeOf, lspKey, naming } from './state.ts';
import { notify } from './upstream.ts';

/** RFC 2205, 3.10: an unknown class below the first spoils the message, and one from the second on is passed on. */
const [IGNORED_CLASSES, FORWARDED_CLASSES] = [128, 192];

function find(speaker: Speaker, message: RsvpMessage, detour: Detour | undefined): Branch | undefined {
  return speaker.lsps.get(lspKey(message.session, message.sender.lspId, detour))?.branches.get(branchKey(message));
}

const upstreamKey = ({ detour }: RsvpMessage, { address, handle }: RsvpHop): string =>
  `${address} ${handle}${detourText(detour)}`;

function refusalOf(speaker: Speaker, { session, ero = [], rro = [], unknown = [] }: RsvpMessage): RsvpCode | undefined {
  const strange = unknown.find(({ objectClass }) => objectClass < IGNORED_CLASSES);
  if (strange) return { ...RsvpError.UnknownClass, value: (strange.objectClass << 8) | strange.cType };
  if (isTree(session) && !speaker.igp.self.p2mp) return RsvpError.UnknownCType;
  if (ero[0].node !== speaker.id || ero[0].key) return RsvpError.BadFirstHop;
  return rro.some((hop) => 'node' in hop && hop.node === speaker.id) ? RsvpError.Loop : undefined;
}

/** RFC 4090, 7.1.2: a detour ends where the rest of its route is that of the LSP which it protects. */
function mergeTarget(speaker: Speaker, message: RsvpMessage): Branch | undefined {
  const target =
    message.detour && !find(speaker, message, message.detour) ? find(speaker, message, undefined) : undefined;
  return target && routeText(target.path.ero ?? []) === routeText(message.ero ?? []) ? target : undefined;
}

function takeOrdinaryPath(speaker: Speaker, message: RsvpMessage, inletKey: string): Branch {
  const path = { ...message, unknown: message.unknown?.filter(({ objectClass }) => objectClass >= FORWARDED_CLASSES) };
  const branch = find(speaker, path, path.detour) ?? speaker.open(path);
  if (routeText(branch.path.ero ?? []) !== routeText(path.ero ?? []) || branch.path.rate !== path.rate) {
    closeOutlet(speaker, branch);
    dropBackups(speaker, branch);
    forgetRoute(speaker, branch);
  }
  branch.path = path;
  branch.inletKey = inletKey;
  return branch;
}

/** The branch that a Path is for, and the inlet whose label its traffic has. */
function place(speaker: Speaker, message: RsvpMessage, hop: RsvpHop, isRouted: boolean): [Branch, string] | RsvpCode {
  const key = upstreamKey(message, hop);
  const known = find(speaker, message, message.detour);
  if (known?.origin) return RsvpError.Loop;
  const target = mergeTarget(speaker, message);
  if (target) return [target, key];
  if (!message.labelRequest) {
    // A later branch, sent straight to its branch node. Its traffic comes in with that of the earlier ones.
    const [inletKey] = speaker.lsps.get(lspKey(message.session, message.sender.lspId))?.inlets.keys() ?? [];
    const shared = known?.inletKey ?? inletKey;
    return shared === undefined ? RsvpError.NoRoute : [takeOrdinaryPath(speaker, message, shared), shared];
  }
  if (!isRouted || hop.handle >= ADJACENCY_HANDLE) return [takeOrdinaryPath(speaker, message, key), key];
  // It came over a bypass, whose traffic has the label that was given for the protected link.
  if (known?.inletKey === undefined) return RsvpError.NoRoute;
  known.path = { ...known.path, association: message.association, reverse: message.reverse };
  return [known, known.inletKey];
}

function takePath(speaker: Speaker, message: RsvpMessage, hop: RsvpHop, { link }: Datagram): void {
  const placed = refusalOf(speaker, message) ?? place(speaker, message, hop, link === undefined);
  if (!Array.isArray(placed)) {
    const error = { ...placed, node: speaker.id };
    speaker.transmit(
      hop.address,
      encodeRsvp({ ...naming(RsvpType.PathErr, message), error, rate: message.rate }),
      link,
    );
    return;
  }
  const [branch, inletKey] = placed;
  const key = upstreamKey(message, hop);
  const expiresAt = speaker.clock.now() + lifetimeOf(message.refreshMs);
  let upstream = branch.upstreams.get(key);
  if (!upstream) {
    const { lsp } = branch;
    const inlet = lsp.inlets.get(inletKey) ?? { key: inletKey, lsp, upstreams: new Set() };
    const { sender, detour, labelRequest: wantsLabel = false } = message;
    upstream = { key, branch, inlet, hop, link, sender, detour, wantsLabel, expiresAt };
    lsp.inlets.set(inletKey, inlet);
    inlet.upstreams.add(upstream);
    branch.upstreams.set(key, upstream);
  }
  upstream.expiresAt = expiresAt;
  speaker.schedule(branch);
}

function takePathTear(speaker: Speaker, message: RsvpMessage, hop: RsvpHop): void {
  for (const detour of new Set([message.detour, undefined])) {
    const upstream = find(speaker, message, detour)?.upstreams.get(upstreamKey(message, hop));
    if (upstream) speaker.drop(upstream);
  }
}

/** A Resv, a ResvTear or a PathErr counts only from the router to which the Path went. */
function takeAnswer(speaker: Speaker, message: RsvpMessage, { from, link }: Datagram): void {
  const { type, hop, error, label, rate = 0, rro = [] } = message;
  const branch = find(speaker, message, message.detour);
  const outlet = branch?.outlet;
  if (!branch || outlet?.to !== from || (hop && hop.handle !== outlet.handle)) {
    if (type !== RsvpType.Resv) return;
    const refusal = { hop: { address: speaker.id, handle: hop?.handle ?? 0 }, rate };
    const noPath = { ...RsvpError.NoPathState, node: speaker.id };
    speaker.transmit(from, encodeRsvp({ ...naming(RsvpType.ResvErr, message), ...refusal, error: noPath }), link);
    return;
  }
  if (type === RsvpType.Resv) {
    if (label === undefined && (outlet.link || outlet.tunnel)) return;
    branch.resv = { label, rate, rro, expiresAt: speaker.clock.now() + lifetimeOf(message.refreshMs) };
    branch.error = undefined;
  } else if (error && isNotice(error)) notify(speaker, branch, error);
  else {
    branch.resv = undefined;
    branch.error = error ?? branch.error ?? { ...RsvpError.NoRoute, node: from };
    if (error?.code === RsvpError.UnknownCType.code && error.node === from) speaker.legacyPeers.add(from);
  }
  speaker.schedule(branch);
}

/** An ERO may name a peering by an address that only the routers of its two domains know. */
function resolved({ igp }: Speaker, path: RsvpMessage): RsvpMessage {
  const { ero, reverse } = path;
  return {
    ...path,
    ero: ero && igp.resolve(ero),
    reverse: reverse?.ero ? { ...reverse, ero: igp.resolve(reverse.ero) } : reverse,
  };
}

/** False if the message is dropped because its RSVP_HOP is not its sender. */
export function receive(speaker: Speaker, message: RsvpMessage, datagram: Datagram): boolean {
  const { type, hop } = message;
  if (hop && hop.address !== datagram.from) return false;
  if (type === RsvpType.Path && hop) takePath(speaker, resolved(speaker, message), hop, datagram);
  else if (type === RsvpType.PathTear && hop) takePathTear(speaker, message, hop);
  else if (type !== RsvpType.ResvErr) takeAnswer(speaker, message, datagram);
  return true;
}
