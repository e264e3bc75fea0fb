import { IgpTree } from './igp-tree.ts';
import type { Sid, SrNetwork } from './problem.ts';

/** The SIDs, or else the position of an arc that no SID can lead over. */
export type SidList = { readonly sids: Sid[] } | { readonly stuckAt: number };

/**
 * The fewest SIDs that take a packet over these arcs and no others. Each goes as far as it can, which is optimal:
 * every part of an only shortest path is one too, so what one SID reaches from an earlier vertex, it reaches from a
 * later one.
 */
export function shortestSidList(network: SrNetwork, arcs: readonly number[]): SidList {
  const { graph, igp, nodeSid, adjacencySid, overloaded } = network;
  const sids: Sid[] = [];
  let tree: IgpTree | undefined;
  for (let done = 0; done < arcs.length; ) {
    const first = arcs[done];
    tree = tree?.restart(graph.tail[first]) ?? new IgpTree(graph, igp, graph.tail[first], overloaded);
    let last = -1;
    for (let at = done; at < arcs.length && tree.isSoleEntry(arcs[at]); at++) {
      if (nodeSid[graph.head[arcs[at]]] >= 0) last = at;
    }
    if (last >= 0) sids.push({ kind: 'node', vertex: graph.head[arcs[last]] });
    else if (adjacencySid[first] >= 0 && igp[first] < Infinity) sids.push({ kind: 'adjacency', arc: first });
    else return { stuckAt: done };
    done = Math.max(done, last) + 1;
  }
  return { sids };
}
