import { type ConstrainedTree, parentArcs } from '@hpce/paths';
import { obtain } from '@hpce/runtime';
import type { DomainEdge, DomainId } from '../model/domain-tree.ts';
import type { Progress } from '../model/graft.ts';
import type { Peering } from '../model/offer.ts';
import { leafBounds, type PathRequest } from '../model/request.ts';
import type { BoundaryGraph } from './boundary-graph.ts';

/** A crossing that the tree is to use. Its `rank` is that of the entry which it leads to. */
export interface Planned extends Peering, Progress {
  readonly domain: DomainId;
  readonly price: number;
}

export interface Plan {
  readonly crossings: readonly Planned[];
  /** For each leaf that the offers promise, the crossings on its way. */
  readonly ways: ReadonlyMap<string, readonly Planned[]>;
  /** The leaves that it gives up one by one. Their domains must not serve them at the expense of an exit. */
  readonly forgone?: ReadonlySet<string>;
}

export const NO_CROSSINGS: Plan = { crossings: [], ways: new Map() };

export function hasCycle(edges: readonly DomainEdge[]): boolean {
  for (let rest = edges; rest.length > 0; ) {
    const entered = new Set(rest.map(([, downstream]) => downstream));
    const inner = rest.filter(([upstream]) => entered.has(upstream));
    if (inner.length === rest.length) return true;
    rest = inner;
  }
  return false;
}

/** The way from the source to a vertex. */
interface Arrival {
  readonly depth: number;
  readonly cost: number;
  readonly used: readonly number[];
  readonly crossed: readonly number[];
}

interface Passing extends Arrival {
  /** For each bound, what it may add to `used`. */
  spare: number[];
}

/**
 * Reads the crossings off a tree on the offers. What a path leaves unused of a bound is shared out among its domains,
 * so that each can build a cheaper forest without knowing what the others do.
 */
export function planOf(joined: BoundaryGraph, tree: ConstrainedTree, request: PathRequest): Plan {
  const limits = leafBounds(request).map(({ max }) => max);
  const parentArc = parentArcs(joined.graph, tree.arcs);
  const unreachable = new Set(tree.unreachable);
  const passings = new Map<number, Passing>();
  const arcsTo = new Map<string, readonly number[]>();
  const arrivals = new Map<number, Arrival>();
  const start: Arrival = { depth: 0, cost: 0, used: limits.map(() => 0), crossed: [] };
  const arrivalAt = (end: number): Arrival => {
    const arcs: number[] = [];
    let vertex = end;
    for (; parentArc[vertex] >= 0 && !arrivals.has(vertex); vertex = joined.graph.tail[parentArc[vertex]])
      arcs.push(parentArc[vertex]);
    let at = arrivals.get(vertex) ?? start;
    for (const arc of arcs.reverse()) {
      const { cost, weights, crossing } = joined.arcs[arc];
      at = {
        depth: at.depth + (crossing ? 1 : 0),
        cost: at.cost + cost,
        used: at.used.map((used, bound) => used + (weights[bound] ?? 0)),
        crossed: crossing ? [...at.crossed, arc] : at.crossed,
      };
      arrivals.set(joined.graph.head[arc], at);
      if (crossing) passings.set(arc, { ...at, spare: limits.map(() => Infinity) });
    }
    return at;
  };
  for (const { domain, targets } of joined.offers) {
    for (const { port, leaves } of targets) {
      if (unreachable.has(joined.vertexOf(domain, port))) continue;
      const at = arrivalAt(joined.vertexOf(domain, port));
      for (const passing of limits.length > 0 ? at.crossed.flatMap((arc) => passings.get(arc) ?? []) : []) {
        const share = request.objective === 'spt' ? 0 : passing.depth / (at.depth + 1);
        passing.spare = passing.spare.map((spare, bound) =>
          Math.min(spare, Math.max(0, limits[bound] - at.used[bound]) * share),
        );
      }
      for (const leaf of leaves) arcsTo.set(leaf, at.crossed);
    }
  }
  const planned = new Map<number, Planned>();
  for (const [arc, { depth, cost, used, spare }] of passings) {
    const { domain, crossing } = joined.arcs[arc];
    if (!crossing) continue;
    const { from, to, neighbour, link, leg } = crossing;
    const price = request.objective === 'spt' ? cost : crossing.cost;
    planned.set(arc, {
      domain,
      from,
      to,
      neighbour,
      link,
      leg,
      price,
      rank: depth,
      weights: used.map((weight, bound) => weight + spare[bound]),
    });
  }
  const wayOver = new Map<readonly number[], Planned[]>();
  const ways = new Map<string, Planned[]>();
  for (const [leaf, arcs] of arcsTo)
    ways.set(
      leaf,
      obtain(wayOver, arcs, () => arcs.flatMap((arc) => planned.get(arc) ?? [])),
    );
  const singles = joined.offers.flatMap(({ ports, targets }) => targets.filter(({ port }) => ports[port].node));
  const forgone = new Set(singles.flatMap(({ leaves }) => leaves.filter((leaf) => !ways.has(leaf))));
  return { crossings: [...planned.values()], ways, forgone };
}
