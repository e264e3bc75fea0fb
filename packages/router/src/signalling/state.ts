import type { Tunnel } from '../head/tunnel.ts';
import type { PathKey, Route } from '../route.ts';
import type { Detour, ErrorSpec, Recorded, RsvpHop, RsvpMessage, RsvpSession, Sender } from '../rsvp/message.ts';
import type { Link } from '../topology.ts';

export const REFRESH_MS = 30_000;
const LONGEST_REFRESH_MS = 120_000;

/** RFC 2205, 3.7, with K = 3. */
export const lifetimeOf = (refreshMs = REFRESH_MS): number => 3.5 * 1.5 * Math.min(refreshMs, LONGEST_REFRESH_MS);

/** Something that brings itself into line with what it depends on, whenever that may have changed. */
export interface Task {
  update(): void;
}

/** One instance of a P2P LSP or a tree at one router. A detour is an instance of its own (RFC 4875, 15.2). */
export interface LspState {
  readonly key: string;
  readonly session: RsvpSession;
  readonly sender: string;
  readonly lspId: number;
  readonly detour?: Detour;
  readonly name: string;
  readonly purpose: number;
  /** The oldest first. */
  readonly branches: Map<string, Branch>;
  readonly inlets: Map<string, Inlet>;
  /** Branches that wait for another to go. */
  readonly blocked: Set<Branch>;
}

/** Where an LSP comes in. All branches that come in there have its one label. */
export interface Inlet {
  readonly key: string;
  readonly lsp: LspState;
  readonly upstreams: Set<Upstream>;
  label?: number;
}

/** A router whose Path keeps a branch alive: its previous hop, a point of local repair, or its head end. */
export interface Upstream {
  readonly key: string;
  readonly branch: Branch;
  readonly inlet: Inlet;
  readonly hop: RsvpHop;
  readonly link?: Link;
  readonly sender: Sender;
  readonly detour?: Detour;
  readonly wantsLabel: boolean;
  expiresAt: number;
  sentResv?: Buffer;
  sentError?: Buffer;
}

/** Where a branch's Path goes: over a link, through a tunnel, or straight to a branch node. */
export interface Outlet {
  readonly to: string;
  readonly handle: number;
  readonly ero: Route;
  readonly link?: Link;
  readonly tunnel?: Tunnel;
}

export interface Reservation {
  readonly label?: number;
  readonly rate: number;
  readonly rro: readonly Recorded[];
  readonly expiresAt: number;
}

/** A way round the next link or the next node, to the merge point at which `ero` starts. */
export interface Backup {
  readonly key: string;
  readonly avoidsNode: boolean;
  readonly links: readonly Link[];
  readonly ero: Route;
  readonly bypass?: Tunnel;
  readonly detour?: Branch;
}

/** Whoever started a branch at this router. */
export interface Origin extends Task {
  hear?(notice: ErrorSpec): void;
}

/** The Path state of a P2P LSP, or of one leaf of a tree. */
export interface Branch extends Task {
  readonly key: string;
  readonly lsp: LspState;
  readonly leaf: string;
  readonly origin?: Origin;
  readonly upstreams: Map<string, Upstream>;
  /** As it came. Its ERO starts with this router. */
  path: RsvpMessage;
  /** The key of the inlet that its previous hop uses. */
  inletKey?: string;
  /** The ERO with its next key or loose hop expanded. */
  route?: Route;
  /** The key that was expanded here, and the node at which its segment ends. */
  expanded?: { readonly key: PathKey; readonly end: string };
  isEgress: boolean;
  outlet?: Outlet;
  /** The forwarding adjacency that it uses or waits for. */
  adjacency?: Tunnel;
  sentPath?: Buffer;
  resv?: Reservation;
  /** Why it goes no further than this router. */
  fault?: ErrorSpec;
  /** What a router further on has said. */
  error?: ErrorSpec;
  backups: readonly Backup[];
  /** The backup that carries the traffic. */
  repair?: Backup;
  /** The last notice that it has passed up from a tunnel or a reverse LSP. */
  relayed?: ErrorSpec;
  isRemoved: boolean;
}

export const isReserved = ({ isEgress, resv }: Branch): boolean => isEgress || resv !== undefined;
export const errorOf = ({ fault, error }: Branch): ErrorSpec | undefined => fault ?? error;

export const detourText = (detour: Detour | undefined): string =>
  detour ? ` detour ${detour.plr} ${detour.avoid} ${detour.isLinkOnly}` : '';
export const sessionText = ({ end, tunnelId, extendedId }: RsvpSession): string => `${extendedId}/${tunnelId}/${end}`;

/** Without the sender's address, which a point of local repair replaces (RFC 4875, 15.1). */
export function lspKey(session: RsvpSession, lspId: number, detour?: Detour): string {
  return `${sessionText(session)}/${lspId}${detourText(detour)}`;
}

export function branchKey({ leaf, sender }: RsvpMessage): string {
  return leaf === undefined ? '' : `${leaf} ${sender.subGroup?.id}`;
}

/** The objects by which every message names its branch. */
export function naming(type: number, { session, sender, detour, leaf }: RsvpMessage): RsvpMessage {
  return { type, session, sender, detour, leaf };
}
