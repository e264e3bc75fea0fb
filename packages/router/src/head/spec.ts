import { hopText, type Route, routeText } from '../route.ts';
import { type RsvpObjects, SessionFlag } from '../rsvp/message.ts';

/** What every branch of one instance has in common. If any of it changes, a new instance is needed. */
export type Terms = Pick<RsvpObjects, 'attribute' | 'attributeFlags' | 'fastReroute' | 'purpose' | 'rate'>;

/** What can change in a Path while its LSP stays as it is. */
export type Pairing = Pick<RsvpObjects, 'association' | 'reverse'>;

export interface TunnelSpec {
  readonly terms: Terms;
  /** By leaf. Each starts with the head end. */
  readonly routes: ReadonlyMap<string, Route>;
  readonly nonAdjacent?: boolean;
}

export function sessionFlags(isProtected: boolean): number {
  const protection = isProtected ? SessionFlag.LocalProtection | SessionFlag.Node : 0;
  return SessionFlag.SharedExplicit | SessionFlag.RecordLabels | protection;
}

export const isSameRoute = (a: Route | undefined, b: Route | undefined): boolean =>
  routeText(a ?? []) === routeText(b ?? []);

export function hasSameTerms(a: TunnelSpec, b: TunnelSpec): boolean {
  return JSON.stringify(a.terms) === JSON.stringify(b.terms) && a.nonAdjacent === b.nonAdjacent;
}

export function hasSameRoutes(a: TunnelSpec, b: TunnelSpec): boolean {
  return (
    a.routes.size === b.routes.size && [...a.routes].every(([leaf, route]) => isSameRoute(route, b.routes.get(leaf)))
  );
}

/** How many hops two routes have in common at their start. */
export function commonLength(a: Route, b: Route): number {
  const differs = a.findIndex((hop, at) => at >= b.length || hopText(hop) !== hopText(b[at]));
  return differs < 0 ? a.length : differs;
}

/** A key may hide any node of its PCE's domain, so it counts as one place. */
const placesOn = (route: Route): string[] =>
  route.flatMap(({ node, key }) => (key ? [node, `key ${key.pceId}`] : [node]));

/**
 * Whether one leaf can move under a new sub-group. Beyond the router at which the two routes part, both must serve
 * this leaf alone: then that router switches from one to the other in one step, and no copy is lost or doubled.
 */
export function canMoveAlone(leaf: string, before: TunnelSpec, after: TunnelSpec): boolean {
  const [old, wanted] = [before.routes.get(leaf) ?? [], after.routes.get(leaf) ?? []];
  const common = commonLength(old, wanted);
  const tails = [...old.slice(common), ...wanted.slice(common)];
  if (tails.some(({ loose }) => loose)) return false;
  const own = new Set(placesOn(tails));
  return [...before.routes, ...after.routes].every(
    ([other, route]) => other === leaf || !placesOn(route).some((place) => own.has(place)),
  );
}
