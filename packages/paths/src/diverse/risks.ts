/**
 * What can fail together: a link in both directions, a node, an SRLG or a domain. Put a node's risk on the arcs that
 * leave it, so that paths which only end there do not share it, and give a common source's risk no weight.
 */
export interface Risks {
  /** Arc a carries `ids[start[a]]` up to, but without, `ids[start[a + 1]]`. */
  readonly start: Int32Array;
  readonly ids: Int32Array;
  /** Per risk, how bad it is to share it: finite, and 0 where it is free to share. */
  readonly weight: Float64Array;
}

export function buildRisks(idsByArc: readonly (readonly number[])[], weight: ArrayLike<number>): Risks {
  const start = new Int32Array(idsByArc.length + 1);
  idsByArc.forEach((ids, arc) => {
    start[arc + 1] = start[arc] + ids.length;
  });
  return { start, ids: Int32Array.from(idsByArc.flat()), weight: Float64Array.from(weight) };
}

export function checkRisks({ start, ids, weight }: Risks, arcCount: number): void {
  if (start.length !== arcCount + 1) {
    throw new RangeError(`The risks are for ${start.length - 1} arcs, but the graph has ${arcCount}`);
  }
  const bad = ids.find((id) => !(weight[id] >= 0 && weight[id] < Infinity));
  if (bad !== undefined) throw new RangeError(`Risk ${bad} needs a finite weight of zero or more, not ${weight[bad]}`);
}

/** The risks of some weight that `arcs` carry. */
export function risksOn({ start, ids, weight }: Risks, arcs: Iterable<number>): Set<number> {
  const carried = new Set<number>();
  for (const arc of arcs) {
    for (let slot = start[arc]; slot < start[arc + 1]; slot++) if (weight[ids[slot]] > 0) carried.add(ids[slot]);
  }
  return carried;
}

/** The risks of some weight that two or more of `paths` carry, in rising order. */
export function sharedRisks(risks: Risks, paths: readonly (readonly number[])[]): number[] {
  const seen = new Set<number>();
  const shared = new Set<number>();
  for (const path of paths) for (const id of risksOn(risks, path)) (seen.has(id) ? shared : seen).add(id);
  return [...shared].sort((a, b) => a - b);
}

/** What a path pays for `arc` beside its cost, given the arc next to it on the path, or -1. */
export type Toll = (arc: number, neighbour: number) => number;

/** Charges a risk its price once for each stretch of a path that carries it. */
export function tollOn({ start, ids }: Risks, prices: Float64Array): Toll {
  const carries = (arc: number, id: number): boolean => {
    for (let slot = start[arc]; slot < start[arc + 1]; slot++) if (ids[slot] === id) return true;
    return false;
  };
  return (arc, neighbour) => {
    let toll = 0;
    for (let slot = start[arc]; slot < start[arc + 1]; slot++) {
      const price = prices[ids[slot]];
      if (price > 0 && (neighbour < 0 || !carries(neighbour, ids[slot]))) toll += price;
    }
    return toll;
  };
}

export function lightestWeight({ weight }: Risks): number {
  return weight.reduce((least, each) => (each > 0 && each < least ? each : least), Infinity);
}

export function finiteSum(values: Float64Array): number {
  return values.reduce((sum, value) => (value < Infinity ? sum + value : sum), 0);
}

/** A price per unit of weight at which any risk outweighs any detour. */
export function prohibitiveRate(risks: Risks, cost: Float64Array): number {
  return (2 * finiteSum(cost) + 1) / lightestWeight(risks);
}
