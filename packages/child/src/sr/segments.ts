import type { Subobject } from '@hpce/pcep';
import { NoPathError, type PathRequest, type Route } from '@hpce/root';
import { inlinePool, type Pool } from '@hpce/runtime';
import type { Rules } from '../tasks/rules.ts';
import { pinnablePathTask, sidListTask } from '../tasks/segments.ts';
import type { Landscape } from '../topology/landscape.ts';
import { sidOf, subobjectOf } from './subobjects.ts';
import { TreeCache } from './tree-cache.ts';

/** Up to here, a list takes less time than the trip to a worker and back. */
const INLINE_ARCS = 2000;

/** A search that is cut short may miss the only path, so a request can lengthen this but not shorten it. */
const SEARCH_MS = 1000;

function refuse(reason: string): never {
  throw new NoPathError('no-path', reason);
}

function linkArcsOf(land: Landscape, route: Route): number[] {
  if (route.some(({ key }) => key)) refuse('a route with a path key cannot be written as SIDs');
  const outside = route.find(({ node }) => land.ted.vertexOf(node) === undefined);
  if (outside) refuse(`segment routing works inside one domain, and ${outside.node} is not in ${land.ted.name}`);
  const arcs = land.arcsOf(route) ?? refuse('the route uses a link that is down or unknown');
  const { linkArcCount, igp } = land.terrain;
  if (arcs.some((arc) => arc >= linkArcCount))
    refuse('segment routing works inside one domain, and the route leaves it');
  const down = arcs.findIndex((arc) => igp[arc] === Infinity);
  if (down >= 0) refuse(`the link from ${route[down].node} to ${route[down + 1].node} is down`);
  return arcs;
}

/** Segment routing inside one domain (RFC 8664): from routes to lists of SIDs, and back. */
export class Segments {
  readonly #land: () => Landscape;
  readonly #pool: Pool;
  /** By IGP metrics, so that they outlast a change to anything else. */
  readonly #trees = new WeakMap<Float64Array, TreeCache>();

  constructor(land: () => Landscape, pool: Pool) {
    this.#land = land;
    this.#pool = pool;
  }

  /** The shortest list of SIDs that pins the route. Throws NoPathError if none does. */
  async listFor(route: Route): Promise<Subobject[]> {
    const land = this.#land();
    const { graph, igp, nodeSid, adjacencySid, overloaded, linkArcCount } = land.terrain;
    const input = { network: { graph, igp, nodeSid, adjacencySid, overloaded }, arcs: linkArcsOf(land, route) };
    const list = await (linkArcCount > INLINE_ARCS ? this.#pool : inlinePool).run(sidListTask, input);
    if ('sids' in list) return list.sids.map((sid) => subobjectOf(land, sid));
    const [from, to] = route.slice(list.stuckAt);
    return refuse(
      `the link from ${from.node} to ${to.node} has no adjacency SID, and no node SID pins the route to it`,
    );
  }

  /**
   * The way that an SR ERO takes today; unless `pinned`, it is one of several. Undefined if the ERO is empty or holds
   * anything but SIDs, or if a SID is unknown or leads nowhere.
   */
  routeOf(source: string, ero: readonly Subobject[]): { route: Route; pinned: boolean } | undefined {
    const land = this.#land();
    const start = land.ted.vertexOfAddress(source);
    if (start === undefined || ero.length === 0) return undefined;
    const { graph, igp } = land.terrain;
    const arcs: number[] = [];
    let at = start;
    let pinned = true;
    for (const subobject of ero) {
      const sid = subobject.kind === 'sr' ? sidOf(land, at, subobject) : undefined;
      if (!sid) return undefined;
      if (sid.kind === 'adjacency') {
        if (igp[sid.arc] === Infinity) return undefined;
        arcs.push(sid.arc);
        at = graph.head[sid.arc];
      } else {
        const way = this.#treesOf(land).from(at).wayTo(sid.vertex);
        if (!way) return undefined;
        for (const arc of way.arcs) arcs.push(arc);
        pinned &&= way.only;
        at = sid.vertex;
      }
    }
    return { route: land.routeOver(start, arcs), pinned };
  }

  /**
   * The cheapest loop-free route to the first leaf that meets the rules and that `depth` SIDs pin; the best found, if
   * the budget runs out. Undefined for a strict waypoint, or one that is a hidden segment of several links.
   */
  async within(request: PathRequest, rules: Rules, depth: number): Promise<Route | undefined> {
    const land = this.#land();
    const [source, target] = [request.source, ...request.leaves.slice(0, 1)].map((node) =>
      land.ted.vertexOfAddress(node),
    );
    if (source === undefined || target === undefined) return undefined;
    const budgetMs = Math.max(request.budgetMs ?? 0, SEARCH_MS);
    const arcs = await this.#pool.run(pinnablePathTask, {
      terrain: land.terrain,
      rules,
      source,
      target,
      depth,
      budgetMs,
    });
    return arcs && land.routeOver(source, arcs);
  }

  #treesOf(land: Landscape): TreeCache {
    const kept = this.#trees.get(land.terrain.igp);
    const trees = kept?.network.overloaded === land.terrain.overloaded ? kept : new TreeCache(land.terrain);
    this.#trees.set(land.terrain.igp, trees);
    return trees;
  }
}
