import type { AnnouncedPeering, DomainId, PathService, TransitPolicy } from '@hpce/root';
import type { Feed, PceEvent } from './events.ts';
import type { Lsp } from './lsp.ts';
import type { ServiceBook } from './service.ts';

export interface SessionView {
  /** An address, or a name on the bus. */
  readonly peer: string;
  readonly role: 'router' | 'parent' | 'child' | 'pce' | 'client';
  /** The router or the domain behind it, once that is known. */
  readonly node?: string;
  readonly domain?: DomainId;
  /** Milliseconds since 1970. */
  readonly since: number;
  /** Words such as "stateful", "initiate", "p2mp" and "sr", for what both Opens allow. */
  readonly capabilities: readonly string[];
  readonly msd?: number;
  /** Absent for a session that is not stateful. */
  readonly synchronised?: boolean;
  readonly lsps: number;
  readonly sent: number;
  readonly received: number;
}

export interface DomainView {
  readonly domain: DomainId;
  readonly name: string;
  /** Its PCE is this one, or has a session with it. */
  readonly connected: boolean;
  readonly transit: TransitPolicy;
  readonly prefixes: readonly string[];
  readonly peerings: readonly AnnouncedPeering[];
}

export interface NodeView {
  readonly id: string;
  readonly name: string;
  readonly lat?: number;
  readonly lon?: number;
  readonly up: boolean;
  /** It has set the IGP's overload bit. */
  readonly overloaded?: true;
}

/** One direction of a link or peering. */
export interface LinkView {
  readonly from: string;
  readonly to: string;
  /** Its interface id at `from`, which tells parallel links apart. */
  readonly interface: number;
  /** Only for a peering. */
  readonly neighbour?: DomainId;
  readonly up: boolean;
  readonly metric: number;
  readonly igpMetric: number;
  readonly delayUs?: number;
  /** Absent where it is unlimited. */
  readonly bandwidth?: number;
  readonly reserved: number;
}

/** A change to a link holds for both directions, and with no `interface` for all parallel links. */
export type TopologyChange =
  | { readonly node: string; readonly up: boolean }
  | {
      readonly from: string;
      readonly to: string;
      readonly interface?: number;
      readonly up?: boolean;
      readonly metric?: number;
      readonly igpMetric?: number;
      readonly delayUs?: number;
      readonly bandwidth?: number;
    };

/** A change names a node or link that the domain does not have. */
export class UnknownElement extends Error {
  override readonly name = 'UnknownElement';
}

export interface TopologyControl {
  /** Each change, once it has been made. */
  readonly changes: Feed<TopologyChange>;
  nodes(): NodeView[];
  links(): LinkView[];
  /** All of them, or none if one throws UnknownElement. Whatever they break is then repaired. */
  change(changes: readonly TopologyChange[]): void;
}

/** What an operator can see of a PCE, and do with it. */
export interface Pce {
  readonly role: 'parent' | 'child';
  readonly isReady: boolean;
  /** Another replica is the writer, or none is yet. It then has nothing else to show. */
  readonly isStandby?: boolean;
  /** Rejects with RequestRefused where a router would get a PCErr. */
  readonly paths: PathService;
  readonly services: ServiceBook;
  readonly events: Feed<PceEvent>;
  /** Only a child has one. */
  readonly topology?: TopologyControl;
  keySpace?(): { readonly used: number; readonly size: number };
  /** In an order that stays the same from one call to the next. */
  lsps(): Lsp[];
  sessions(): SessionView[];
  domains(): DomainView[];
}
