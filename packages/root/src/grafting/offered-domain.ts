import { sum } from '@hpce/runtime';
import type { Forest, GraftOrder } from '../model/graft.ts';
import type { Offer } from '../model/offer.ts';
import { leafBounds, measuredMetrics, type PathRequest } from '../model/request.ts';
import { endOf, routeText } from '../model/route.ts';

/**
 * The forest of a domain whose PCE knows only RFC 5441: for each leaf, the best of the paths that it offered. What
 * these share is hidden, so the totals may count a link twice.
 */
export function graftFromOffer(offer: Offer, request: PathRequest, { entries, pinned }: GraftOrder): Forest {
  const priceOf = new Map(entries.map(({ node, price }) => [node, request.objective === 'spt' ? price : 0]));
  const paths = offer.segments
    .map((segment, index) => ({ ...segment, route: offer.routes?.[index] ?? [] }))
    .map((path) => ({ ...path, price: path.cost + (priceOf.get(path.route[0].node) ?? Infinity) }))
    .filter(({ price }) => price < Infinity)
    .sort((a, b) => a.price - b.price);
  const chosen = [
    ...pinned.flatMap((route) => paths.find((path) => routeText(path.route) === routeText(route)) ?? []),
    ...request.leaves.flatMap((leaf) => paths.find(({ route }) => endOf(route) === leaf) ?? []),
  ];
  const bounded = leafBounds(request).map(({ metric }) => metric);
  const valuesOf = ({ cost, weights }: (typeof paths)[number], scope: 'leaf' | 'tree'): number[] =>
    measuredMetrics(request, scope).map((metric) =>
      metric === request.metric ? cost : (weights[bounded.indexOf(metric)] ?? Number.NaN),
    );
  return {
    name: offer.name,
    version: offer.version,
    branches: chosen.map((path) => ({ route: path.route, values: valuesOf(path, 'leaf') })),
    totals: measuredMetrics(request, 'tree').map((_, index) =>
      sum(chosen.map((path) => valuesOf(path, 'tree')[index])),
    ),
    slack: chosen.length > 1 ? Infinity : 0,
    unknown: offer.unknown,
  };
}
