import { obtain, unique } from '@hpce/runtime';
import type { Plan } from '../crossings/plan.ts';
import { askEach } from '../federation.ts';
import { assemble, type Grafted } from '../grafting/assemble.ts';
import type { Site } from '../grafting/measure.ts';
import { type Assignment, assignmentsOf } from '../grafting/orders.ts';
import type { Standing } from '../grafting/standing.ts';
import type { PairOrder } from '../model/domain-pce.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Forest, GraftOrder } from '../model/graft.ts';
import type { Loss } from '../model/offer.ts';
import type { PairRequest } from '../model/request.ts';
import { mindsLinks, rivalriesOf } from './risks.ts';

/** One of the two trees, with its crossings chosen. */
export interface PlannedTree {
  readonly site: Site;
  readonly standing: Standing;
  readonly plan: Plan;
}

/** Where the way to a leaf passes a domain, in the numbers of that domain's graft order. */
interface Passage {
  readonly domain: DomainId;
  readonly entry: number;
  readonly end: number;
}

/** One side's orders, and its ways through them. */
class Orders {
  readonly assignments: ReadonlyMap<DomainId, Assignment>;
  readonly #tree: PlannedTree;
  /** By leaf. */
  readonly #passages = new Map<string, Passage[]>();

  constructor(tree: PlannedTree) {
    const { site, standing, plan } = tree;
    this.#tree = tree;
    this.assignments = assignmentsOf(site, standing, plan, [...standing.measured.tallies.keys()]);
  }

  passagesTo(leaf: string): Passage[] {
    return obtain(this.#passages, leaf, () => this.#findPassages(leaf));
  }

  /** The crossings were chosen to keep the ways apart, which holds only if each end is fed as planned. */
  withFeeders(domain: DomainId, { request, order }: Assignment): GraftOrder {
    const feeders = new Array<number>(order.exits.length + request.leaves.length).fill(-1);
    for (const leaf of this.#tree.plan.ways.keys()) {
      for (const passage of this.passagesTo(leaf)) if (passage.domain === domain) feeders[passage.end] = passage.entry;
    }
    return { ...order, feeders };
  }

  #findPassages(leaf: string): Passage[] {
    const { site, standing, plan } = this.#tree;
    const pinned = standing.measured.pieces.get(leaf);
    if (pinned) {
      return pinned.map(({ domain, text }) => ({
        domain,
        entry: -1,
        end: standing.piecesIn(domain).findIndex((piece) => piece.text === text),
      }));
    }
    const way = plan.ways.get(leaf);
    if (!way) return [];
    const domains = [site.placement.sourceDomain, ...way.map(({ neighbour }) => neighbour)];
    return domains.flatMap((domain, at): Passage[] => {
      const { request, order } = this.assignments.get(domain) ?? {};
      if (!request || !order) return [];
      const entry = order.entries.findIndex(({ node }) => node === (way[at - 1]?.to ?? request.source));
      const exit = way.at(at);
      const end = exit
        ? order.exits.findIndex(
            ({ from, to, link, neighbour }) =>
              from === exit.from && to === exit.to && link === exit.link && neighbour === exit.neighbour,
          )
        : order.exits.length + request.leaves.indexOf(leaf);
      return [{ domain, entry, end }];
    });
  }
}

/** By domain, the ends of its two orders that lie on the ways to one leaf. */
function rivalsByDomain(pair: PairRequest, [first, second]: readonly Orders[]): Map<DomainId, PairOrder['rivals']> {
  const rivals = new Map<DomainId, Map<string, readonly [number, number]>>();
  for (const [a, b] of mindsLinks(pair) ? rivalriesOf(pair) : []) {
    for (const one of first.passagesTo(a)) {
      for (const other of second.passagesTo(b).filter(({ domain }) => domain === one.domain)) {
        obtain(rivals, one.domain, () => new Map()).set(`${one.end} ${other.end}`, [one.end, other.end]);
      }
    }
  }
  return new Map([...rivals].map(([domain, own]) => [domain, [...own.values()]]));
}

/** A domain that both trees pass on the way to a leaf grafts the two together. */
export async function graftPair(pair: PairRequest, trees: readonly PlannedTree[]): Promise<Grafted[]> {
  const orders = trees.map((tree) => new Orders(tree));
  const rivalsIn = rivalsByDomain(pair, orders);
  const ask = async (domain: DomainId): Promise<readonly (Forest | undefined)[]> => {
    const pce = trees[0].site.context.pceOf(domain);
    const [first, second] = orders.map((own) => {
      const assignment = own.assignments.get(domain);
      return assignment && { request: assignment.request, order: own.withFeeders(domain, assignment) };
    });
    const rivals = rivalsIn.get(domain);
    if (first && second && rivals) {
      return pce.graftPair(
        { ...pair, first: first.request, second: second.request },
        { first: first.order, second: second.order, rivals },
      );
    }
    return Promise.all(
      [first, second].map((own, side) =>
        own && trees[side].standing.isBare ? pce.graft(own.request, own.order) : undefined,
      ),
    );
  };
  const losses: Loss[] = [];
  const domains = unique(orders.flatMap(({ assignments }) => [...assignments.keys()]));
  const answers = await askEach(new Set(domains).entries(), ask, losses);
  return Promise.all(
    trees.map(({ site, standing, plan }, side) => {
      const forests = [...answers].flatMap(([domain, both]) => (both[side] ? [[domain, both[side]] as const] : []));
      return assemble(site, standing, plan, new Map(forests), losses);
    }),
  );
}
