import { obtain } from '@hpce/runtime';
import type { Market } from '../crossings/search.ts';
import type { Site } from '../grafting/measure.ts';
import type { Standing } from '../grafting/standing.ts';
import type { Exclusion } from '../model/constraints.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { PathRequest } from '../model/request.ts';
import { summaryMarket } from '../procedures.ts';

/** What one attempt lays on a tree beyond its request. */
export interface Restriction {
  /** Domains that it may not use, whatever else is tried. */
  readonly barred?: readonly DomainId[];
  /** Crossings and domains that it may not use. */
  readonly banned: readonly string[];
  /** The only crossings that it may use. */
  readonly only?: readonly string[];
  readonly exclude: readonly Exclusion[];
  /** Parts of the other tree. They steer only the choice of crossings, since a domain may yet move both trees. */
  readonly around?: readonly Exclusion[];
  /** Leaves that are exposed already, so that what more they share must not stand in the way of others. */
  readonly waived?: readonly string[];
  readonly surcharges?: PathRequest['surcharges'];
}

export const UNRESTRICTED: Restriction = { banned: [], exclude: [] };

export function excluding(site: Site, more: readonly Exclusion[]): Site {
  const { request } = site;
  const exclude = [...(request.constraints.exclude ?? []), ...more];
  return more.length > 0
    ? { ...site, request: { ...request, constraints: { ...request.constraints, exclude } } }
    : site;
}

/** For a shortest-path tree a domain may offer entries that name no leaf, but ways are kept apart leaf by leaf. */
async function marketNamingLeaves(site: Site, domains: readonly DomainId[]): Promise<Market> {
  const market = await summaryMarket(site, domains);
  const vague = market.offers
    .filter(({ targets }) => targets.some(({ leaves }) => leaves.length === 0))
    .map(({ domain }) => domain);
  if (vague.length === 0) return market;
  const { offers, losses } = await summaryMarket({ ...site, request: { ...site.request, objective: 'mct' } }, vague);
  return {
    ...market,
    offers: [...market.offers.filter(({ domain }) => !vague.includes(domain)), ...offers],
    losses: [...market.losses, ...losses],
  };
}

/** One of the two trees of a pair, and the domains that it may use. */
export class Side {
  readonly site: Site;
  readonly standing: Standing;
  readonly #domains: readonly DomainId[];
  readonly #markets = new Map<string, Promise<Market>>();

  constructor(site: Site, standing: Standing, domains: readonly DomainId[]) {
    this.site = site;
    this.standing = standing;
    this.#domains = standing.isBare ? domains : [];
  }

  siteUnder({ exclude, surcharges = this.site.request.surcharges }: Restriction): Site {
    return excluding({ ...this.site, request: { ...this.site.request, surcharges } }, exclude);
  }

  marketUnder(restriction: Restriction): Promise<Market> {
    const { exclude, around = [], surcharges } = restriction;
    return obtain(this.#markets, JSON.stringify([exclude, around, surcharges]), () =>
      marketNamingLeaves(excluding(this.siteUnder(restriction), around), this.#domains),
    );
  }
}
