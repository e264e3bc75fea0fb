import type { Located } from './locator.ts';
import type { DomainId } from './model/domain-tree.ts';
import type { Stretch } from './model/hold.ts';
import type { Hop, Route } from './model/route.ts';

export function addressesOn(routes: readonly Route[]): string[] {
  return routes.flat().flatMap(({ node, key }) => (key ? [node, key.pceId] : [node]));
}

/** A route domain by domain, as far as its hops are known. */
export function stretchesOf(route: Route, { owners }: Located): (Stretch & { readonly domain: DomainId })[] {
  const stretches: { domain: DomainId; route: Hop[]; from?: string }[] = [];
  let from: string | undefined;
  for (const [at, { node }] of route.entries()) {
    const next = route.at(at + 1);
    const here = owners.get(node) ?? [];
    const ahead = (next && owners.get(next.key?.pceId ?? next.node)) ?? [];
    const open = from === undefined ? stretches.at(-1) : undefined;
    const staying = here.find((owner) => ahead.includes(owner));
    const domain = staying ?? open?.domain ?? here.at(0);
    if (domain === undefined) break;
    if (open?.domain !== domain) stretches.push({ domain, route: [{ node }], from });
    if (!next || (next.key && staying === undefined)) break;
    stretches[stretches.length - 1].route.push(next);
    from = staying === undefined ? node : undefined;
  }
  return stretches;
}
