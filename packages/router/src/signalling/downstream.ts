import { RsvpFormatError } from '../rsvp/bytes.ts';
import { encodeRsvp } from '../rsvp/encode.ts';
import { RsvpError, type RsvpMessage, RsvpType, SessionFlag } from '../rsvp/message.ts';
import { concealRoute, concealUpstream } from './concealment.ts';
import { clashOf, isSameOutlet, type NextHop, nextHop } from './next-hop.ts';
import type { Speaker } from './speaker.ts';
import { type Branch, naming, type Outlet, REFRESH_MS } from './state.ts';

/** RFC 4090, 6.3 and 6.4.3: a backup asks for no protection of its own. */
export function unprotected(path: RsvpMessage): RsvpMessage {
  const { attribute } = path;
  const flags = (attribute?.flags ?? 0) & ~(SessionFlag.LocalProtection | SessionFlag.Node);
  return { ...path, fastReroute: undefined, attribute: attribute && { ...attribute, flags } };
}

/** Over a bypass, the point of local repair names itself as the sender. */
function ownPath(speaker: Speaker, { path, repair }: Branch): RsvpMessage {
  return repair ? { ...unprotected(path), sender: { ...path.sender, address: speaker.id } } : path;
}

function pathFor(speaker: Speaker, branch: Branch, { to, handle, ero }: Outlet): RsvpMessage {
  const { igp, id } = speaker;
  const path = ownPath(speaker, branch);
  const { reverse } = path;
  return {
    ...path,
    hop: { address: id, handle },
    refreshMs: REFRESH_MS,
    ero: concealRoute(igp, ero, to, branch),
    labelRequest: path.labelRequest || !branch.origin,
    reverse: reverse?.ero ? { ...reverse, ero: concealRoute(igp, reverse.ero, to, branch) } : reverse,
    rro: [{ node: id, flags: 0 }, ...concealUpstream(igp, path.rro ?? [], to)],
  };
}

/** Sends the Path if it differs from the last one. */
export function sendPath(speaker: Speaker, branch: Branch): void {
  const { outlet } = branch;
  if (!outlet) return;
  try {
    const bytes = encodeRsvp(pathFor(speaker, branch, outlet));
    if (branch.sentPath?.equals(bytes)) return;
    branch.sentPath = bytes;
    speaker.transmit(outlet.to, bytes, outlet.link);
  } catch (error) {
    if (!(error instanceof RsvpFormatError)) throw error;
    closeOutlet(speaker, branch);
    branch.fault = { ...RsvpError.EroTooLarge, node: speaker.id };
  }
}

/** Tears down all that lies beyond this router. */
export function closeOutlet(speaker: Speaker, branch: Branch): void {
  const { outlet, lsp } = branch;
  if (outlet && branch.sentPath) {
    const hop = { address: speaker.id, handle: outlet.handle };
    speaker.transmit(
      outlet.to,
      encodeRsvp({ ...naming(RsvpType.PathTear, ownPath(speaker, branch)), hop }),
      outlet.link,
    );
  }
  if (outlet || branch.isEgress) {
    for (const other of lsp.blocked) speaker.schedule(other);
    lsp.blocked.clear();
  }
  speaker.admission.release(branch);
  Object.assign(branch, { outlet: undefined, sentPath: undefined, resv: undefined, error: undefined, isEgress: false });
}

/** So that the next hop is chosen afresh. */
export function forgetRoute(speaker: Speaker, branch: Branch): void {
  if (branch.adjacency) speaker.carriers.leave(branch.adjacency, branch);
  Object.assign(branch, { route: undefined, expanded: undefined, adjacency: undefined });
}

function admitted(speaker: Speaker, branch: Branch, next: NextHop): NextHop {
  if (next === 'wait' || (next !== 'egress' && 'fault' in next)) return next;
  if (next === 'egress' ? branch.isEgress : branch.outlet && isSameOutlet(branch.outlet, next)) return next;
  closeOutlet(speaker, branch);
  const fault = clashOf(speaker, branch, next === 'egress' ? undefined : next);
  if (fault) branch.lsp.blocked.add(branch);
  return fault ? { fault } : next;
}

/** Takes the branch on to its next hop, or notes why it cannot go on. */
export function steer(speaker: Speaker, branch: Branch): void {
  const next = admitted(speaker, branch, nextHop(speaker, branch));
  branch.fault = undefined;
  if (next === 'egress') branch.isEgress = true;
  else if (next === 'wait') closeOutlet(speaker, branch);
  else if ('fault' in next) {
    closeOutlet(speaker, branch);
    branch.fault = { node: speaker.id, ...next.fault };
    // A loose hop whose forwarding adjacency has gone may still be reached over links.
    if (branch.route?.[1].loose) speaker.schedule(branch);
    if (branch.path.ero?.[1]?.loose) forgetRoute(speaker, branch);
  } else {
    branch.outlet = next;
    // The Path's rate is held until the Resv says how much of it the leaf wants.
    const rate = Math.min(branch.path.rate ?? 0, branch.resv?.rate ?? Infinity);
    if (next.link) speaker.admission.hold(branch, next.link, rate * 8);
    sendPath(speaker, branch);
  }
}
