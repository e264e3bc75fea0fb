import {
  asOf,
  type Booked,
  type Booking,
  type Directory,
  type DomainId,
  type Forest,
  type GraftOrder,
  NoPathError,
  type Offer,
  type PairOrder,
  type PairRequest,
  type PathRequest,
  RemoteDomain,
  type Route,
  type Vspt,
  type VsptOrder,
} from '@hpce/root';

type RemoteOptions = ConstructorParameters<typeof RemoteDomain>[0];

/** A child's answers, held against what every domain has announced. */
export class CheckedDomain extends RemoteDomain {
  readonly #domain: DomainId;
  readonly #directory: Directory;
  readonly #takesStrangers: boolean;

  /** A stranger is a domain that has not joined, and that a child reaches by itself. */
  constructor(options: RemoteOptions, directory: Directory, takesStrangers: boolean) {
    super(options);
    this.#domain = options.domain;
    this.#directory = directory;
    this.#takesStrangers = takesStrangers;
  }

  /** The offers from downstream have come through this child, so their consent to a link proves nothing. */
  override async vspt(request: PathRequest, order: VsptOrder): Promise<Vspt> {
    const { offers, losses } = await super.vspt(request, order);
    return { offers: offers.map((offer) => this.#agreed(offer)), losses };
  }

  override async graft(request: PathRequest, order: GraftOrder): Promise<Forest> {
    return this.#checked(await super.graft(request, order));
  }

  override async graftPair(pair: PairRequest, order: PairOrder): Promise<readonly [Forest, Forest]> {
    const [first, second] = await super.graftPair(pair, order);
    return [this.#checked(first), this.#checked(second)];
  }

  override async book(booking: Booking): Promise<Booked> {
    const booked = await super.book(booking);
    return { ...booked, troubles: booked.troubles.filter(({ domain }) => domain === this.#domain) };
  }

  #agreed(offer: Offer): Offer {
    const directory = this.#directory;
    const crossings = offer.crossings.filter(
      (crossing) =>
        directory.agrees(offer.domain, crossing) || (this.#takesStrangers && !directory.get(crossing.neighbour)),
    );
    return { ...offer, crossings };
  }

  #checked(forest: Forest): Forest {
    if (forest.branches.every(({ route }) => this.#staysHome(route))) return forest;
    throw new NoPathError('no-resources', 'its forest has a node or a link that is not its own');
  }

  /** Only a branch's last hop may be another's, over a link that both have announced. */
  #staysHome(route: Route): boolean {
    const [domain, directory] = [this.#domain, this.#directory];
    const isOwn = (address: string): boolean => directory.mayClaim(domain, address);
    return route.every(({ node: to, key }, at) => {
      if (key && !isOwn(key.pceId)) return false;
      if (isOwn(to)) return true;
      if (key || at === 0 || at < route.length - 1) return false;
      const neighbours = directory.ownersOf(to).filter((owner) => asOf(owner) !== asOf(domain));
      if (neighbours.length === 0) return this.#takesStrangers;
      return neighbours.some((neighbour) => directory.agrees(domain, { from: route[at - 1].node, to, neighbour }));
    });
  }
}
