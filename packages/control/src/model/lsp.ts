import { hash } from 'node:crypto';
import { AssociationType, type Attributes, type PcepObject, type Subobject } from '@hpce/pcep';
import type { Affinities, Diversity, PathRequest, PathService, Planting, Route } from '@hpce/root';
import { parseSubLspName } from './sub-lsps.ts';

/** By the number in the O field (RFC 8231, 7.3). */
export const LSP_STATES = ['down', 'up', 'active', 'going-down', 'going-up'] as const;
export type LspState = (typeof LSP_STATES)[number];

export const SETUPS = ['rsvp', 'sr'] as const;
export type Setup = (typeof SETUPS)[number];

/** An LSP's place in an association group (RFC 8697). */
export interface Membership {
  readonly type: number;
  readonly id: number;
  readonly source: string;
  readonly globalSource?: number;
  /** In hex. */
  readonly extendedId?: string;
  /** RFC 8745. A secondary LSP is set up only after the working one fails. */
  readonly protection?: { readonly type?: number; readonly protecting: boolean; readonly secondary: boolean };
  /** RFC 9059. */
  readonly bidirectional?: { readonly reverse: boolean; readonly coRouted: boolean };
  /** In a replication or merge group: its MemberFlags, and the type of the TLV that holds them. */
  readonly member?: { readonly tlv: number; readonly flags: number };
  /** RFC 8800. `achieved` goes from the PCE to the router only. */
  readonly disjointness?: {
    readonly kinds: readonly Diversity[];
    readonly shortestFirst: boolean;
    readonly strict: boolean;
    readonly achieved?: readonly Diversity[];
  };
}

export function groupKey({ type, id, source, globalSource, extendedId }: Membership): string {
  return [type, id, source, globalSource, extendedId].join(' ');
}

/** An LSP is known by its router and its name, since only those outlast a session. */
export interface LspName {
  /** The router that has it: its router id, or its address while that is not known. */
  readonly head: string;
  readonly name: string;
}

/** One report looks its LSP up a dozen times, and each new string would have to be hashed again. */
let lastKeyed = { head: '', name: '', key: ' ' };

export function lspKey({ head, name }: LspName): string {
  if (name !== lastKeyed.name || head !== lastKeyed.head) lastKeyed = { head, name, key: `${head} ${name}` };
  return lastKeyed.key;
}

/** Names an LSP's bandwidth in other domains, and tells them nothing more. */
export function holdIdOf(lsp: LspName): string {
  return hash('sha256', lspKey(lsp), 'base64url').slice(0, 22);
}

/** All generations of a tree's sub-LSPs count once on a link. */
export function serviceShare(service: string): string {
  return holdIdOf({ head: '', name: service });
}

/** A reported LSP, or one that a router is about to be told of. */
type Named = Pick<LspName, 'name'> & Partial<Pick<Lsp, 'isPceNamed'>> & Pick<LspSpec, 'signalling'>;

/** The tree of P2P LSPs that an LSP is part of. An operator may give a router's own LSP a name of the same form. */
export function treeOfSubLsp({
  name,
  isPceNamed,
  signalling,
}: Named): Pick<Planting, 'service' | 'generation'> | undefined {
  return isPceNamed || signalling?.subLsp ? parseSubLspName(name) : undefined;
}

/** The two ends of a single-sided pair both report its reverse LSP, which must be counted once. */
export function shareOf(lsp: Named & Pick<Lsp, 'head' | 'source' | 'associations'>, holdId?: string): string {
  const tree = treeOfSubLsp(lsp);
  if (tree) return serviceShare(tree.service);
  const pair = lsp.associations.find(({ type }) => type === AssociationType.SingleSidedBidirectional);
  return pair ? holdIdOf({ head: lsp.source, name: groupKey(pair) }) : (holdId ?? holdIdOf(lsp));
}

/** Ends the names of the LSPs of a parent's services, so that a child knows them after any restart. */
export const PARENT_SUFFIX = '@parent';

export function belongsToParent({ name, isPceNamed }: Pick<Lsp, 'name' | 'isPceNamed'>): boolean {
  return isPceNamed && name.endsWith(PARENT_SUFFIX);
}

/** Ends the trouble of an LSP that must give way. */
export const OVERBOOKED = 'is overbooked';

/** Ends the trouble of an LSP that passes a router with the overload bit. It should move, but may stay if it cannot. */
export const OVERLOADED = 'is overloaded';

/** The trouble of an SR path whose SIDs have come to stand for other or further routes. */
export const UNPINNED = 'its SIDs no longer pin its route';

