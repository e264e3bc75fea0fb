import { hash } from 'node:crypto';
import { type Hop, type LinkName, type Route, recordCodec } from '@hpce/root';
import type { Log, Store } from '@hpce/runtime';

const PREFIX = 'peerings.';

/** A link from one other domain into the next. */
export interface ForeignPeering {
  readonly from: string;
  /** With its `linkName`. */
  readonly hop: Hop;
}

const codec = recordCodec<ForeignPeering>('ForeignPeering', 1);

const wayOf = (from: string, { node, link }: Hop): string => `${from} ${link} ${node}`;
const unnumbered = (from: string, interfaceId: number | undefined, to: string): string =>
  `${from}%${interfaceId} ${to}`;

function nameText({ from, hop: { node, linkName } }: ForeignPeering): string {
  return linkName?.remoteAddress ?? linkName?.localAddress ?? unnumbered(from, linkName?.interfaceId, node);
}

/**
 * The interfaces of the other domains' peerings that this domain's routers have had in an ERO. They are stored, because
 * the routers report those EROs back for as long as the LSPs live.
 */
export class ForeignPeerings {
  readonly #store: Store;
  readonly #log: Log;
  readonly #byWay = new Map<string, ForeignPeering>();
  readonly #byName = new Map<string, ForeignPeering>();

  constructor(store: Store, log: Log) {
    this.#store = store;
    this.#log = log;
  }

  async load(): Promise<void> {
    const records = (await this.#store.list(PREFIX)).sort((a, b) => a.revision - b.revision);
    for (const record of records) this.#enter(codec.read(record));
  }

  /** Takes note of the hops that come with a link's name. */
  learn(route: Route): void {
    for (const [at, hop] of route.entries()) {
      if (!hop.linkName || at === 0) continue;
      const peering = { from: route[at - 1].node, hop };
      const [name, known] = [nameText(peering), this.#byWay.get(wayOf(peering.from, hop))];
      if (known && known === this.#byName.get(name)) continue;
      this.#enter(peering);
      this.#store
        .put(PREFIX + hash('sha256', name, 'base64url'), codec.encode(peering))
        .catch((err: unknown) => this.#log.error({ err }, "another domain's peering could not be stored"));
    }
  }

  nameOf(from: string, hop: Hop): LinkName | undefined {
    return hop.linkName ?? this.#byWay.get(wayOf(from, hop))?.hop.linkName;
  }

  /** The node that has this address on a peering. */
  nodeOf(address: string): string | undefined {
    const { from, hop } = this.#byName.get(address) ?? {};
    return hop?.linkName?.remoteAddress === address ? hop.node : from;
  }

  /** The hop between two nodes that one of these addresses, or this interface id at `from`, names. */
  hopNamed(from: string, to: string, addresses: readonly string[], interfaceId: number | undefined): Hop | undefined {
    const names = interfaceId === undefined ? addresses : [...addresses, unnumbered(from, interfaceId, to)];
    const { hop } =
      names.map((name) => this.#byName.get(name)).find((each) => each?.from === from && each.hop.node === to) ?? {};
    return hop && (hop.link === undefined ? { node: to } : { node: to, link: hop.link });
  }

  #enter(peering: ForeignPeering): void {
    this.#byWay.set(wayOf(peering.from, peering.hop), peering);
    this.#byName.set(nameText(peering), peering);
  }
}
