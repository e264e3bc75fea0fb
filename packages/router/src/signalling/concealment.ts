import type { Igp } from '../igp.ts';
import { type Hop, type Route, routeFrom } from '../route.ts';
import type { ErrorSpec, Recorded } from '../rsvp/message.ts';
import type { Area } from '../topology.ts';
import type { Branch } from './state.ts';

/** A border router answers for the routers behind it. */
export function concealError(igp: Igp, error: ErrorSpec, listener: string): ErrorSpec {
  return igp.isSecret(error.node, listener) ? { ...error, node: igp.self.id } : error;
}

/** For a Path: the routers before this one are left out. */
export function concealUpstream(igp: Igp, rro: readonly Recorded[], listener: string): Recorded[] {
  return rro.filter((hop) => !('node' in hop && igp.isSecret(hop.node, listener)));
}

/** For a Resv: the key that came in the ERO stands for its segment (RFC 5553, 3.2). */
export function concealDownstream(igp: Igp, branch: Branch, listener: string): readonly Recorded[] {
  const { expanded, leaf, resv } = branch;
  const rro = resv?.rro ?? [];
  const isSecret = (hop: Recorded): boolean => 'node' in hop && igp.isSecret(hop.node, listener);
  if (!rro.some(isSecret)) return rro;
  const rest = rro.flatMap((hop): Recorded[] => {
    if (!('node' in hop) || !isSecret(hop)) return [hop];
    return hop.node === leaf || hop.node === expanded?.end ? [{ node: hop.node, flags: 0 }] : [];
  });
  return expanded ? [expanded.key, ...rest] : rest;
}

function hideStretches(area: Area, route: Route, issuer: string, user: object): Route {
  const isInner = (at: number): boolean =>
    at > 0 &&
    at < route.length &&
    !route[at].key &&
    area.nodes.has(route[at].node) &&
    area.nodes.has(route[at - 1].node);
  const hidden: Hop[] = [];
  let start = 0;
  route.forEach((hop, at) => {
    if (isInner(at) && isInner(at + 1)) return;
    const segment = (): Route => routeFrom(route.slice(0, at + 1), start);
    hidden.push(at - start > 1 ? { node: hop.node, key: area.keys.issue(issuer, segment(), user) } : hop);
    start = at;
  });
  return hidden;
}

/** Puts a key of this router in place of each stretch of an explicit route through an area that the message leaves. */
export function concealRoute(igp: Igp, route: Route, listener: string, user: object): Route {
  return igp.areas.reduce(
    (hops, area) => (area.nodes.has(listener) ? hops : hideStretches(area, hops, igp.self.id, user)),
    route,
  );
}
