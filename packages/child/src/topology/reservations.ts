import { obtain } from '@hpce/runtime';

/** Bits a second by arc. */
export type Load = ReadonlyMap<number, number>;

/** On each arc, the most of any of them. */
export function greatest(loads: Iterable<Load>): Load {
  const most = new Map<number, number>();
  for (const load of loads) for (const [arc, bandwidth] of load) most.set(arc, Math.max(most.get(arc) ?? 0, bandwidth));
  return most;
}

/** The bandwidth that is booked on a domain's arcs. */
export class Reservations {
  haveBeenMade = false;
  readonly #shares = new Map<string, Map<string, Load>>();
  /** The count lets a sum of fractions return to exactly nothing. */
  readonly #totals = new Map<number, { sum: number; count: number }>();

  get arcs(): Iterable<number> {
    return this.#totals.keys();
  }

  on(arc: number): number {
    return this.#totals.get(arc)?.sum ?? 0;
  }

  loadOf(share: string): Load {
    return greatest(this.#shares.get(share)?.values() ?? []);
  }

  /** What those with other shares have booked, by arc. */
  besides(shares: readonly string[]): (arc: number) => number {
    const own = [...new Set(shares)].map((share) => this.loadOf(share));
    return (arc) => own.reduce((rest, load) => rest - (load.get(arc) ?? 0), this.on(arc));
  }

  set(share: string, hold: string, load: Load): void {
    if (load.size === 0 && !this.#shares.has(share)) return;
    this.haveBeenMade = true;
    this.#add(share, -1);
    const holds = obtain(this.#shares, share, () => new Map());
    if (load.size > 0) holds.set(hold, load);
    else holds.delete(hold);
    this.#add(share, 1);
    if (holds.size === 0) this.#shares.delete(share);
  }

  #add(share: string, sign: 1 | -1): void {
    for (const [arc, bandwidth] of this.loadOf(share)) {
      const total = obtain(this.#totals, arc, () => ({ sum: 0, count: 0 }));
      total.sum += sign * bandwidth;
      total.count += sign;
      if (total.count === 0) this.#totals.delete(arc);
    }
  }
}
