import type { Subobject } from '@hpce/pcep';
import {
  type Answer,
  failedAnswer,
  NoPathError,
  type PairRequest,
  type PathRequest,
  type PathService,
  type Route,
} from '@hpce/root';
import type { Computation } from '../computation.ts';
import type { Segments } from '../sr/segments.ts';
import type { Landscape } from '../topology/landscape.ts';
import { resolveRules } from '../topology/resolve.ts';

/** Paths inside the domain that a router can follow with at most `depth` SIDs. */
export class SrPaths implements PathService {
  readonly #computation: Computation;
  readonly #land: () => Landscape;
  readonly #segments: Segments;
  readonly #depth: number;

  constructor(computation: Computation, land: () => Landscape, segments: Segments, depth: number) {
    this.#computation = computation;
    this.#land = land;
    this.#segments = segments;
    this.#depth = depth;
  }

  /** Throws NoPathError. */
  async listFor(route: Route): Promise<Subobject[]> {
    const list = await this.#segments.listFor(route);
    if (list.length <= this.#depth) return list;
    throw new NoPathError('no-path', `the path needs ${list.length} SIDs, and the router takes ${this.#depth}`);
  }

  async compute(asked: PathRequest): Promise<Answer> {
    const { inside, confidences } = this.#computation;
    const request = confidences.withRouterIds(asked);
    const best = await inside.compute(request);
    const checked = await this.#checked(request, best);
    if (checked === best) return best;
    const route = await this.#segments.within(request, resolveRules(this.#land(), request, confidences), this.#depth);
    if (!route) return checked;
    const measured = await inside.compute({
      ...request,
      leaves: [],
      oldLeaves: [{ route, fate: 'pin' }],
      constraints: { bounds: request.constraints.bounds },
    });
    return { ...measured, report: undefined };
  }

  async computePair(pair: PairRequest): Promise<readonly [Answer, Answer]> {
    const [first, second] = await this.#computation.inside.computePair(pair);
    return Promise.all([
      pair.first.leaves.length > 0 ? this.#checked(pair.first, first) : first,
      this.#checked(pair.second, second),
    ]);
  }

  async #checked(request: PathRequest, answer: Answer): Promise<Answer> {
    try {
      for (const route of answer.routes) await this.listFor(route);
      return answer;
    } catch (error) {
      return failedAnswer(request, error);
    }
  }
}
