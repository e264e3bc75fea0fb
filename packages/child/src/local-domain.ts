import {
  type BranchPair,
  type Diversity,
  type DomainId,
  type DomainPce,
  type Forest,
  type GraftOrder,
  gatherVspt,
  type Offer,
  type PairOrder,
  type PairRequest,
  type PathRequest,
  type Route,
  type SummaryOrder,
  stageBudgetMs,
  trimVspt,
  type Vspt,
  type VsptOrder,
} from '@hpce/root';
import type { Pool } from '@hpce/runtime';
import { type Disclosure, Graft } from './grafting.ts';
import { hideRoute, openRoute } from './keys/hiding.ts';
import type { PathKeys } from './keys/path-keys.ts';
import { offerSummary } from './offers/summary.ts';
import { offerVsptPart } from './offers/vspt-part.ts';
import { forestTask } from './tasks/forest.ts';
import { forestPairTask } from './tasks/forest-pair.ts';
import type { Landscape } from './topology/landscape.ts';
import { resolveRules, type Secrets } from './topology/resolve.ts';
import type { Workbench } from './workbench.ts';

export interface LocalDomainOptions {
  /** The topology as it is now. */
  readonly land: () => Landscape;
  readonly pool: Pool;
  readonly keys: PathKeys;
  readonly secrets: Secrets;
  readonly pceOf: (domain: DomainId) => DomainPce;
  /** Only the domain's own routers and operator may see its routes open. */
  readonly view: 'open' | 'hidden';
}

/** Answers for the domain whose topology this process holds. */
export class LocalDomain implements DomainPce {
  readonly #options: LocalDomainOptions;

  constructor(options: LocalDomainOptions) {
    this.#options = options;
  }

  async locate(addresses: readonly string[]): Promise<readonly string[]> {
    const { land, keys } = this.#options;
    return addresses.filter((address) => land().ted.vertexOf(address) !== undefined || keys.pceIds.includes(address));
  }

  /** Its own part and those downstream are worked out at the same time, since neither depends on the other. */
  async vspt(request: PathRequest, order: VsptOrder): Promise<Vspt> {
    const bench = this.#bench({ ...request, leaves: order.branch.leaves });
    const [own, downstream] = await Promise.all([
      offerVsptPart(bench, order),
      gatherVspt(this.#options.pceOf, request, order),
    ]);
    const offers = [own, ...downstream.offers];
    const isRoot = order.upstream === undefined;
    return {
      offers: isRoot ? offers : trimVspt(offers, request, bench.land.ted.policy.maxPaths),
      losses: downstream.losses,
    };
  }

  async summary(request: PathRequest, order: SummaryOrder): Promise<Offer> {
    return offerSummary(this.#bench(request), order);
  }

  async graft(request: PathRequest, order: GraftOrder): Promise<Forest> {
    const bench = this.#bench(request);
    const graft = new Graft(bench, order, this.#disclosure(bench.land));
    if (graft.isSettled) return graft.forest();
    const input = { terrain: bench.land.terrain, specs: [graft.spec], budgetMs: stageBudgetMs(request) };
    const [grown] = await bench.pool.run(forestTask, input);
    const forest = graft.forest(grown);
    await this.#saveKeys();
    return forest;
  }

  async graftPair(pair: PairRequest, order: PairOrder): Promise<readonly [Forest, Forest]> {
    const land = this.#options.land();
    const first = new Graft(this.#bench(pair.first), order.first, this.#disclosure(land));
    const second = new Graft(this.#bench(pair.second), order.second, this.#disclosure(land));
    const rivals = order.rivals.map(([a, b]) => [first.endIndexes[a], second.endIndexes[b]] as const);
    const grown = await this.#options.pool.run(forestPairTask, {
      terrain: land.terrain,
      first: first.spec,
      second: second.spec,
      rivals: rivals.filter(([a, b]) => a >= 0 && b >= 0),
      diverse: pair.diverse,
      commonSource: pair.first.source === pair.second.source ? land.ted.vertexOf(pair.first.source) : undefined,
      loneLeaves: loneEnds(first, second),
      budgetMs: stageBudgetMs(pair.second),
    });
    const forests = [first.forest(grown[0]), second.forest(grown[1])] as const;
    await this.#saveKeys();
    return forests;
  }

  async compare(pairs: readonly BranchPair[]): Promise<readonly (readonly Diversity[])[]> {
    const land = this.#options.land();
    const partsOf = (hidden: Route): Record<'link' | 'node' | 'srlg', (string | number)[]> => {
      const route = openRoute(hidden, this.#options.keys);
      const arcs = land.arcsOf(route) ?? [];
      const link = arcs.map((arc) => land.terrain.link[arc]);
      return { link, node: route.map(({ node }) => node), srlg: arcs.flatMap((arc) => land.srlgsOf(arc)) };
    };
    return pairs.map(({ first, second, commonEnds }) => {
      const [a, b] = [partsOf(first), partsOf(second)];
      const shares = (part: string | number, others: (string | number)[]): boolean =>
        others.includes(part) && !commonEnds.some((end) => end === part);
      return (['link', 'node', 'srlg'] as const).filter((kind) => a[kind].some((part) => shares(part, b[kind])));
    });
  }

  #bench(request: PathRequest): Workbench {
    const { pool, secrets } = this.#options;
    const land = this.#options.land();
    return { land, pool, request, rules: resolveRules(land, request, secrets) };
  }

  #disclosure(land: Landscape): Disclosure {
    const { keys, view } = this.#options;
    return {
      open: (route) => openRoute(route, keys),
      show: (route) => (view === 'open' ? route : hideRoute(route, land, keys)),
    };
  }

  async #saveKeys(): Promise<void> {
    if (this.#options.view === 'hidden') await this.#options.keys.save();
  }
}

/** The vertices at which only one of two forests ends. */
function loneEnds(first: Graft, second: Graft): number[] {
  const [a, b] = [first, second].map(({ spec }) => new Set(spec.ends.map(({ vertex }) => vertex)));
  return [...a, ...b].filter((vertex) => a.has(vertex) !== b.has(vertex));
}
