import { type AssociationObject, AssociationType } from '@hpce/pcep';
import { type RsvpAssociation, RsvpAssociationType } from '../rsvp/message.ts';
import { groupText, HeadLsp, type ReportedLsp, ReverseLsp } from './lsps.ts';

function fellowsOf(lsps: readonly ReportedLsp[], group: AssociationObject | undefined): ReportedLsp[] {
  return group ? lsps.filter(({ associations }) => associations.has(groupText(group))) : [];
}

const inRsvp = (type: number, { associationId: id, source }: AssociationObject): RsvpAssociation => ({
  type,
  id,
  source,
});

/** Puts the LSP's partner in the other direction into its Path (RFC 7551, 5). */
export function pair(lsp: HeadLsp, lsps: readonly ReportedLsp[]): void {
  const single = lsp.association(AssociationType.SingleSidedBidirectional);
  const double = lsp.association(AssociationType.DoubleSidedBidirectional);
  const partner = fellowsOf(lsps, single).find((other) => other instanceof ReverseLsp);
  if (partner) partner.forward = lsp;
  const reverse = partner?.objects;
  if (single && reverse) lsp.tunnel.pair({ association: inRsvp(RsvpAssociationType.SingleSided, single), reverse });
  else lsp.tunnel.pair({ association: double && inRsvp(RsvpAssociationType.DoubleSided, double) });
}

/** Signals a secondary LSP once its working LSP has failed, and tears it down once that is up again. */
export function standBy(lsp: HeadLsp, lsps: readonly ReportedLsp[]): void {
  const working = fellowsOf(lsps, lsp.association(AssociationType.PathProtection)).flatMap((other) =>
    other instanceof HeadLsp && !other.isProtecting ? [other.tunnel] : [],
  );
  if (working.some(({ isUp }) => isUp)) lsp.tunnel.close();
  else if (!lsp.tunnel.latest && working.some(({ isSettling }) => !isSettling)) lsp.signal();
}
