import type { Digraph } from '../digraph.ts';

/** What decides where a list of SIDs takes a packet. Only whether a SID exists matters here: a negative one does not. */
export interface SrNetwork {
  readonly graph: Digraph;
  /** By arc; Infinity for what is down. */
  readonly igp: Float64Array;
  /** By vertex. */
  readonly nodeSid: Int32Array;
  /** By arc. */
  readonly adjacencySid: Int32Array;
  /** The vertices at which the IGP's paths may start or end, but which they do not pass. */
  readonly overloaded?: ReadonlySet<number>;
}

export type Sid =
  { readonly kind: 'node'; readonly vertex: number } | { readonly kind: 'adjacency'; readonly arc: number };

/** A path passes it at any of the vertices, or over any of the arcs. */
export interface Waypoint {
  readonly vertices: readonly number[];
  readonly arcs: readonly number[];
}

export interface PinnableProblem {
  readonly network: SrNetwork;
  /** By arc; Infinity forbids it to the path, though not to the IGP. */
  readonly cost: Float64Array;
  readonly source: number;
  readonly target: number;
  /** The most SIDs. */
  readonly depth: number;
  readonly bounds: readonly { readonly weight: Float64Array; readonly max: number }[];
  /** In order. */
  readonly waypoints: readonly Waypoint[];
}
