import type { DomainId } from '../model/domain-tree.ts';
import { endOf, type Hop, type Route, routeText } from '../model/route.ts';

export interface Step {
  readonly from: string;
  readonly hop: Hop;
  /** The domain that answers for it. */
  readonly domain: DomainId;
  /** It is a link out of that domain. */
  readonly leaves: boolean;
}

/** A stretch of a route that one domain answers for, with the link out of it. */
export interface Piece {
  readonly domain: DomainId;
  readonly route: Route;
  readonly text: string;
  readonly leaves: boolean;
}

/** A tree of visible hops, in which the first way to reach a node stays. */
export class HopTree {
  readonly source: string;
  readonly #steps: Map<string, Step>;
  /** By node. The leaves behind a crossing share the pieces that lead to it. */
  readonly #pieces = new Map<string, readonly Piece[]>();

  constructor(source: string, steps: Iterable<[string, Step]> = []) {
    this.source = source;
    this.#steps = new Map(steps);
  }

  copy(): HopTree {
    return new HopTree(this.source, this.#steps);
  }

  has(node: string): boolean {
    return node === this.source || this.#steps.has(node);
  }

  stepInto(node: string): Step | undefined {
    return this.#steps.get(node);
  }

  /** Adds what follows the last node of `route` that the tree has. */
  add(route: Route, describe: (at: number) => Pick<Step, 'domain' | 'leaves'>): void {
    for (let at = route.findLastIndex(({ node }) => this.has(node)) + 1; at < route.length; at++) {
      if (!this.has(route[at].node))
        this.#steps.set(route[at].node, { from: route[at - 1].node, hop: route[at], ...describe(at) });
    }
  }

  stepsTo(node: string): Step[] {
    const steps: Step[] = [];
    for (let step = this.#steps.get(node); step; step = this.#steps.get(step.from)) steps.push(step);
    return steps.reverse();
  }

  routeTo(node: string): Route {
    return [{ node: this.source }, ...this.stepsTo(node).map(({ hop }) => hop)];
  }

  piecesTo(node: string): readonly Piece[] {
    const [known, last] = [this.#pieces.get(node), this.#steps.get(node)];
    if (known || !last) return known ?? [];
    const { domain, leaves } = last;
    const route = [last.hop];
    let start = last.from;
    for (let step = this.#steps.get(start); step?.domain === domain && !step.leaves; step = this.#steps.get(start)) {
      route.push(step.hop);
      start = step.from;
    }
    route.push({ node: start });
    route.reverse();
    const pieces = [...this.piecesTo(start), { domain, route, text: routeText(route), leaves }];
    this.#pieces.set(node, pieces);
    return pieces;
  }
}

/** The domains that a path passes, one after the other. */
export function domainsAlong(pieces: readonly Piece[], first: DomainId, last: DomainId): DomainId[] {
  return [first, ...pieces.map(({ domain }) => domain), last].filter((domain, at, all) => domain !== all[at - 1]);
}

export function borderNodesAlong(pieces: readonly Piece[]): string[] {
  return pieces.flatMap(({ route, leaves }, at) => {
    if (leaves) return [route[route.length - 2].node, endOf(route)];
    return at < pieces.length - 1 ? [endOf(route)] : [];
  });
}
