import { obtain } from '@hpce/runtime';
import type { Blueprint } from './blueprint.ts';

/**
 * The members and borders of a domain's part of a tree, grouped by which are still joined to each other. `isCut` is asked
 * for each direction of each link.
 */
export function partsOf({ edges, ends }: Blueprint, isCut: (from: string, to: string) => boolean): string[][] {
  const neighbours = new Map<string, string[]>();
  for (const [a, b] of edges.filter(([from, to]) => !isCut(from, to) && !isCut(to, from))) {
    obtain(neighbours, a, () => []).push(b);
    obtain(neighbours, b, () => []).push(a);
  }
  const seen = new Set<string>();
  return [...ends.keys()].flatMap((first) => {
    if (seen.has(first)) return [];
    const part = new Set([first]);
    for (const place of part) {
      seen.add(place);
      for (const next of neighbours.get(place) ?? []) part.add(next);
    }
    // Sorted, so that the order does not show the way through the domain.
    return [[...part].flatMap((place) => ends.get(place) ?? []).sort()];
  });
}
