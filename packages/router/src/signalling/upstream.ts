import { RroFlag } from '@hpce/pcep';
import { encodeRsvp } from '../rsvp/encode.ts';
import { type ErrorSpec, IMPLICIT_NULL, isTree, NON_PHP, type RsvpMessage, RsvpType } from '../rsvp/message.ts';
import { isReady } from './backups.ts';
import { concealDownstream, concealError } from './concealment.ts';
import type { Speaker } from './speaker.ts';
import { type Branch, errorOf, isReserved, naming, REFRESH_MS, type Upstream } from './state.ts';

/** A leaf of a tree always needs a label, since it may pass the packet on as well. */
export function popsEarly({ isEgress, lsp, path }: Branch): boolean {
  return isEgress && !isTree(lsp.session) && !((path.attributeFlags ?? 0) & NON_PHP);
}

function messageTo({ branch, sender, detour }: Upstream, type: number): RsvpMessage {
  return { ...naming(type, branch.path), sender, detour };
}

function protectionFlags({ backups, repair }: Branch): number {
  const ready = repair ? [repair] : backups.filter(isReady);
  return (
    (ready.length > 0 ? RroFlag.ProtectionAvailable : 0) |
    (repair ? RroFlag.ProtectionInUse : 0) |
    (ready.some(({ avoidsNode }) => avoidsNode) ? RroFlag.NodeProtected : 0)
  );
}

function resvFor(speaker: Speaker, upstream: Upstream): Buffer {
  const { branch, hop, inlet } = upstream;
  const label = popsEarly(branch) ? IMPLICIT_NULL : speaker.labels.of(inlet);
  const wanted = branch.resv?.rate ?? (isTree(branch.lsp.session) ? speaker.leafBandwidth / 8 : Infinity);
  const own = { node: speaker.id, flags: protectionFlags(branch), label };
  return encodeRsvp({
    ...messageTo(upstream, RsvpType.Resv),
    hop: { address: speaker.id, handle: hop.handle },
    refreshMs: REFRESH_MS,
    rate: Math.min(branch.path.rate ?? 0, wanted),
    label: upstream.wantsLabel ? label : undefined,
    rro: [own, ...concealDownstream(speaker.igp, branch, hop.address)],
  });
}

function pathErrFor(speaker: Speaker, upstream: Upstream, error: ErrorSpec): Buffer {
  return encodeRsvp({
    ...messageTo(upstream, RsvpType.PathErr),
    error: concealError(speaker.igp, error, upstream.hop.address),
    rate: upstream.branch.path.rate,
  });
}

/** Tells each upstream router what has changed: an error, a reservation, or the end of one. */
export function answer(speaker: Speaker, branch: Branch): void {
  const error = errorOf(branch);
  for (const upstream of branch.upstreams.values()) {
    const { hop, link, sentError, sentResv } = upstream;
    const pathErr = error && pathErrFor(speaker, upstream, error);
    const resv = isReserved(branch) ? resvFor(speaker, upstream) : undefined;
    if (pathErr && !sentError?.equals(pathErr)) speaker.transmit(hop.address, pathErr, link);
    if (resv && !sentResv?.equals(resv)) speaker.transmit(hop.address, resv, link);
    if (sentResv && !resv) {
      const tear = { ...messageTo(upstream, RsvpType.ResvTear), hop: { address: speaker.id, handle: hop.handle } };
      speaker.transmit(hop.address, encodeRsvp(tear), link);
    }
    upstream.sentError = pathErr;
    upstream.sentResv = resv;
  }
}

/** Passes a PathErr that leaves the LSP working on toward its head end. A detour that is not in use carries none. */
export function notify(speaker: Speaker, branch: Branch, notice: ErrorSpec): void {
  branch.origin?.hear?.(notice);
  const all = [...branch.upstreams.values()];
  const direct = all.filter(({ detour }) => !detour);
  for (const upstream of direct.length > 0 ? direct : all)
    speaker.transmit(upstream.hop.address, pathErrFor(speaker, upstream, notice), upstream.link);
}
