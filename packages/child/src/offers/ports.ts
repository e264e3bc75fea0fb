import type { Crossing, DomainId, Inbound, Offer, Port } from '@hpce/root';
import { obtain } from '@hpce/runtime';
import type { Place } from '../tasks/layers.ts';
import { mayBranch, type Rules } from '../tasks/rules.ts';
import type { ExitCost, SurveyInput } from '../tasks/survey.ts';
import type { Landscape } from '../topology/landscape.ts';

type Role = 'entry' | 'exit' | 'any';

/** The ports of an offer in the making. A port's number is its index in `places`. */
export class Ports {
  readonly places: Place[] = [];
  readonly inbound: Inbound[] = [];
  readonly exits: SurveyInput['exits'][number][] = [];
  readonly branchLimited: boolean;
  readonly #land: Landscape;
  readonly #rules: Rules;
  readonly #mayBranch: Uint8Array;
  readonly #numbers = new Map<string, number>();
  readonly #exitPorts: number[] = [];
  readonly #ports: Port[] = [];

  constructor(land: Landscape, rules: Rules) {
    this.#land = land;
    this.#rules = rules;
    this.#mayBranch = mayBranch(land.terrain, rules);
    this.branchLimited = this.#mayBranch.includes(0) || land.terrain.canBud.includes(0);
  }

  get count(): number {
    return this.#ports.length;
  }

  get lastLeg(): number {
    return this.#rules.passages.length;
  }

  /** One node has a port for each role, so that a VSPT has no cycle. */
  at(vertex: number, leg: number, role: Role = 'any'): number {
    return obtain(this.#numbers, `${vertex} ${leg} ${role}`, () => {
      this.places.push({ vertex, leg });
      const singleExit = role !== 'entry' && !this.#mayBranch[vertex] && this.#land.boundary.has(vertex);
      const node = this.#land.nodeAt(vertex);
      return this.#ports.push(singleExit ? { node, leg, singleExit } : { node, leg }) - 1;
    });
  }

  /** A port that stands for no node. Add these last. */
  choice(): number {
    return this.#ports.push({ leg: this.lastLeg }) - 1;
  }

  /** The ports at which the chosen neighbours may come in. */
  addEntries(from: (neighbour: DomainId) => boolean, role: Role): number[] {
    const { bannedVertices, bannedArcs, passages } = this.#rules;
    const banned = new Set([...bannedArcs, ...this.#rules.noWayBack]);
    const first = this.inbound.length;
    this.#eachPeering((peering, vertex, leg) => {
      const { domain, from: own, to } = this.#land.ted.peerings[peering];
      if (!from(domain)) return;
      // The crossing is one hop, so nothing more may come before a strict waypoint.
      const overshoots = passages[leg]?.strict && own !== to && !passages[leg].vertices.includes(vertex);
      const closed = bannedVertices.includes(vertex) || this.#allBanned(vertex, to, banned);
      if (!overshoots && !closed) {
        this.inbound.push({ neighbour: domain, from: to, port: this.at(vertex, leg, role) });
      }
    });
    return [...new Set(this.inbound.slice(first).map(({ port }) => port))];
  }

  /** The ports from which links lead to the chosen neighbours. */
  addExits(to: (neighbour: DomainId) => boolean, role: Role): number[] {
    this.#eachPeering((peering, vertex, leg) => {
      const { domain, outbound } = this.#land.ted.peerings[peering];
      if (!outbound || !to(domain)) return;
      this.exits.push({ peering, leg });
      this.#exitPorts.push(this.at(vertex, leg, role));
    });
    return [...new Set(this.#exitPorts)];
  }

  crossings(costs: readonly ExitCost[]): Crossing[] {
    return costs.map(({ exit, leg, cost, weights }) => {
      const { peering } = this.exits[exit];
      const { srlgs } = this.#land.ted.peerings[peering];
      const { from, to, neighbour, link } = this.#land.crossingOf(peering);
      return { from, to, neighbour, link, leg, cost, weights, port: this.#exitPorts[exit], srlgs };
    });
  }

  /** An offer with the ports from `firstPort` on, and nothing between them yet. */
  offer(firstPort = 0): Offer {
    const { ted, version, reservations, terrain, boundary } = this.#land;
    const { id, name, policy } = ted;
    // A root keeps the costs between boundary nodes for all sources, but an overloaded node forwards only as the source.
    const dependsOnSource =
      this.#rules.hasOverloadedSource || [...terrain.overloaded].some((vertex) => boundary.has(vertex));
    const volatile = dependsOnSource || (reservations.haveBeenMade && this.#rules.needsBandwidth);
    const ports = this.#ports.slice(firstPort);
    return {
      domain: id,
      name,
      version,
      transit: policy.transit,
      ports,
      volatile,
      branchLimited: this.branchLimited,
      segments: [],
      crossings: [],
      inbound: [],
      targets: [],
      unknown: [],
    };
  }

  /** An excluded interface of ours is unknown to the neighbour, so the way in must close here. */
  #allBanned(vertex: number, to: string, banned: ReadonlySet<number>): boolean {
    const { ted, boundary, terrain } = this.#land;
    const parallel = (boundary.get(vertex) ?? []).filter((peering) => ted.peerings[peering].to === to);
    return parallel.every((peering) => banned.has(terrain.linkArcCount + peering));
  }

  #eachPeering(visit: (peering: number, vertex: number, leg: number) => void): void {
    for (const [vertex, peerings] of this.#land.boundary) {
      for (const peering of peerings) for (let leg = 0; leg <= this.lastLeg; leg++) visit(peering, vertex, leg);
    }
  }
}
