import type { Pool, Store } from '@hpce/runtime';
import { answerOf } from './answering.ts';
import { CoreStore } from './core-store.ts';
import { BoundaryCache } from './crossings/summaries.ts';
import { diagnose } from './diagnosis.ts';
import type { Federation, RootContext, RootDefaults } from './federation.ts';
import { Measurements, type Site } from './grafting/measure.ts';
import { standingOf } from './grafting/standing.ts';
import { Locator } from './locator.ts';
import { type Answer, NoPathError, noPath } from './model/answer.ts';
import type { DomainId } from './model/domain-tree.ts';
import { allLeaves, type PairRequest, type PathRequest } from './model/request.ts';
import { place } from './placement.ts';
import { findPair } from './protection/pair.ts';
import { findSequences } from './sequences.ts';
import { findBoundedTree } from './tree-bounds.ts';

/** Whatever answers requests for paths and trees. */
export interface PathService {
  compute(request: PathRequest): Promise<Answer>;
  computePair(pair: PairRequest): Promise<readonly [Answer, Answer]>;
}

export interface RootOptions {
  readonly federation: Federation;
  readonly pool: Pool;
  readonly store: Store;
  readonly waitMs: number;
  readonly defaults: RootDefaults;
}

/** The answer to a request that failed as a whole. Any other error is thrown on. */
export function failedAnswer(request: PathRequest, error: unknown): Answer {
  if (error instanceof NoPathError) return noPath(allLeaves(request), error.cause, error.message);
  throw error;
}

/** The root PCE of RFC 7334. `home` is the domain from which a request comes. */
export class Root implements PathService {
  readonly #context: RootContext;

  constructor({ federation, store, ...options }: RootOptions) {
    this.#context = {
      ...federation,
      ...options,
      locator: new Locator(federation),
      boundaries: new BoundaryCache(),
      measurements: new Measurements(),
      cores: new CoreStore(store),
    };
  }

  async compute(request: PathRequest, home?: DomainId): Promise<Answer> {
    return diagnose(request, await this.#answer(request, home), (probe) => this.#answer(probe, home));
  }

  async computePair(pair: PairRequest, home?: DomainId): Promise<readonly [Answer, Answer]> {
    const explain = (request: PathRequest, answer: Answer): Promise<Answer> =>
      diagnose(request, answer, (probe) => this.#answer(probe, home));
    try {
      const [first, second] = await Promise.all([this.#site(pair.first, home), this.#site(pair.second, home)]);
      const answers = await findPair(pair, first, second);
      return await Promise.all([explain(pair.first, answers[0]), explain(pair.second, answers[1])]);
    } catch (error) {
      return [failedAnswer(pair.first, error), failedAnswer(pair.second, error)];
    }
  }

  async #site(request: PathRequest, home: DomainId | undefined): Promise<Site> {
    const context = this.#context;
    return { context, request, placement: await place(context, request, home), pceOf: context.pceOf };
  }

  async #answer(request: PathRequest, home: DomainId | undefined): Promise<Answer> {
    try {
      const site = await this.#site(
        request.sequenceOnly && request.p2mp ? { ...request, objective: 'mct' } : request,
        home,
      );
      const standing = await standingOf(site);
      if (request.sequenceOnly) return await findSequences(site, standing);
      const outcome = await findBoundedTree(site, standing);
      if (request.saveCore !== undefined && outcome.measured.pieces.size > 0) {
        const used = outcome.plan.crossings.filter(
          ({ from, to }) => from === to || outcome.measured.tree.stepInto(to)?.from === from,
        );
        await site.context.cores.save(site.placement.sourceDomain, request.saveCore, used);
      }
      return answerOf(site, outcome);
    } catch (error) {
      return failedAnswer(request, error);
    }
  }
}
