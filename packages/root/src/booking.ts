import { groupBy, unique } from '@hpce/runtime';
import { askEach, type RootContext } from './federation.ts';
import type { DomainId } from './model/domain-tree.ts';
import type { Booked, Booking, Hold } from './model/hold.ts';
import type { Loss } from './model/offer.ts';
import { routeText } from './model/route.ts';
import { addressesOn, stretchesOf } from './stretches.ts';

async function tellEach(context: RootContext, bookings: ReadonlyMap<DomainId, Booking>): Promise<Booked> {
  const losses: Loss[] = [];
  const answers = await askEach(bookings, (domain, booking) => context.pceOf(domain).book(booking), losses);
  return {
    holders: losses.map(({ domain }) => domain),
    losses,
    troubles: [...answers.values()].flatMap(({ troubles }) => troubles),
  };
}

/** The owner books its own domain, and undoes the others if one refuses. */
async function placeHold(
  context: RootContext,
  { uses, holders, ...terms }: Hold,
  named: readonly DomainId[],
): Promise<Booked> {
  const addresses = addressesOn(uses.flatMap(({ routes }) => routes));
  const located = await context.locator.locate(addresses, named, terms.owner);
  const split = uses.map(({ routes }) => {
    const stretches = new Map(
      routes
        .flatMap((route) => stretchesOf(route, located))
        .map((each) => [`${each.domain} ${routeText(each.route)}`, each]),
    );
    return groupBy(stretches.values(), ({ domain }) => domain);
  });
  const used = unique(split.flatMap((byDomain) => [...byDomain.keys()])).filter((domain) => domain !== terms.owner);
  const partFor = (domain: DomainId): Booking => {
    const own = uses.map(({ bandwidth }, index) => ({ bandwidth, stretches: split[index].get(domain) ?? [] }));
    return { part: { ...terms, uses: used.includes(domain) ? own : [] } };
  };
  const told = await tellEach(
    context,
    new Map(unique([...used, ...holders]).map((domain) => [domain, partFor(domain)])),
  );
  const unplaced = addresses.every((address) => located.owners.has(address)) ? [] : located.losses;
  // A domain that only fails to let go of an old route does not stand in the way of a new one.
  const losses = told.losses.filter(({ domain }) => terms.force || split.at(-1)?.has(domain));
  return { holders: unique([...used, ...told.holders]), losses: [...losses, ...unplaced], troubles: told.troubles };
}

export function book(
  context: RootContext,
  { hold, refresh, notice }: Booking,
  named: readonly DomainId[],
): Promise<Booked> {
  if (hold) return placeHold(context, hold, named);
  if (refresh) {
    const known = [...context.directory.all().map(({ domain }) => domain), ...context.others, ...named];
    const swept = refresh.sweep ? known.filter((domain) => domain !== refresh.owner) : [];
    const all = [...swept.map((domain) => ({ domain, ids: [] })), ...refresh.held];
    return tellEach(context, new Map(all.map((held) => [held.domain, { refresh: { ...refresh, held: [held] } }])));
  }
  return tellEach(context, new Map(notice ? [[notice.owner, { notice }]] : []));
}
