import type { Digraph } from '@hpce/paths';

/**
 * A domain as typed arrays, all in one SharedArrayBuffer: posting it to a worker copies nothing, and nobody may write
 * to it. Vertices and arcs are numbered in file order; a link's reverse arc comes right after its forward one.
 * Then come the peerings: peering p is arc `linkArcCount + p`, from its node to the stub vertex `nodeCount + p`. An
 * inbound-only one has Infinity as `te`, `igp` and `delayUs`.
 */
export interface Snapshot {
  readonly graph: Digraph;
  readonly nodeCount: number;
  readonly linkArcCount: number;

  // By arc.
  readonly te: Float64Array;
  readonly igp: Float64Array;
  /** NaN where unknown. */
  readonly delayUs: Float64Array;
  /** Bits a second; Infinity where unlimited. */
  readonly bandwidth: Float64Array;
  readonly adminGroups: Uint32Array;
  /** The link's index in the file, which both directions share. Peerings number on from the last link. */
  readonly link: Int32Array;
  /** The interface at the arc's tail. It tells parallel arcs apart. */
  readonly interfaceId: Uint32Array;
  /** The SRLGs of arc a are `srlgs[srlgStart[a]]` up to, but without, `srlgs[srlgStart[a + 1]]`. */
  readonly srlgStart: Int32Array;
  readonly srlgs: Uint32Array;
  /** The label that sends a packet from the arc's tail over it; -1 where there is none. */
  readonly adjacencySid: Int32Array;

  /** By vertex: its index into the SRGB; -1 where there is none. */
  readonly nodeSid: Int32Array;

  // By vertex, 1 or 0. Stubs have 1.
  readonly canBranch: Uint8Array;
  readonly canBud: Uint8Array;
}
