import type { Hop, Route, Stretch } from '@hpce/root';
import type { Landscape } from '../topology/landscape.ts';

/** The parts of a route that lie open in the domain. */
export function ownStretches(land: Landscape, route: Route): Stretch[] {
  if (route.length > 0 && !leavesDomain(land, [route])) return [{ route }];
  const stretches: { route: Hop[]; from?: string }[] = [];
  let isOpen = false;
  for (const [at, hop] of route.entries()) {
    const isOwn = land.ted.vertexOf(hop.node) !== undefined;
    const previous = route[at - 1]?.node;
    const follows: boolean = isOpen && !hop.key && (isOwn || land.arcsOf([{ node: previous }, hop]) !== undefined);
    if (follows) stretches[stretches.length - 1].route.push(hop);
    else if (isOwn) stretches.push({ route: [{ node: hop.node }], from: hop.key ? undefined : previous });
    isOpen = isOwn;
  }
  return stretches;
}

export function leavesDomain({ ted }: Landscape, routes: readonly Route[]): boolean {
  return routes.some((route) => route.some(({ node, key }) => key || ted.vertexOf(node) === undefined));
}

/** A loose route may leave or enter the domain at no boundary node. Hiding would then show the hop next to the gap. */
export function withoutLooseEnds(land: Landscape, route: Route): Route {
  const trim = (hops: Route): Hop[] => {
    let isOutside = false;
    return hops.filter(({ node }, at) => {
      const vertex = land.ted.vertexOf(node);
      if (isOutside && vertex !== undefined && !land.boundary.has(vertex) && at < hops.length - 1) return false;
      isOutside = vertex === undefined;
      return true;
    });
  };
  return trim(trim(route).reverse()).reverse();
}
