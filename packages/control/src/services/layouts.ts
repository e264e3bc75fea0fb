import { type DomainId, endOf, type Layout, routeText, type Stretch, type TreeBorder } from '@hpce/root';
import { groupBy, obtain } from '@hpce/runtime';
import type { ServiceSpec } from '../model/service.ts';

type Way = readonly (Stretch & { readonly domain: DomainId })[];

/** What each domain must know of a tree: its own stretches and members, and which way traffic crosses each border. */
export function layoutsOf(
  { request, mesh, signalling }: ServiceSpec,
  root: string,
  ways: readonly Way[],
): Map<DomainId, Layout> {
  const [senders, receivers] = [new Set(mesh?.senders), new Set(mesh?.receivers)];
  const homes = new Map([[root, ways[0][0].domain]]);
  const crossings = new Map<
    string,
    { upstream: DomainId; downstream: DomainId; exit: string; entry: string; behind: string[] }
  >();
  for (const way of ways) {
    const last = way[way.length - 1];
    homes.set(endOf(last.route), last.domain);
    way.slice(1).forEach(({ domain, route: [{ node: entry }], from: exit = entry }, at) => {
      const crossing = obtain(crossings, entry, () => ({
        upstream: way[at].domain,
        downstream: domain,
        exit,
        entry,
        behind: [],
      }));
      crossing.behind.push(endOf(last.route));
    });
  }
  const count = (members: Iterable<string>, among: ReadonlySet<string>): number =>
    [...members].filter((member) => among.has(member)).length;
  const [allSenders, allReceivers] = [count(homes.keys(), senders), count(homes.keys(), receivers)];
  const borders = [...crossings.values()].flatMap(
    ({ upstream, downstream, exit, entry, behind }): (TreeBorder & { domain: DomainId })[] => {
      const [sending, receiving] = [count(behind, senders), count(behind, receivers)];
      return [
        { domain: upstream, near: exit, far: entry, hasSenders: sending > 0, hasReceivers: receiving > 0 },
        {
          domain: downstream,
          near: entry,
          far: exit,
          hasSenders: allSenders > sending,
          hasReceivers: allReceivers > receiving,
        },
      ];
    },
  );
  const stretches = new Map(ways.flat().map((stretch) => [`${stretch.domain} ${routeText(stretch.route)}`, stretch]));
  const { bandwidth = 0, affinities } = request.constraints;
  return new Map(
    [...groupBy(stretches.values(), ({ domain }) => domain)].map(([domain, own]) => {
      const here = (members: ReadonlySet<string>): string[] =>
        [...members].filter((member) => homes.get(member) === domain);
      const ends = {
        senders: here(senders),
        receivers: here(receivers),
        borders: borders.filter((border) => border.domain === domain),
      };
      return [domain, { stretches: own, ...ends, bandwidth, affinities, fastReroute: signalling?.fastReroute }];
    }),
  );
}