interface LspCommon extends LspName {
  readonly p2mp: boolean;
  /** Not the head, for the reverse LSP of a single-sided pair. */
  readonly source: string;
  readonly leaves: readonly string[];
  /** One for each leaf that has one. */
  readonly routes: readonly Route[];
  readonly setup: Setup;
  /** Bits a second. */
  readonly bandwidth: number;
  readonly affinities?: Affinities;
  readonly associations: readonly Membership[];
  readonly tunnelId?: number;
  /** The router's own intended attributes, which an update must state again (RFC 8231, 5.8.3). */
  readonly attributes?: Attributes & { readonly others: PcepObject[] };
}

/** How RSVP-TE is to signal an LSP. A router that lacks our code points can be asked only for facility backup. */
export interface Signalling {
  readonly fastReroute?: 'facility' | 'one-to-one';
  readonly nonAdjacent?: boolean;
  readonly subLsp?: boolean;
  readonly ultimateHopPopping?: boolean;
}

/** What a router is to set up. */
export interface LspSpec extends LspCommon {
  readonly signalling?: Signalling;
  /** Of an SR policy. */
  readonly colour?: number;
}

/** What a router has reported. */
export interface Lsp extends LspCommon {
  readonly plspId: number;
  readonly state: LspState;
  /** The leaves of a tree that are not up. */
  readonly downLeaves: readonly string[];
  readonly delegated: boolean;
  /** A PCE created it. */
  readonly initiated: boolean;
  /** A PCE chose its name: the report has the Create or the sub-LSP flag, or a stored record lists it. */
  readonly isPceNamed: boolean;
  readonly adminUp: boolean;
  /** It was reported without the LSPA's L flag. Undefined where a child does not say. */
  readonly lacksLocalProtection?: boolean;
  /** The routes that its RROs record, if they differ from `routes`, as on a bypass. Its traffic takes these. */
  readonly actual?: readonly Route[];
  /** The ERO of an SR path, and its RRO. */
  readonly segments?: readonly Subobject[];
  readonly recordedSegments?: readonly Subobject[];
  /** The LSP ids that exist; two during make-before-break. */
  readonly instances: readonly number[];
  /** During make-before-break, the instance that is being replaced. */
  readonly earlier?: Pick<Lsp, 'routes' | 'actual' | 'bandwidth' | 'state'>;
  /** What its path must meet, or why that cannot be honoured. */
  readonly request: PathRequest | string;
  /** What the router says went wrong, in words, and the node that RSVP blames. */
  readonly error?: string;
  readonly errorNode?: string;
  /** Why its route cannot stay, as far as the PCEs know. */
  readonly trouble?: string;
  /** Its session has ended, and no later one has confirmed it. */
  readonly stale: boolean;
}

export function isUp({ state }: Pick<Lsp, 'state'>): boolean {
  return state === 'up' || state === 'active';
}

/** Its trouble stops traffic, which an overbooked link, an overloaded router or a shifted SR path does not. */
export function isRouteBroken({ trouble }: Pick<Lsp, 'trouble'>): boolean {
  return (
    trouble
      ?.split(', and ')
      .some((each) => !each.endsWith(OVERBOOKED) && !each.endsWith(OVERLOADED) && each !== UNPINNED) ?? false
  );
}

/** Its trouble is worth a change even if that loses a leaf. An overloaded router is not. */
export function mustLeaveRoute({ trouble }: Pick<Lsp, 'trouble'>): boolean {
  return trouble?.split(', and ').some((each) => !each.endsWith(OVERLOADED)) ?? false;
}

/** Why a router could not be made to do something, in words. */
export class LspFailure extends Error {
  override readonly name = 'LspFailure';
  /**
   * `refused`: nothing was done. `contention`: nothing was done, because the route has been taken or has broken since it
   * was computed, or the LSP has been reported since. `unavailable`: nothing was done, because there is no session.
   * `unanswered`: it may have been done.
   */
  readonly kind: 'refused' | 'contention' | 'unavailable' | 'unanswered';

  constructor(kind: LspFailure['kind'], reason: string) {
    super(reason);
    this.kind = kind;
  }
}

/** After a PCE's restart an LSP seems lost until its router reports it, and must then be left as it is. */
export function reportedMeanwhile({ name }: LspName): LspFailure {
  return new LspFailure('contention', `${name} was about to be created, but its router has reported it`);
}

/** The routers that a PCE can command: a child's own, or for a parent those of all its children. */
export interface HeadEnds {
  /** Why no LSP can be set up on this router just now, or not the one that is given, if that is known. */
  obstacle(head: string, toCreate?: LspSpec): string | undefined;
  /** What computes paths that this router can set up. */
  pathsFor(head: string, setup: Setup): PathService;
  /**
   * Creates, adopts or updates the LSP, and resolves once the router has reported it. With `isMissing` it only creates.
   * Rejects with LspFailure.
   */
  ensure(spec: LspSpec, isMissing?: boolean): Promise<void>;
  /** Resolves once the router is known not to have it. Rejects with LspFailure. */
  remove(lsp: LspName): Promise<void>;
}
