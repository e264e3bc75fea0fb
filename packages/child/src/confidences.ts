import { randomInt } from 'node:crypto';
import {
  type Answer,
  type Constraints,
  type Hop,
  hostLength,
  mapResources,
  type PathKey,
  type PathRequest,
  type Resource,
  type Route,
} from '@hpce/root';
import { withoutLooseEnds } from './bandwidth/own-stretches.ts';
import { hideRoute, openRoute } from './keys/hiding.ts';
import type { PathKeys } from './keys/path-keys.ts';
import type { Landscape } from './topology/landscape.ts';
import type { Secrets } from './topology/resolve.ts';

/** Takes the domain's interior out of its routers' requests before they leave, and puts it back into the answers. */
export class Confidences implements Secrets {
  readonly #land: () => Landscape;
  readonly #keys: PathKeys;
  readonly #withheld = new Map<number, Resource>();

  constructor(land: () => Landscape, keys: PathKeys) {
    this.#land = land;
    this.#keys = keys;
  }

  owns(key: PathKey): boolean {
    return this.#keys.owns(key);
  }

  segment(key: PathKey): Route | undefined {
    return this.#keys.segment(key);
  }

  withheld(token: number): Resource | undefined {
    return this.#withheld.get(token);
  }

  /** A router may name its domain's nodes by any of their addresses. Everything else goes by router ids. */
  withRouterIds(request: PathRequest): PathRequest {
    const { ted } = this.#land();
    const idOf = (address: string): string => ted.nodes[ted.vertexOfAddress(address) ?? -1]?.id ?? address;
    const routeOf = (route: Route): Route =>
      route
        .map((hop): Hop => ({ ...hop, node: idOf(hop.node) }))
        .filter(({ node }, at, all) => node !== all[at - 1]?.node);
    const oldLeaves = request.oldLeaves?.map((leaf) => ({ ...leaf, route: routeOf(leaf.route) }));
    return { ...request, source: idOf(request.source), leaves: request.leaves.map(idOf), oldLeaves };
  }

  async hide(routes: readonly Route[]): Promise<Route[]> {
    const land = this.#land();
    const hidden = routes.map((route) => hideRoute(withoutLooseEnds(land, route), land, this.#keys));
    await this.#keys.save();
    return hidden;
  }

  open(route: Route): Route {
    return openRoute(route, this.#keys);
  }

  /** Runs `work` on requests that hold nothing interior but their ends. */
  async guarding(
    requests: readonly PathRequest[],
    work: (requests: PathRequest[]) => Promise<readonly Answer[]>,
  ): Promise<Answer[]> {
    const tokens: number[] = [];
    const withhold = (resource: Resource): Resource => {
      if (!this.#isInterior(resource)) return resource;
      let token: number;
      do token = randomInt(1, 2 ** 32);
      while (this.#withheld.has(token));
      tokens.push(token);
      this.#withheld.set(token, resource);
      return { kind: 'withheld', domain: this.#land().ted.id, token };
    };
    const restore = (constraints: Constraints): Constraints =>
      mapResources(constraints, (resource) =>
        resource.kind === 'withheld' ? this.#withheld.get(resource.token) : resource,
      );
    const guard = async (request: PathRequest): Promise<PathRequest> => {
      const staying = (request.oldLeaves ?? []).filter(({ fate }) => fate !== 'remove');
      const routes = staying.length > 0 ? await this.hide(staying.map(({ route }) => route)) : [];
      const oldLeaves = staying.map(({ fate }, at) => ({ fate, route: routes[at] }));
      return { ...request, oldLeaves, constraints: mapResources(request.constraints, withhold) };
    };
    try {
      const answers = await work(await Promise.all(requests.map(guard)));
      return answers.map((answer) => ({ ...answer, unmet: answer.unmet && restore(answer.unmet) }));
    } finally {
      for (const token of tokens) this.#withheld.delete(token);
    }
  }

  #isInterior(resource: Resource): boolean {
    const isOwn = (address: string): boolean => this.#land().ted.vertexOfAddress(address) !== undefined;
    if (resource.kind === 'prefix') return resource.length === hostLength(resource.address) && isOwn(resource.address);
    if (resource.kind === 'unnumbered') return isOwn(resource.routerId);
    return resource.kind === 'link' && isOwn(resource.from) && isOwn(resource.to);
  }
}
