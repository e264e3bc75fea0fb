import { MessageType } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import { LspFlag } from '../model/flags.ts';
import type { Message, RouteObject } from '../model/objects.ts';
import { type Parsed, type ParseOptions, Refusal } from './faults.ts';
import type { LeafGroup } from './leaf-groups.ts';
import { attributeSlots, type Draft, emptyEro, inOrder, type Slot, type Unclaimed } from './parts.ts';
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

/** With the LSP object's S flag it triggers a synchronisation (RFC 8232), and its ERO is empty. */
export interface P2pUpdate extends CommandHead, LspDetails {
  kind: 'p2p';
  ero: RouteObject<'ero'>;
}

export interface P2mpUpdate extends CommandHead, LspDetails {
  kind: 'p2mp';
  groups: LeafGroup[];
}

export type LspUpdate = P2pUpdate | P2mpUpdate;

function parseUpdate(head: CommandHead, objects: Unclaimed): LspUpdate | Refusal {
  const triggersSync = (head.lsp.flags & LspFlag.Sync) !== 0;
  if (head.lsp.flags & LspFlag.P2mp && !triggersSync) {
    const groups = claimIntendedTree(objects);
    return groups instanceof Refusal ? groups : { kind: 'p2mp', ...head, groups, ...claimDetails(objects) };
  }
  const ero = objects.first('ero') ?? (triggersSync ? emptyEro() : undefined);
  if (!ero) return new Refusal(PcepError.EroMissing);
  return refuseSrEro(ero) ?? { kind: 'p2p', ...head, ero, ...claimDetails(objects) };
}

/** Parses a PCUpd, after reassembly. */
export function parseUpdates(message: Message, options: ParseOptions = {}): Parsed<LspUpdate> {
  return parseCommands(message, options, parseUpdate);
}

function updateSlots(update: Draft<LspUpdate>): Slot {
  const route = update.kind === 'p2p' ? update.ero : intendedSlots(update.groups);
  const head = [update.srp, withKind(update.lsp, update.kind)];
  return [head, update.associations, route, attributeSlots(update), update.others];
}

/** Sets the LSP object's N flag by the update's kind. */
export function buildUpdates(updates: readonly Draft<LspUpdate>[]): Message {
  return { type: MessageType.PCUpd, objects: inOrder(updates.map(updateSlots)) };
}
