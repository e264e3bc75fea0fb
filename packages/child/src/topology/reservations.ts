/** Bits a second by arc. */
export type Load = ReadonlyMap<number, number>;

export const NO_LOAD: Load = new Map();

/** On each arc, the most of any of them. */
export function greatest(loads: readonly Load[]): Load {
  if (loads.length < 2) return loads[0] ?? NO_LOAD;
  const most = new Map<number, number>();
  for (const load of loads) for (const [arc, bandwidth] of load) most.set(arc, Math.max(most.get(arc) ?? 0, bandwidth));
  return most;
}

interface Held {
  readonly hold: string;
  readonly load: Load;
}

const loadIn = (holds: Iterable<Held> = []): Load => greatest([...holds].map(({ load }) => load));

/** The bandwidth that is booked on a domain's arcs. */
export class Reservations {
  haveBeenMade = false;
  readonly #shares = new Map<string, readonly Held[]>();
  /** For each arc a sum and a count. The count lets a sum of fractions return to exactly nothing. */
  #totals = new Float64Array(0);

  on(arc: number): number {
    return 2 * arc < this.#totals.length ? this.#totals[2 * arc] : 0;
  }

  /** The arcs that have bookings, and less than `more` left of their capacity. */
  fullerThan(capacity: Float64Array, more: number): number[] {
    const totals = this.#totals;
    const arcs: number[] = [];
    for (let arc = 0; 2 * arc < totals.length; arc++)
      if (totals[2 * arc + 1] > 0 && totals[2 * arc] + more > capacity[arc]) arcs.push(arc);
    return arcs;
  }

  loadOf(share: string): Load {
    return loadIn(this.#shares.get(share));
  }

  /** What those with other shares have booked, by arc. */
  besides(shares: readonly string[]): (arc: number) => number {
    const own = [...new Set(shares)].map((share) => this.loadOf(share)).filter(({ size }) => size > 0);
    if (own.length === 0) return (arc) => this.on(arc);
    return (arc) => own.reduce((rest, load) => rest - (load.get(arc) ?? 0), this.on(arc));
  }

  set(share: string, hold: string, load: Load): void {
    const before = this.#shares.get(share);
    if (load.size === 0 && !before) return;
    this.haveBeenMade = true;
    const others = before?.filter((other) => other.hold !== hold) ?? [];
    const holds = load.size > 0 ? others.concat({ hold, load }) : others;
    this.#add(loadIn(before), -1);
    this.#add(loadIn(holds), 1);
    if (holds.length > 0) this.#shares.set(share, holds);
    else this.#shares.delete(share);
  }

  #add(load: Load, sign: 1 | -1): void {
    load.forEach((bandwidth, arc) => {
      if (2 * arc >= this.#totals.length) {
        const larger = new Float64Array(4 * (arc + 1));
        larger.set(this.#totals);
        this.#totals = larger;
      }
      const totals = this.#totals;
      totals[2 * arc + 1] += sign;
      totals[2 * arc] = totals[2 * arc + 1] === 0 ? 0 : totals[2 * arc] + sign * bandwidth;
    });
  }
}
