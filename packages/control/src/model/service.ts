import type { Diversity, PathRequest, Route } from '@hpce/root';
import type { LspState, Setup, Signalling } from './lsp.ts';

export const SERVICE_KINDS = ['p2p', 'protected', 'bidirectional', 'p2mp', 'mp2p', 'mp2mp'] as const;
export type ServiceKind = (typeof SERVICE_KINDS)[number];

/** Service names become symbolic names, which are printable ASCII (RFC 8231, 7.3.2), and parts of URLs. */
export const SERVICE_NAME = /^[A-Za-z0-9][\w.-]{0,47}$/;

/** An operator's intent. */
export interface ServiceSpec {
  readonly name: string;
  readonly kind: ServiceKind;
  /** The ends and constraints. An mp2p tree runs from the destination, and an mp2mp tree from the first member. */
  readonly request: PathRequest;
  readonly setup: Setup;
  /** Of an SR policy. */
  readonly colour?: number;
  /** For the kind 'protected'. A standby backup is signalled before any failure. */
  readonly protection?: {
    readonly backups: number;
    readonly standby: boolean;
    readonly diverse: readonly Diversity[];
    readonly strict: boolean;
  };
  /** For the kind 'bidirectional'. The way back has the same constraints, with the waypoints turned round. */
  readonly bidirectional?: {
    readonly singleSided: boolean;
    readonly coRouted: boolean;
    readonly reverseBandwidth?: number;
  };
  /** For a tree that is made of P2P LSPs, which the kinds 'mp2p' and 'mp2mp' always are. */
  readonly mesh?: { readonly senders: readonly string[]; readonly receivers: readonly string[] };
  readonly signalling?: Pick<Signalling, 'fastReroute' | 'nonAdjacent'>;
  /** The intent as the operator wrote it, in JSON. */
  readonly written: string;
}

/**
 * `pending`: being set up. `degraded`: it carries traffic, but not all that was asked for is up. `deleting`: some router
 * may still have one of its LSPs.
 */
export const SERVICE_STATES = ['pending', 'up', 'degraded', 'down', 'deleting'] as const;
export type ServiceState = (typeof SERVICE_STATES)[number];

export type LspRole = 'path' | 'tree' | 'working' | 'protection' | 'forward' | 'reverse';

export interface ServiceLsp {
  readonly head: string;
  readonly name: string;
  readonly role: LspRole;
  /** As the router reports it; absent if it reports no such LSP. */
  readonly state?: LspState;
  /** What was computed. Other domains' segments are hidden. */
  readonly routes: readonly Route[];
  readonly cost?: number;
  /** For a protection LSP, the ways in which it is apart from the others. */
  readonly disjoint?: readonly Diversity[];
  /** How the router's report differs from what it was told, in words. */
  readonly drift: readonly string[];
}

export interface ServiceStatus {
  readonly spec: ServiceSpec;
  readonly state: ServiceState;
  /** In words, unless it is up and no edit is being made. */
  readonly reason?: string;
  /** An edit is under way, and the state is still that of the intent before it. */
  readonly isEditing?: boolean;
  /** When the state last changed, in milliseconds since 1970. */
  readonly since: number;
  /** How often its routes were moved because of a failure. */
  readonly repairs: number;
  readonly lsps: readonly ServiceLsp[];
}

/** A service that can never work as it is written. Nothing of it is kept. */
export class InvalidService extends Error {
  override readonly name = 'InvalidService';
  /** As the operator writes it, such as "source" or "leaves". */
  readonly field: string;

  constructor(field: string, cause: string) {
    super(cause);
    this.field = field;
  }
}

export interface ServiceBook {
  /** Stores the service, in place of one of the same name, and starts to set it up. Rejects with InvalidService. */
  apply(spec: ServiceSpec): Promise<ServiceStatus>;
  get(name: string): ServiceStatus | undefined;
  /** In the order of their names. */
  names(): string[];
  /** False if there is no such service. It stays, as 'deleting', until its routers have let go of it. */
  delete(name: string): Promise<boolean>;
  /** Resolves when the work that is under way for the service has ended, for better or worse. */
  settled(name: string): Promise<void>;
}
