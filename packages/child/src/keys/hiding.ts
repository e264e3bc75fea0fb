import { type Hop, NoPathError, type Route } from '@hpce/root';
import type { Landscape } from '../topology/landscape.ts';
import type { PathKeys } from './path-keys.ts';

/**
 * Puts each stretch of a route inside the domain behind a key. A stretch ends at an area border node, since the next
 * area may reach that node too and the root must see it.
 */
export function hideRoute(route: Route, land: Landscape, keys: PathKeys): Route {
  const vertices = route.map(({ node }) => land.ted.vertexOf(node));
  const isInner = (at: number): boolean =>
    at < route.length && !route[at].key && vertices[at] !== undefined && vertices[at - 1] !== undefined;
  const hidden: Hop[] = [];
  let start = 0;
  route.forEach((hop, at) => {
    if (isInner(at) && isInner(at + 1) && !land.isAreaBorder(vertices[at] ?? -1)) return;
    // A spread would leave room to grow in an array that is kept for 40 minutes.
    const segment = (): Route => route.slice(start, at + 1).with(0, { node: route[start].node });
    hidden.push(isInner(at) ? { node: hop.node, key: keys.issue(segment()) } : hop);
    start = at;
  });
  return hidden;
}

/** Opens the domain's own keys, and leaves those of others. */
export function openRoute(route: Route, keys: PathKeys): Route {
  if (!route.some(({ key }) => key)) return route;
  return route.flatMap((hop, at) => {
    if (!hop.key || !keys.owns(hop.key)) return [hop];
    const segment = keys.segment(hop.key);
    if (segment && segment[0].node === route[at - 1]?.node && segment.at(-1)?.node === hop.node)
      return segment.slice(1);
    throw new NoPathError('key-unknown', `path key ${hop.key.key} of ${hop.key.pceId} is unknown or has expired`);
  });
}
