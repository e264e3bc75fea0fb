import type { DomainId } from './domain-tree.ts';
import type { Loss } from './offer.ts';
import type { Route } from './route.ts';

/** A route's way through one domain, with the link out of it. */
export interface Stretch {
  readonly route: Route;
  /** The neighbour's node from which it comes in. */
  readonly from?: string;
}

interface HoldTerms {
  /** The domain of the LSP's router, which alone changes the hold. */
  readonly owner: DomainId;
  readonly id: string;
  /** Holds with the same share count once on a link, as the instances of one LSP do (RFC 3209, 2.5). */
  readonly share: string;
  /** Grows with each change. */
  readonly sequence: number;
  /** A router has set the LSP up already, so it is booked whether or not it fits. */
  readonly force: boolean;
  /** The owner can move the LSP. */
  readonly movable: boolean;
}

/** All that an LSP needs in other domains. Its last use is the one that is to stay; with none it is released. */
export interface Hold extends HoldTerms {
  readonly uses: readonly { readonly bandwidth: number; readonly routes: readonly Route[] }[];
  /** The domains that may have an earlier form of it. */
  readonly holders: readonly DomainId[];
}

/** One domain's part of a hold. */
export interface HoldPart extends HoldTerms {
  readonly uses: readonly { readonly bandwidth: number; readonly stretches: readonly Stretch[] }[];
}

/** How a hold fares in a domain. With no reason, all is well again. */
export interface Trouble {
  readonly domain: DomainId;
  readonly id: string;
  /** 0 if the domain does not have it. */
  readonly sequence: number;
  readonly reason?: string;
}

/** One of its fields is set. A root passes each on to the domains concerned. */
export interface Booking {
  readonly hold?: Hold;
  readonly part?: HoldPart;
  /** Holds lapse unless their owner names them now and then. */
  readonly refresh?: {
    readonly owner: DomainId;
    readonly held: readonly { readonly domain: DomainId; readonly ids: readonly string[] }[];
    /** Makes `held` the whole list: every domain releases the owner's other holds up to this sequence, but those spared. */
    readonly sweep?: { readonly sequence: number; readonly spared: readonly string[] };
  };
  readonly notice?: { readonly owner: DomainId; readonly troubles: readonly Trouble[] };
}

export interface Booked {
  /** The domains that may now have a part of the hold. */
  readonly holders: readonly DomainId[];
  readonly losses: readonly Loss[];
  readonly troubles: readonly Trouble[];
}

export const NOTHING_BOOKED: Booked = { holders: [], losses: [], troubles: [] };

export interface Broker {
  book(booking: Booking): Promise<Booked>;
}

/** The domains in whose name a booking is made. */
export function speakersIn({ hold, part, refresh, notice }: Booking): DomainId[] {
  const owners = [hold, part, refresh].flatMap((each) => each?.owner ?? []);
  return [...owners, ...(notice?.troubles.map(({ domain }) => domain) ?? [])];
}
