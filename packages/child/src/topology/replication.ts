import type { PathRequest } from '@hpce/root';
import type { Landscape } from './landscape.ts';

export interface Incapable {
  /** They can only pass a tree's traffic on. */
  readonly vertices: readonly number[];
  /** The arcs that a tree cannot use because of them. */
  readonly arcs: readonly number[];
}

/**
 * The routers that lack the means by which a tree is to be set up. One may lie on a P2P LSP or in a forwarding adjacency
 * (RFC 4875, 16), but not where the tree branches, starts, ends or changes domain.
 */
export function incapableOf(land: Landscape, { p2mp, source, leaves, constraints }: PathRequest): Incapable {
  const vertices = p2mp ? land.lacking[constraints.stitching ? 'stitch' : 'p2mp'] : [];
  if (vertices.length === 0) return { vertices, arcs: [] };
  const { graph, linkArcCount } = land.terrain;
  const ends = new Set([source, ...leaves].map((node) => land.ted.vertexOf(node)));
  const isBarred = (vertex: number, arc: number): boolean =>
    arc >= linkArcCount || (ends.has(vertex) && (graph.head[arc] === vertex || land.nodeAt(vertex) === source));
  return { vertices, arcs: vertices.flatMap((vertex) => land.arcsAt(vertex).filter((arc) => isBarred(vertex, arc))) };
}
