import {
  AssociationFlag,
  type AssociationObject,
  AssociationType,
  BidirectionalFlag,
  findTlv,
  LspFlag,
  type LspHandover,
  type LspUpdate,
  type Message,
  MessageType,
  type P2mpInitiation,
  type P2pInitiation,
  PathSetupType,
  PcepError,
  parseInitiations,
  parseUpdates,
  type SrpObject,
  sessionError,
} from '@hpce/pcep';
import { type Command, CommandRefused, type Intent, readIntent } from './intent.ts';
import { HeadLsp, PassingLsp, type ReportedLsp, ReverseLsp } from './lsps.ts';
import type { Pcc } from './pcc.ts';
import { associationTypesOf, type Uplink } from './uplink.ts';

/** An RSVP session name has an 8-bit length. */
const LONGEST_NAME = 255;

/** A refusal goes to each of the SRPs. */
function attempt(uplink: Uplink, srps: readonly SrpObject[], action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof CommandRefused)) throw error;
    for (const srp of srps) uplink.send(sessionError(error.code, [srp]));
  }
}

function check(pcc: Pcc, { kind, srp, associations }: Command, lsp?: ReportedLsp): void {
  const { node, codePoints } = pcc;
  if ((findTlv(srp.tlvs, 'path-setup-type')?.pathSetupType ?? PathSetupType.RsvpTe) !== PathSetupType.RsvpTe)
    throw new CommandRefused(PcepError.UnsupportedPathSetupType);
  if (kind === 'p2mp' && !node.p2mp)
    throw new CommandRefused(
      lsp ? PcepError.P2mpUpdateWithoutCapability : PcepError.P2mpInstantiationWithoutCapability,
    );
  const known = associationTypesOf(node, codePoints);
  for (const association of associations) {
    if (!known.includes(association.associationType)) throw new CommandRefused(PcepError.UnsupportedAssociationType);
    if (association.flags & AssociationFlag.Remove || !pcc.groupOf(association)) continue;
    if (kind === 'p2mp' || lsp instanceof ReverseLsp || (lsp instanceof PassingLsp && lsp.isUnlabelled))
      throw new CommandRefused(PcepError.CannotJoinGroup);
  }
}

function isReverse({ associationType, tlvs }: AssociationObject): boolean {
  const flags = findTlv(tlvs, 'bidirectional')?.flags ?? 0;
  return associationType === AssociationType.SingleSidedBidirectional && (flags & BidirectionalFlag.Reverse) !== 0;
}

function create(pcc: Pcc, uplink: Uplink, command: P2pInitiation | P2mpInitiation): void {
  const { lsp: object, srp, associations } = command;
  const { id } = pcc.node;
  const name = findTlv(object.tlvs, 'symbolic-path-name')?.name ?? '';
  check(pcc, command);
  if (pcc.lsps.some((lsp) => lsp.name === name)) throw new CommandRefused(PcepError.SymbolicNameInUse);
  const source = (command.kind === 'p2p' ? command.endPoints : command.groups[0].endPoints)?.source ?? id;
  const intent = readIntent(command, source, pcc.igp, pcc.codePoints);
  const isPlaced = associations.some(isReverse)
    ? !intent.isTree && source !== id && intent.paths.has(id)
    : source === id;
  if (!isPlaced || name.length > LONGEST_NAME) throw new CommandRefused(PcepError.UnacceptableInstantiation);
  const identifiers = findTlv(object.tlvs, 'lsp-identifiers') ?? findTlv(object.tlvs, 'p2mp-lsp-identifiers');
  const lsp = pcc.create(uplink, name, intent, identifiers?.tunnelId || undefined);
  pcc.associate(lsp, associations);
  pcc.signal(lsp);
  pcc.answer([[lsp, { uplink, srp }]]);
}

function find(pcc: Pcc, uplink: Uplink, plspId: number): ReportedLsp {
  const lsp = pcc.lsp(plspId);
  if (!lsp) throw new CommandRefused(PcepError.UnknownPlspId);
  if (!lsp.uplinks.includes(uplink)) throw new CommandRefused(PcepError.NotDelegated);
  return lsp;
}

/** RFC 8281, 5.4 and 6. */
function handOver(pcc: Pcc, uplink: Uplink, { kind, srp, lsp: { plspId } }: LspHandover): void {
  const isAll = kind === 'delete' && plspId === 0;
  const lsps = isAll
    ? pcc.lsps.filter((lsp) => lsp.isInitiated && lsp.uplinks.includes(uplink))
    : [find(pcc, uplink, plspId)];
  for (const lsp of lsps) {
    if (!lsp.isInitiated) throw new CommandRefused(PcepError.NotPceInitiated);
    if (kind === 'delete') pcc.remove(lsp, { uplink, srp });
    else pcc.answer([[lsp, { uplink, srp }]]);
  }
}

/** All of the message or none of it, so that traffic never meets half of a change of groups. */
function update(pcc: Pcc, uplink: Uplink, updates: readonly LspUpdate[]): void {
  const changes = updates.map((command): [ReportedLsp, LspUpdate, Intent | undefined] => {
    const lsp = find(pcc, uplink, command.lsp.plspId);
    check(pcc, command, lsp);
    // An update with D clear returns the delegation, and asks for nothing.
    const isOwn = (lsp instanceof HeadLsp || lsp instanceof ReverseLsp) && command.lsp.flags & LspFlag.Delegate;
    return [
      lsp,
      command,
      isOwn ? readIntent(command, lsp.intent.source, pcc.igp, pcc.codePoints, lsp.intent) : undefined,
    ];
  });
  pcc.answer(
    changes.map(([lsp, { srp, associations }, intent]) => {
      const left = pcc.associate(lsp, associations);
      if (intent && (lsp instanceof HeadLsp || lsp instanceof ReverseLsp)) {
        lsp.intent = intent;
        pcc.signal(lsp);
      }
      return [lsp, { uplink, srp, left }];
    }),
  );
}

/** Carries out a PCInitiate or a PCUpd. */
export function obey(pcc: Pcc, uplink: Uplink, message: Message): void {
  if (message.type === MessageType.PCUpd) {
    const { items, faults } = parseUpdates(message);
    for (const { code, echo } of faults) uplink.send(sessionError(code, echo));
    attempt(
      uplink,
      items.map(({ srp }) => srp),
      () => {
        if (faults.length > 0) throw new CommandRefused(faults[0].code);
        update(pcc, uplink, items);
      },
    );
    return;
  }
  const { items, faults } = parseInitiations(message);
  for (const { code, echo } of faults) uplink.send(sessionError(code, echo));
  for (const item of items) {
    attempt(uplink, [item.srp], () =>
      item.kind === 'p2p' || item.kind === 'p2mp' ? create(pcc, uplink, item) : handOver(pcc, uplink, item),
    );
  }
}
