import type { LinkAttributes } from '../topology.ts';

export interface ArcValues extends LinkAttributes {
  /** -1 where there is none. */
  readonly adjacencySid: number;
  /** Further labels that the router advertises for the link, such as a protected one. They are read, but never sent. */
  readonly otherSids?: readonly number[];
}

/** Changes to a topology that leave its vertices and arcs with their numbers. */
export interface Revision {
  /** Undefined for an arc that is gone. */
  readonly arcs: ReadonlyMap<number, ArcValues | undefined>;
  /** Whether each is there. */
  readonly vertices?: ReadonlyMap<number, boolean>;
  /** Whether each vertex has set the overload bit. */
  readonly overloaded?: ReadonlyMap<number, boolean>;
}
