import { PcepError } from '../model/error-codes.ts';
import { LspFlag } from '../model/flags.ts';
import type { AssociationObject, LspObject, Message, PcepObject, RouteObject, SrpObject } from '../model/objects.ts';
import { splitUnits } from '../model/units.ts';
import { isHeadless, type Parsed, type ParseOptions, parseUnits, Refusal } from './faults.ts';
import { claimLeafGroups, isExplicit, type LeafGroup, refuseLeafTypes } from './leaf-groups.ts';
import { type Attributes, claimAttributes, type Draft, emptyEro, type Slot, Unclaimed, withFlags } from './parts.ts';

/** What reports, updates and initiations all say about an LSP, beside its route. */
export interface LspDetails extends Attributes {
  associations: AssociationObject[];
  /** Whatever has no field, in wire order. Sent last. */
  others: PcepObject[];
}

/** The start of an update or initiation. */
export interface CommandHead {
  srp: SrpObject;
  lsp: LspObject;
}

/** Claims last, because it takes what is left. */
export function claimDetails(objects: Unclaimed): LspDetails {
  return Object.assign(claimAttributes(objects), { associations: objects.all('association'), others: objects.rest() });
}

/** Parses the items of a PCUpd or PCInitiate, which start with an SRP and an LSP object. */
export function parseCommands<Item>(
  message: Message,
  options: ParseOptions,
  parse: (head: CommandHead, objects: Unclaimed) => Item | Refusal,
): Parsed<Item> {
  const { preamble, units } = splitUnits(message);
  const parseUnit = (unit: PcepObject[]): Item | Refusal => {
    const objects = new Unclaimed(unit);
    const srp = objects.first('srp');
    const lsp = objects.first('lsp');
    if (!srp) return new Refusal(PcepError.SrpMissing);
    return lsp ? parse({ srp, lsp }, objects) : new Refusal(PcepError.LspMissing);
  };
  return parseUnits(units, parseUnit, options, isHeadless(preamble, units) ? PcepError.SrpMissing : undefined);
}

/** A group with no routes has one empty route on the wire (RFC 8623, 6.6.2). */
export function withoutPlaceholder<Route extends RouteObject>(group: LeafGroup<Route>): LeafGroup<Route> {
  const { routes } = group;
  return routes.length === 1 && routes[0].subobjects.length === 0 ? { ...group, routes: [] } : group;
}

export function intendedSlots(groups: readonly Draft<LeafGroup>[] | undefined): Slot {
  return groups?.map(({ endPoints, s2ls, routes }) => [endPoints, s2ls, routes?.length ? routes : emptyEro()]);
}

export function claimIntendedTree(objects: Unclaimed): LeafGroup[] | Refusal {
  const groups = claimLeafGroups(objects, isExplicit);
  const refusal = refuseLeafTypes(groups);
  if (refusal) return refusal;
  return groups.some(({ routes }) => routes.length > 0)
    ? groups.map(withoutPlaceholder)
    : new Refusal(PcepError.EroMissing);
}

export function withKind(lsp: LspObject, kind: 'p2p' | 'p2mp'): LspObject {
  return withFlags(lsp, LspFlag.P2mp, kind === 'p2mp' ? LspFlag.P2mp : 0);
}
