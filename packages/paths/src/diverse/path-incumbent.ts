import { compareSums } from '../constrained/rules.ts';
import { sumOver } from '../digraph.ts';
import type { DiversePaths } from './problem.ts';
import { type Risks, risksOn, sharedRisks } from './risks.ts';
import type { Router } from './router.ts';

export type Merit = Pick<DiversePaths, 'sharedWeight' | 'cost'>;
type Found = Omit<DiversePaths, 'proven'>;

export function compareMerits(a: Merit, b: Merit): number {
  return compareSums(a.sharedWeight, b.sharedWeight) || compareSums(a.cost, b.cost);
}

/** The best paths so far, and the quick ways to better ones. */
export class PathIncumbent {
  best: Found;
  readonly #risks: Risks;
  readonly #routers: readonly Router[];
  #turn = 0;

  constructor(risks: Risks, routers: readonly Router[], paths: number[][]) {
    this.#risks = risks;
    this.#routers = routers;
    this.best = this.#judge(paths);
  }

  offer(paths: number[][]): Found {
    const found = this.#judge(paths);
    if (compareMerits(found, this.best) < 0) this.best = found;
    return found;
  }

  /** Offers the paths that make up a flow. A demand that cannot follow it keeps the path that it has. */
  offerFlow(flow: Int32Array): number[][] {
    const paths = this.#routers.map((router, index) => {
      const path = router.cheapest((arc) => (flow[arc] > 0 ? 0 : Infinity));
      for (const arc of path ?? []) flow[arc]--;
      return path ?? this.best.paths[index];
    });
    return this.offer(paths).paths;
  }

  /** Lets one path after another step out of the way of the rest, for as long as that helps. */
  polish(paths: number[][]): void {
    const count = this.#routers.length;
    let current = this.offer(paths);
    for (let idle = 0; idle < count; idle++) {
      const index = this.#turn++ % count;
      const others = current.paths.toSpliced(index, 1);
      const lost = sharedRisks(this.#risks, others);
      const path = this.#routers[index].shunning(
        [...risksOn(this.#risks, others.flat())].filter((id) => !lost.includes(id)),
      );
      const next = path && this.offer(current.paths.with(index, path));
      if (next && compareMerits(next, current) < 0) [current, idle] = [next, 0];
    }
  }

  #judge(paths: number[][]): Found {
    const shared = sharedRisks(this.#risks, paths);
    const cost = paths.reduce((sum, path, index) => sum + sumOver(path, this.#routers[index].demand.cost), 0);
    return { paths, cost, shared, sharedWeight: sumOver(shared, this.#risks.weight) };
  }
}
