import type { Budget } from '../budget.ts';
import { shortestPaths } from '../shortest-paths.ts';
import { type Dual, dualAscent } from './dual-ascent.ts';
import { ROUNDING } from './incumbent.ts';
import { type Instance, sizeOf } from './instance.ts';

/** What is known of one set of terminals. Bit i of a set stands for `terminals[i]`. */
export interface Subset {
  readonly set: number;
  /** For each member, the price of its cuts that hold no terminal outside the set. */
  readonly ownPrice: number[];
  /** The least distance between a member and an outsider, where arcs can be turned round. */
  readonly gap: number;
  readonly gapAnchor: number;
  /** The set can be hung from the rest of any tree for this much, so a dearer subtree for it is in no optimal tree. */
  ceiling: number;
  /** The outsiders that it then hangs from; the root has no bit. */
  anchors: number;
}

function lowestBit(set: number): number {
  return 31 - Math.clz32(set & -set);
}

/** The bounds that prune the subset search: the dual's on the rest of a tree, and a ceiling on each subtree. */
export class SubsetBounds {
  readonly dual: Dual;
  /** The dual's bound and the reduced cost of reaching each vertex. */
  readonly base: Float64Array;
  readonly #instance: Instance;
  readonly #count: number;
  /** By vertex and terminal: the price of that terminal's cuts that leave the vertex outside. */
  readonly #price: Float64Array;
  /** From each terminal, and last from the root. */
  readonly #distance: Float64Array[];
  readonly #subsets = new Map<number, Subset>();

  constructor(instance: Instance, budget: Budget) {
    const { graph, cost, root, terminals } = instance;
    const count = terminals.length;
    const price = new Float64Array(graph.vertexCount * count).fill(Infinity);
    const total = new Float64Array(count);
    this.dual = dualAscent(instance, Infinity, budget, (terminal, inside, distance, raised) => {
      const bit = terminals.indexOf(terminal);
      for (const vertex of inside) {
        price[vertex * count + bit] = Math.min(price[vertex * count + bit], total[bit] + distance[vertex]);
      }
      total[bit] += raised;
    });
    for (let index = 0; index < price.length; index++) price[index] = Math.min(price[index], total[index % count]);
    this.base = shortestPaths(graph, this.dual.reducedCost, [root]).distance.map((above) => above + this.dual.bound);
    this.#instance = instance;
    this.#count = count;
    this.#price = price;
    this.#distance = [...terminals, root].map((source) => shortestPaths(graph, cost, [source]).distance);
    budget.spend((count + 2) * (200 + sizeOf(graph) + 10 * graph.vertexCount));
  }

  get subsetCount(): number {
    return this.#subsets.size;
  }

  subset(set: number): Subset {
    return this.#subsets.get(set) ?? this.#describe(set);
  }

  /** The part of the dual's bound that a subtree from the vertex to the set pays, counting all its members' cuts. */
  paid(set: number, vertex: number): number {
    let sum = 0;
    for (let rest = set; rest !== 0; rest &= rest - 1) sum += this.#price[vertex * this.#count + lowestBit(rest)];
    return sum;
  }

  /** As `paid`, without the cuts that the rest of the tree must enter too. */
  paidAlone({ set, ownPrice }: Subset, vertex: number): number {
    let sum = 0;
    for (let rest = set, member = 0; rest !== 0; rest &= rest - 1) {
      sum += Math.min(this.#price[vertex * this.#count + lowestBit(rest)], ownPrice[member++]);
    }
    return sum;
  }

  /** Lowers the set's ceiling, given a subtree for it from the vertex. */
  learn(subset: Subset, vertex: number, cost: number): void {
    let nearest = subset.gap;
    let anchor = subset.gapAnchor;
    for (let bit = 0; bit <= this.#count; bit++) {
      if ((subset.set >> bit) & 1 || this.#distance[bit][vertex] >= nearest) continue;
      nearest = this.#distance[bit][vertex];
      anchor = bit;
    }
    this.#lower(subset, cost + nearest, anchor === this.#count ? 0 : 1 << anchor);
  }

  /** Two sets hang together for the sum of their ceilings, unless each hangs from the other. */
  combine(union: Subset, one: Subset, other: Subset): void {
    if (one.anchors & other.set && other.anchors & one.set) return;
    this.#lower(union, one.ceiling + other.ceiling, (one.anchors | other.anchors) & ~union.set);
  }

  #lower(subset: Subset, cost: number, anchors: number): void {
    const ceiling = cost * (1 + ROUNDING);
    if (ceiling >= subset.ceiling) return;
    subset.ceiling = ceiling;
    subset.anchors = anchors;
  }

  #describe(set: number): Subset {
    const { terminals, root, undirected } = this.#instance;
    const count = this.#count;
    const ownPrice: number[] = [];
    let gap = Infinity;
    let gapAnchor = count;
    for (let rest = set; rest !== 0; rest &= rest - 1) {
      const member = lowestBit(rest);
      let own = Infinity;
      for (let bit = 0; bit <= count; bit++) {
        if ((set >> bit) & 1) continue;
        const outsider = bit === count ? root : terminals[bit];
        own = Math.min(own, this.#price[outsider * count + member]);
        if (!undirected || this.#distance[member][outsider] >= gap) continue;
        gap = this.#distance[member][outsider];
        gapAnchor = bit;
      }
      ownPrice.push(own);
    }
    const subset = { set, ownPrice, gap, gapAnchor, ceiling: Infinity, anchors: 0 };
    this.#subsets.set(set, subset);
    return subset;
  }
}
