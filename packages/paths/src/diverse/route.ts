import { sumOver } from '../digraph.ts';
import { type Risks, risksOn } from './risks.ts';
import type { Router } from './router.ts';

/** A demand's cheapest path among those that avoid some risks. */
export class Route {
  readonly arcs: number[];
  readonly cost: number;
  readonly #router: Router;
  readonly #risks: Risks;
  readonly #barred: readonly number[];
  readonly #detours = new Map<number, Route | undefined>();

  constructor(router: Router, risks: Risks, arcs: number[], barred: readonly number[] = []) {
    this.arcs = arcs;
    this.cost = sumOver(arcs, router.demand.cost);
    this.#router = router;
    this.#risks = risks;
    this.#barred = barred;
  }

  carries(id: number): boolean {
    return risksOn(this.#risks, this.arcs).has(id);
  }

  /** The route that avoids the risk `id` as well; undefined if there is none. */
  without(id: number): Route | undefined {
    if (!this.#detours.has(id)) {
      const barred = [...this.#barred, id];
      const arcs = this.carries(id) ? this.#router.avoiding(barred) : this.arcs;
      this.#detours.set(id, arcs && new Route(this.#router, this.#risks, arcs, barred));
    }
    return this.#detours.get(id);
  }
}
