import { sumOver } from '@hpce/paths';
import {
  type Branch,
  carries,
  endOf,
  type Forest,
  type GraftOrder,
  measuredMetrics,
  NoPathError,
  type Route,
  withRoundingRoom,
} from '@hpce/root';
import { groupBy, largest } from '@hpce/runtime';
import type { Grown } from './tasks/forest.ts';
import type { ForestEnd, ForestSpec, ForestStart, Way } from './tasks/forest-problem.ts';
import { Layers } from './tasks/layers.ts';
import { arcValues, mayBranch } from './tasks/rules.ts';
import type { Landscape } from './topology/landscape.ts';
import { linkNameOf } from './topology/link-names.ts';
import { sortLeaves, type Workbench } from './workbench.ts';

export interface Disclosure {
  /** Opens the domain's own keys. */
  open(route: Route): Route;
  /** The route as the one who asked may see it. */
  show(route: Route): Route;
}

/** Gives each interior leaf the sums of the worst behind its entry: the root needs no more, and gets one price an entry. */
function withWorstValues({ ted, boundary }: Landscape, branches: readonly Branch[]): Branch[] {
  const inner = branches.filter(({ route }) => {
    const vertex = ted.vertexOf(endOf(route));
    return route.length > 1 && vertex !== undefined && !boundary.has(vertex);
  });
  const worstOf = new Map<Branch, number[]>();
  for (const own of groupBy(inner, ({ route }) => route[0].node).values()) {
    const worst = own[0].values.map((_, metric) => largest(own.map(({ values }) => values[metric])));
    for (const branch of own) worstOf.set(branch, worst);
  }
  return branches.map((branch) => ({ ...branch, values: worstOf.get(branch) ?? branch.values }));
}

/** The head end's PCE writes the ERO, and only this domain knows what to call the peering by which the route leaves. */
function namedRouteOver(land: Landscape, start: number, arcs: readonly number[]): Route {
  const route = land.routeOver(start, arcs);
  const last = arcs.at(-1) ?? -1;
  const leaves = last >= land.terrain.linkArcCount && !land.terrain.areaArcs.includes(last);
  const linkName = leaves ? linkNameOf(land, last) : undefined;
  return linkName ? route.with(-1, { ...route[route.length - 1], linkName }) : route;
}

function areaBordersWithout(land: Landscape, ability: Uint8Array): string[] | undefined {
  const unable = [...land.boundary.keys()].filter((vertex) => !ability[vertex] && land.isAreaBorder(vertex));
  return unable.length > 0 ? unable.map((vertex) => land.nodeAt(vertex)) : undefined;
}

/** A graft order in terms of the snapshot, and the way back from a grown forest to the reply. */
export class Graft {
  readonly spec: ForestSpec;
  /** For each end of the order, its index in the spec; -1 if the domain cannot or will not serve it. */
  readonly endIndexes: number[] = [];
  readonly #bench: Workbench;
  readonly #order: GraftOrder;
  readonly #disclosure: Disclosure;
  readonly #ends: ForestEnd[] = [];

