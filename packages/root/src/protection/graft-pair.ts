import { obtain, unique } from '@hpce/runtime';
import type { Plan } from '../crossings/plan.ts';
import { askEach } from '../federation.ts';
import { assemble, type Grafted } from '../grafting/assemble.ts';
import { type Assignment, assignmentsOf } from '../grafting/orders.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Forest, GraftOrder } from '../model/graft.ts';
import type { Loss } from '../model/offer.ts';
import type { PairRequest } from '../model/request.ts';
import { rivalriesOf } from './contender.ts';
import type { Side } from './side.ts';

/** Where the way to a leaf passes a domain, in the numbers of that domain's graft order. */
interface Passage {
  readonly domain: DomainId;
  readonly entry: number;
  readonly end: number;
}

/** One side's orders, and its ways through them. */
class Orders {
  readonly assignments: ReadonlyMap<DomainId, Assignment>;
  readonly #side: Side;
  readonly #plan: Plan;

  constructor(side: Side, plan: Plan) {
    this.#side = side;
    this.#plan = plan;
    this.assignments = assignmentsOf(side.site, side.standing, plan, [...side.standing.measured.tallies.keys()]);
  }

  passagesTo(leaf: string): Passage[] {
    const { site, standing } = this.#side;
    const pinned = standing.measured.pieces.get(leaf);
    if (pinned) {
      return pinned.map(({ domain, text }) => ({
        domain,
        entry: -1,
        end: standing.piecesIn(domain).findIndex((piece) => piece.text === text),
      }));
    }
    const way = this.#plan.ways.get(leaf);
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

  /** The crossings were chosen to keep the ways apart, which holds only if each end is fed as planned. */
  withFeeders(domain: DomainId, { request, order }: Assignment): GraftOrder {
    const feeders = new Array<number>(order.exits.length + request.leaves.length).fill(-1);
    for (const leaf of this.#plan.ways.keys()) {
      for (const passage of this.passagesTo(leaf)) if (passage.domain === domain) feeders[passage.end] = passage.entry;
    }
    return { ...order, feeders };
  }
}

/** A domain that both trees pass on the way to a leaf grafts the two together. */
export async function graftPair(pair: PairRequest, sides: readonly Side[], plans: readonly Plan[]): Promise<Grafted[]> {
  const orders = sides.map((side, index) => new Orders(side, plans[index]));
  const rivalsIn = new Map<DomainId, Map<string, readonly [number, number]>>();
  for (const [a, b] of rivalriesOf(pair)) {
    for (const one of orders[0].passagesTo(a)) {
      for (const other of orders[1].passagesTo(b).filter(({ domain }) => domain === one.domain)) {
        obtain(rivalsIn, one.domain, () => new Map()).set(`${one.end} ${other.end}`, [one.end, other.end]);
      }
    }
  }
  const ask = async (domain: DomainId): Promise<readonly (Forest | undefined)[]> => {
    const pce = sides[0].site.context.pceOf(domain);
    const [first, second] = orders.map((own) => {
      const assignment = own.assignments.get(domain);
      return assignment && { request: assignment.request, order: own.withFeeders(domain, assignment) };
    });
    const rivals = [...(rivalsIn.get(domain)?.values() ?? [])];
    if (first && second && rivals.length > 0) {
      return pce.graftPair(
        { ...pair, first: first.request, second: second.request },
        { first: first.order, second: second.order, rivals },
      );
    }
    return Promise.all(
      [first, second].map((own, side) =>
        own && sides[side].standing.isBare ? pce.graft(own.request, own.order) : undefined,
      ),
    );
  };
  const losses: Loss[] = [];
  const domains = unique(orders.flatMap(({ assignments }) => [...assignments.keys()]));
  const answers = await askEach(new Set(domains).entries(), ask, losses);
  return Promise.all(
    sides.map(({ site, standing }, side) => {
      const forests = [...answers].flatMap(([domain, both]) => (both[side] ? [[domain, both[side]] as const] : []));
      return assemble(site, standing, plans[side], new Map(forests), losses);
    }),
  );
}
