import { MessageType } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import { LspFlag, SrpFlag } from '../model/flags.ts';
import type { EndPointsObject, Message, PcepObject, RouteObject } from '../model/objects.ts';
import { findTlv } from '../model/tlvs.ts';
import { type Parsed, type ParseOptions, Refusal } from './faults.ts';
import type { LeafGroup } from './leaf-groups.ts';
import { attributeSlots, type Draft, inOrder, type Slot, type Unclaimed, withFlags } from './parts.ts';
import { refuseSrEro } from './segments.ts';
import {
  type CommandHead,
  claimDetails,
  claimIntendedTree,
  intendedSlots,
  type LspDetails,
  parseCommands,
  withKind,
} from './stateful.ts';

export interface P2pInitiation extends CommandHead, LspDetails {
  kind: 'p2p';
  endPoints?: EndPointsObject;
  ero: RouteObject<'ero'>;
}

export interface P2mpInitiation extends CommandHead, LspDetails {
  kind: 'p2mp';
  groups: LeafGroup[];
}

/** Deletes an LSP (RFC 8281, 5.4), or takes over an orphan (6, with erratum 6301). */
export interface LspHandover extends CommandHead {
  kind: 'delete' | 'adopt';
  others: PcepObject[];
}

export type LspInitiation = P2pInitiation | P2mpInitiation | LspHandover;

/** RFC 8281, 5.3. */
function parseCreation(head: CommandHead, objects: Unclaimed): LspInitiation | Refusal {
  if (!findTlv(head.lsp.tlvs, 'symbolic-path-name')?.name) return new Refusal(PcepError.SymbolicNameMissing);
  if (head.lsp.flags & LspFlag.P2mp) {
    const groups = claimIntendedTree(objects);
    return groups instanceof Refusal ? groups : { kind: 'p2mp', ...head, groups, ...claimDetails(objects) };
  }
  const endPoints = objects.first('end-points');
  const ero = objects.first('ero');
  if (!ero) return new Refusal(PcepError.EroMissing);
  return refuseSrEro(ero) ?? { kind: 'p2p', ...head, endPoints, ero, ...claimDetails(objects) };
}

function parseInitiation(head: CommandHead, objects: Unclaimed): LspInitiation | Refusal {
  if (head.srp.flags & SrpFlag.Remove) return { kind: 'delete', ...head, others: objects.rest() };
  if (head.lsp.plspId === 0) return parseCreation(head, objects);
  return objects.first('ero')
    ? new Refusal(PcepError.PlspIdNotZero)
    : { kind: 'adopt', ...head, others: objects.rest() };
}

/** Parses a PCInitiate, after reassembly. */
export function parseInitiations(message: Message, options: ParseOptions = {}): Parsed<LspInitiation> {
  return parseCommands(message, options, parseInitiation);
}

function initiationSlots(item: Draft<LspInitiation>): Slot {
  const srp = withFlags(item.srp, SrpFlag.Remove, item.kind === 'delete' ? SrpFlag.Remove : 0);
  if (item.kind !== 'p2p' && item.kind !== 'p2mp') return [srp, item.lsp, item.others];
  const route = item.kind === 'p2p' ? [item.endPoints, item.ero] : intendedSlots(item.groups);
  return [srp, withKind(item.lsp, item.kind), route, item.associations, attributeSlots(item), item.others];
}

/** Sets the SRP's R flag and the LSP object's N flag by the item's kind. */
export function buildInitiations(initiations: readonly Draft<LspInitiation>[]): Message {
  return { type: MessageType.PCInitiate, objects: inOrder(initiations.map(initiationSlots)) };
}
