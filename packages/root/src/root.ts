import { currentRequest, inPhase, newRequestId, type Pool, type Store, withinRequest } from '@hpce/runtime';
import { answerOf } from './answering.ts';
import { book } from './booking.ts';
import { withWayBack } from './co-routed.ts';
import { CoreStore } from './core-store.ts';
import type { Outcome } from './crossings/search.ts';
import { BoundaryCache } from './crossings/summaries.ts';
import { diagnose } from './diagnosis.ts';
import type { Federation, RootContext, RootDefaults } from './federation.ts';
import { Measurements, type Site } from './grafting/measure.ts';
import { standingOf } from './grafting/standing.ts';
import { Locator } from './locator.ts';
import { type Answer, isSilence, listReasons, NoPathError, noPath } from './model/answer.ts';
import type { DomainId } from './model/domain-tree.ts';
import type { Booked, Booking, Broker } from './model/hold.ts';
import { type Omission, withOmissions } from './model/omission.ts';
import { allLeaves, type PairRequest, type PathRequest } from './model/request.ts';
import type { Route } from './model/route.ts';
import { place } from './placement.ts';
import { findPair } from './protection/pair.ts';
import { findSequences } from './sequences.ts';
import { addressesOn, stretchesOf } from './stretches.ts';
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

/** A computation for a service has no request behind it, and needs an id in the domains' logs all the same. */
function named<Result>(work: () => Promise<Result>): Promise<Result> {
  return currentRequest() ? work() : withinRequest({ id: newRequestId() }, work);
}

/** All that a root computes itself is the choice of crossings. */
function timingCrossings(pool: Pool): Pool {
  return {
    get size(): number {
      return pool.size;
    },
    get isBusy(): boolean {
      return pool.isBusy;
    },
    run: (task, input) => inPhase('crossings', () => pool.run(task, input)),
    close: () => pool.close(),
  };
}

/** A core tree that lacks leaves because a PCE was silent must not take the place of a whole one. */
async function saveCore(
  { context, placement, omissions }: Site,
  { plan, measured }: Outcome,
  name: string,
): Promise<void> {
  const silent = omissions
    .filter(({ loss, leaves }) => isSilence(loss.cause) && [...leaves].some((leaf) => !measured.pieces.has(leaf)))
    .map(({ loss }) => loss);
  if (silent.length > 0) throw new NoPathError(silent[0].cause, `${listReasons(silent)}; the core tree was not stored`);
  const used = plan.crossings.filter(({ from, to }) => from === to || measured.tree.stepInto(to)?.from === from);
  await context.cores.save(placement.sourceDomain, name, used);
}

/** The root PCE of RFC 7334. `home` is the domain from which a request comes. */
export class Root implements PathService, Broker {
  readonly #context: RootContext;
  /** The domains of the configured trees and of the routes found, which a root with no directory would not know of otherwise. */
  readonly #used: Set<DomainId>;

  constructor({ federation, store, ...options }: RootOptions) {
    this.#used = new Set(federation.isParent ? [] : options.defaults.domainTrees?.flat(2));
    this.#context = {
      ...federation,
      ...options,
      pool: timingCrossings(options.pool),
      locator: new Locator(federation),
      boundaries: new BoundaryCache(),
      measurements: new Measurements(),
      cores: new CoreStore(store),
    };
  }

  compute(request: PathRequest, home?: DomainId): Promise<Answer> {
    return named(async () =>
      diagnose(request, await this.#answer(request, home), (probe) => this.#answer(probe, home)),
    );
  }

  computePair(pair: PairRequest, home?: DomainId): Promise<readonly [Answer, Answer]> {
    return named(() => this.#answerPair(pair, home));
  }

  async #answerPair(pair: PairRequest, home: DomainId | undefined): Promise<readonly [Answer, Answer]> {
    const omissions: Omission[] = [];
    const explain = (request: PathRequest, answer: Answer): Promise<Answer> =>
      diagnose(request, this.#finish(answer, omissions), (probe) => this.#answer(probe, home));
    try {
      const [first, second] = await Promise.all(
        [pair.first, pair.second].map((request) => this.#site(request, home, omissions)),
      );
      const answers = await findPair(pair, first, second);
      return await Promise.all([explain(pair.first, answers[0]), explain(pair.second, answers[1])]);
    } catch (error) {
      return [failedAnswer(pair.first, error), failedAnswer(pair.second, error)];
    }
  }

  book(booking: Booking): Promise<Booked> {
    return book(this.#context, booking, [...this.#used]);
  }

  /** Each route, domain by domain. */
  async split(routes: readonly Route[]): Promise<ReturnType<typeof stretchesOf>[]> {
    const located = await this.#context.locator.locate(addressesOn(routes), [...this.#used]);
    return routes.map((route) => stretchesOf(route, located));
  }

  async domainOf(address: string): Promise<DomainId | undefined> {
    return (await this.#context.locator.locate([address], [])).owners.get(address)?.[0];
  }

  async #site(request: PathRequest, home: DomainId | undefined, omissions: Omission[]): Promise<Site> {
    const context = this.#context;
    const placement = await inPhase('placement', () => place(context, request, home));
    const unplaced = new Set(allLeaves(request).filter((leaf) => !placement.domainOf.has(leaf)));
    omissions.push(...placement.losses.map((loss) => ({ loss, leaves: unplaced })));
    return { context, request, placement, omissions, pceOf: context.pceOf };
  }

  #finish(answer: Answer, omissions: readonly Omission[]): Answer {
    if (!this.#context.isParent) for (const { domain } of answer.report?.domains ?? []) this.#used.add(domain);
    return withOmissions(answer, omissions);
  }

  async #answer(request: PathRequest, home: DomainId | undefined): Promise<Answer> {
    const omissions: Omission[] = [];
    try {
      return this.#finish(await this.#find(await this.#site(request, home, omissions), home), omissions);
    } catch (error) {
      return failedAnswer(request, error);
    }
  }

  async #find(site: Site, home: DomainId | undefined): Promise<Answer> {
    const { request } = site;
    const standing = await standingOf(site);
    if (request.saveCore !== undefined && (request.sequenceOnly || !standing.isBare)) {
      throw new NoPathError('no-resources', 'a core tree can be stored only from a request for a whole new tree');
    }
    if (request.sequenceOnly) return findSequences(site, standing);
    const outcome = await findBoundedTree(site, standing);
    if (request.saveCore !== undefined && outcome.measured.pieces.size > 0)
      await saveCore(site, outcome, request.saveCore);
    site.context.locator.learn(outcome.measured.owners());
    return withWayBack(site, answerOf(site, outcome), (back) => this.#answer(back, home));
  }
}
