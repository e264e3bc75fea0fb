import {
  type Booked,
  type Booking,
  type BranchPair,
  type Broker,
  type Diversity,
  type DomainId,
  type DomainPce,
  type Forest,
  type GraftOrder,
  gatherVspt,
  NoPathError,
  type Offer,
  type PairOrder,
  type PairRequest,
  type PathRequest,
  type Route,
  RULED_OUT,
  type SrlgOrder,
  type SrlgReply,
  type Stretch,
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
import { partsOf, sharedBy } from './protection/compare.ts';
import { graftPair } from './protection/graft-pair.ts';
import { SrlgMarks } from './protection/srlg-marks.ts';
import { forestTask } from './tasks/forest.ts';
import { wayBack } from './topology/fitness.ts';
import type { Landscape } from './topology/landscape.ts';
import { isRuledOut, resolveRules, type Secrets } from './topology/resolve.ts';
import type { Workbench } from './workbench.ts';

export interface LocalDomainOptions {
  /** The topology as it is now. */
  readonly land: () => Landscape;
  readonly pool: Pool;
  readonly keys: PathKeys;
  readonly secrets: Secrets;
  readonly broker: Broker;
  readonly pceOf: (domain: DomainId) => DomainPce;
  /** Only the domain's own routers and operator may see its routes open. */
  readonly view: 'open' | 'hidden';
}

/** Answers for the domain whose topology this process holds. */
export class LocalDomain implements DomainPce {
  readonly #options: LocalDomainOptions;
  readonly #srlgMarks = new SrlgMarks();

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
    const pinnedArcs = request.recheck && graft.spec.pinned.flatMap(({ arcs }) => arcs);
    if (pinnedArcs && isRuledOut(bench.land, request.constraints, this.#options.secrets, pinnedArcs))
      throw new NoPathError('no-path', RULED_OUT);
    if (graft.isSettled) return graft.forest();
    const input = { terrain: bench.land.terrain, specs: [graft.spec], budgetMs: stageBudgetMs(request) };
    const [grown] = await bench.pool.run(forestTask, input);
    const forest = graft.forest(grown);
    await this.#saveKeys();
    return forest;
  }

  async graftPair(pair: PairRequest, order: PairOrder): Promise<readonly [Forest, Forest]> {
    const benches = [this.#bench(pair.first), this.#bench(pair.second)];
    const save = this.#options.keys.saverFromNow();
    const forests = await graftPair(benches, pair, order, this.#disclosure(benches[0].land));
    if (this.#options.view === 'hidden') await save();
    return forests;
  }

  async compare(pairs: readonly BranchPair[]): Promise<readonly (readonly Diversity[])[]> {
    const { land, keys } = this.#options;
    return pairs.map((pair) => sharedBy(land(), keys, pair));
  }

  async matchSrlgs(order: SrlgOrder): Promise<SrlgReply> {
    const { land, keys } = this.#options;
    const carried = order.routes.map((route) => partsOf(land(), keys, route).srlg);
    return this.#srlgMarks.reply(order, carried);
  }

  async reverse(request: PathRequest, { route, from }: Stretch): Promise<Route> {
    const land = this.#options.land();
    const { open, show } = this.#disclosure(land);
    const back = show(wayBack(land, request, { route: open(route), from }));
    await this.#saveKeys();
    return back;
  }

  book(booking: Booking): Promise<Booked> {
    return this.#options.broker.book(booking);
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
