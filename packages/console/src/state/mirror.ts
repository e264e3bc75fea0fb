import type {
  DomainJson,
  EventJson,
  HealthJson,
  LinkJson,
  LspJson,
  NodeJson,
  Page,
  ServiceJson,
  SessionJson,
  WarningJson,
} from '@hpce/api';
import { type Client, messageOf } from '../client.ts';
import { type Interior, type Link, type NetNode, type Network, networkOf } from '../model/network.ts';

/** Events come in bursts. */
const GATHER_MS = 80;
const RETRY_MS = 2000;
/** Warnings and counts of messages change without an event. */
const POLL_MS = 10_000;
const MAX_NEWS = 40;

export interface View {
  readonly role: HealthJson['role'];
  readonly client: Client;
  /** Its network is not a real one. */
  readonly isInLab: boolean;
}

export interface News {
  readonly id: number;
  readonly at: number;
  readonly event: Extract<EventJson, { type: 'service' | 'session' }>;
}

export interface Snapshot {
  readonly network?: Network;
  readonly services?: Page<ServiceJson>;
  readonly lsps?: Page<LspJson>;
  readonly sessions?: Page<SessionJson>;
  /** Only an operator's view has them. */
  readonly warnings?: readonly WarningJson[];
  /** The newest first. */
  readonly news: readonly News[];
  /** Grows when a topology has changed. */
  readonly epoch: number;
  /** Why what is shown may be out of date. */
  readonly fault?: string;
}

export const NOTHING_YET: Snapshot = { news: [], epoch: 0 };

/** Keeps a copy of what one view shows: it opens the stream of events, reads the lists, and reads again what changes. */
export class Mirror {
  readonly #view: View;
  readonly #onChange: (snapshot: Snapshot) => void;
  readonly #abort = new AbortController();
  readonly #interiors = new Map<string, Interior>();
  readonly #poll = setInterval(() => this.refresh(), POLL_MS);
  #staleDomains = new Set<string>();
  #isChanged = false;
  #isWanted = false;
  #isReading = false;
  #isFollowing = false;
  #snapshot = NOTHING_YET;

  constructor(view: View, onChange: (snapshot: Snapshot) => void) {
    this.#view = view;
    this.#onChange = onChange;
    void this.#follow();
  }

  /** Reads the lists again, and the interiors of these domains. */
  refresh(...domains: string[]): void {
    for (const domain of domains) this.#staleDomains.add(domain);
    this.#isWanted = true;
    if (!this.#isReading) void this.#readWhileWanted();
  }

  /** Tells each domain that lists the link, as its IGP would. */
  async mark(element: Link | NetNode, up: boolean): Promise<void> {
    const [owners, change] =
      'arcs' in element
        ? [element.arcs.map(({ owner }) => owner), { from: element.a, to: element.b, up }]
        : [[element.domain], { node: element.id, up }];
    await Promise.all(
      [...new Set(owners)].map((owner) =>
        this.#clientOf(owner).call('POST', 'topology/changes', { changes: [change] }),
      ),
    );
    this.refresh(...owners);
  }

  close(): void {
    this.#abort.abort();
    clearInterval(this.#poll);
  }

  #clientOf(domain: string): Client {
    const { role, client } = this.#view;
    return role === 'lab' ? client.view(domain) : client;
  }

  #update(change: Partial<Snapshot>): void {
    this.#snapshot = { ...this.#snapshot, ...change };
    if (!this.#abort.signal.aborted) this.#onChange(this.#snapshot);
  }

  async #follow(): Promise<void> {
    const { signal } = this.#abort;
    const onOpen = (): void => {
      this.#isFollowing = true;
      this.#hear({ type: 'lost', count: 0 });
    };
    while (!signal.aborted) {
      const fault = await this.#view.client
        .follow(signal, onOpen, (event) => this.#hear(event))
        .then(() => 'the PCE does not answer', messageOf);
      this.#isFollowing = false;
      this.#update({ fault });
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }

  #hear(event: EventJson): void {
    const { news } = this.#snapshot;
    if (event.type === 'service' || (event.type === 'session' && event.state === 'down'))
      this.#update({ news: [{ id: (news[0]?.id ?? 0) + 1, at: Date.now(), event }, ...news].slice(0, MAX_NEWS) });
    if (event.type === 'topology') this.#staleDomains.add(`${event.domain}`);
    if (event.type === 'lost') for (const domain of this.#interiors.keys()) this.#staleDomains.add(domain);
    this.#isChanged ||= event.type === 'topology' || event.type === 'lost';
    this.refresh();
  }

  async #readWhileWanted(): Promise<void> {
    this.#isReading = true;
    while (this.#isWanted && this.#isFollowing && !this.#abort.signal.aborted) {
      await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
      const [stale, isChanged] = [this.#staleDomains, this.#isChanged];
      [this.#staleDomains, this.#isChanged, this.#isWanted] = [new Set(), false, false];
      try {
        const read = await this.#read(stale, isChanged);
        this.#update({
          ...read,
          epoch: this.#snapshot.epoch + Number(isChanged),
          ...(this.#isFollowing && { fault: undefined }),
        });
      } catch (error) {
        for (const domain of stale) this.#staleDomains.add(domain);
        [this.#isChanged, this.#isWanted] = [this.#isChanged || isChanged, true];
        this.#update({ fault: messageOf(error) });
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
    this.#isReading = false;
  }

  async #read(stale: ReadonlySet<string>, isChanged: boolean): Promise<Partial<Snapshot>> {
    const { role, client } = this.#view;
    const [services, lsps, sessions, warnings, network] = await Promise.all([
      client.call<Page<ServiceJson>>('GET', 'services'),
      client.call<Page<LspJson>>('GET', 'lsps'),
      client.call<Page<SessionJson>>('GET', 'sessions'),
      role === 'child' ? client.all<WarningJson>('topology/warnings') : undefined,
      isChanged || stale.size > 0 ? this.#readNetwork(stale) : this.#snapshot.network,
    ]);
    return { services, lsps, sessions, warnings, network };
  }

  async #readNetwork(stale: ReadonlySet<string>): Promise<Network> {
    const domains = await this.#view.client.all<DomainJson>('domains');
    const open = this.#view.role === 'parent' ? [] : domains.map(({ domain }) => `${domain}`);
    const readInterior = async (domain: string): Promise<void> => {
      const client = this.#clientOf(domain);
      const [nodes, links] = await Promise.all([
        client.all<NodeJson>('topology/nodes'),
        client.all<LinkJson>('topology/links'),
      ]);
      this.#interiors.set(domain, { nodes, links });
    };
    await Promise.all(open.filter((domain) => stale.has(domain) || !this.#interiors.has(domain)).map(readInterior));
    return networkOf(domains, this.#interiors);
  }
}