  constructor(bench: Workbench, order: GraftOrder, disclosure: Disclosure) {
    const { land, rules, request } = bench;
    const { ted, terrain } = land;
    this.#bench = bench;
    this.#order = order;
    this.#disclosure = disclosure;
    for (const { leg, weights } of [...order.entries, ...order.exits]) {
      if (leg <= rules.passages.length && weights.length === rules.leafBounds.length) continue;
      throw new NoPathError('no-path', 'the graft order does not fit the request');
    }
    const starts = order.entries.map(({ node, ...entry }): ForestStart => {
      const vertex = ted.vertexOf(node);
      if (vertex !== undefined) return { ...entry, vertex };
      throw new NoPathError(node === request.source ? 'unknown-source' : 'no-path', `${node} is none of its nodes`);
    });
    const mayLeave = carries(ted.id, ted.policy.transit, order.sourceDomain);
    for (const exit of order.exits) {
      const peering = mayLeave ? land.peeringOf(exit) : undefined;
      const limits = exit.weights.map(withRoundingRoom);
      this.#addEnd(peering === undefined ? undefined : terrain.nodeCount + peering, {
        leg: exit.leg,
        limits,
        maxRank: exit.rank,
      });
    }
    const leaf = { leg: rules.passages.length, limits: rules.leafBounds.map(({ max }) => max), maxRank: Infinity };
    const pinned = order.pinned.map((route) => this.#pinnedWay(route));
    const senders = new Set(pinned.flatMap(({ arcs }) => arcs.map((arc) => terrain.graph.tail[arc])));
    for (const vertex of request.leaves.map((node) => ted.vertexOf(node))) {
      const wouldBud = vertex !== undefined && senders.has(vertex) && !terrain.canBud[vertex];
      this.#addEnd(wouldBud ? undefined : vertex, leaf);
    }
    for (const { start, arcs } of pinned) {
      const vertex = arcs.length > 0 ? terrain.graph.head[arcs[arcs.length - 1]] : starts[start].vertex;
      this.#addEnd(vertex, { ...leaf, limits: leaf.limits.map(() => Infinity) });
    }
    this.spec = { rules, starts, ends: this.#ends, pinned, alone: order.alone ?? false };
  }

  /** With nothing but pinned branches, the order only asks for their measures. */
  get isSettled(): boolean {
    return this.spec.ends.length === this.spec.pinned.length;
  }

  forest({ ways, slack }: Pick<Grown, 'ways' | 'slack'> = { ways: [], slack: 0 }): Forest {
    const { land, request } = this.#bench;
    const { rules, starts, ends, pinned } = this.spec;
    const fresh = ways.slice(0, ends.length - pinned.length).filter((way) => way !== undefined);
    const [leafValues, treeValues] = (['leaf', 'tree'] as const).map((scope) =>
      measuredMetrics(request, scope).map((metric) => arcValues(land.terrain, metric)),
    );
    const layers = rules.passages.length > 0 ? new Layers(land.terrain, rules) : undefined;
    const branch = (route: Route, { start, arcs }: Way): Branch => ({
      route,
      legs:
        layers &&
        Array.from({ length: layers.lastLeg + 1 }, (_, leg) =>
          layers.legAfter({ vertex: starts[start].vertex, leg }, arcs),
        ),
      values: leafValues.map((values) => sumOver(arcs, values)),
    });
    const branches = [
      ...pinned.map((way, index) => branch(this.#order.pinned[index], way)),
      ...fresh.map((way) =>
        branch(this.#disclosure.show(namedRouteOver(land, starts[way.start].vertex, way.arcs)), way),
      ),
    ];
    const used = new Set<number>();
    for (const way of [...fresh, ...pinned]) for (const arc of way.arcs) used.add(arc);
    return {
      name: land.ted.name,
      version: land.version,
      branches: land.ted.policy.disclosure === 'boundary' ? withWorstValues(land, branches) : branches,
      totals: treeValues.map((values) => sumOver([...used], values)),
      slack,
      unknown: sortLeaves(this.#bench).unknown,
      unbranching: areaBordersWithout(land, mayBranch(land.terrain, rules)),
      unbudding: areaBordersWithout(land, land.terrain.canBud),
    };
  }

  #addEnd(vertex: number | undefined, end: Omit<ForestEnd, 'vertex' | 'feeder'>): void {
    const feeder = this.#order.feeders?.[this.endIndexes.length] ?? -1;
    this.endIndexes.push(
      vertex === undefined ? -1 : this.#ends.push({ ...end, vertex, ...(feeder >= 0 && { feeder }) }) - 1,
    );
  }

  #pinnedWay(route: Route): Way {
    const start = this.#order.entries.findIndex(({ node }) => node === route[0].node);
    const arcs = this.#bench.land.arcsOf(this.#disclosure.open(route));
    if (start >= 0 && arcs) return { start, arcs };
    throw new NoPathError('no-path', 'a route that must stay runs over a link that it does not have');
  }
}
