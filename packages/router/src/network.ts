import { DEFAULT_CODE_POINTS, type StitchingCodePoints } from '@hpce/pcep';
import { type Cancel, type Clock, systemClock } from '@hpce/transport';
import { type Datagram, Fabric } from './fabric.ts';
import { trace } from './forwarding/trace.ts';
import { Igp } from './igp.ts';
import type { Element, RouterDomain, RouterView, Trace } from './model.ts';
import { Router } from './router.ts';
import { REFRESH_MS } from './signalling/state.ts';
import { Topology, UnknownElementError } from './topology.ts';

/** One timer serves all routers. They refresh in this many turns, so that they are not all in step. */
const REFRESH_TURNS = 6;
/** So many dial at once, which a listener's backlog can hold. */
const DIALS_AT_ONCE = 64;

export interface RouterNetworkOptions {
  readonly domains: readonly RouterDomain[];
  readonly codePoints?: StitchingCodePoints;
  /** For soft state. PCEP sessions keep real time. */
  readonly clock?: Clock;
  /** Sees each RSVP message as it arrives. */
  onRsvp?(from: string, to: string, bytes: Uint8Array): void;
  /** Called after a router has handled an RSVP message, a PCInitiate or a PCUpd. */
  onStep?(): void;
  /** For tests of soft state: true loses the message. */
  loses?(from: string, to: string, bytes: Uint8Array): boolean;
}

/** Emulated routers, and the links between them. */
export class RouterNetwork {
  readonly #options: RouterNetworkOptions;
  readonly #clock: Clock;
  readonly #topology: Topology;
  readonly #fabric = new Fabric((datagram) => this.#deliver(datagram));
  readonly #routers = new Map<string, Router>();
  #made = 0;
  #cancelTimer: Cancel | undefined;
  #isClosed = false;

  /** Resolves once every router has synchronised with its PCE, and rejects if one cannot reach it. */
  static async start(options: RouterNetworkOptions): Promise<RouterNetwork> {
    const network = new RouterNetwork(options);
    const routers = [...network.#routers.values()];
    for (let at = 0; at < routers.length; at += DIALS_AT_ONCE) {
      const failures = await Promise.all(routers.slice(at, at + DIALS_AT_ONCE).map((router) => router.start()));
      const failed = failures.findIndex((failure) => failure !== undefined);
      if (failed < 0) continue;
      network.close();
      throw new Error(`Router ${routers[at + failed].id} cannot reach its PCE: ${failures[failed]}`);
    }
    network.#refreshLater(0);
    return network;
  }

  private constructor(options: RouterNetworkOptions) {
    this.#options = options;
    this.#clock = options.clock ?? systemClock;
    this.#topology = new Topology(options.domains);
    for (const id of this.#topology.nodeIds) this.#install(id);
  }

  /** No RSVP message is on its way, no report is due, and no router waits for a key's expansion. */
  get isIdle(): boolean {
    return this.#fabric.isIdle && ![...this.#routers.values()].some(({ isWaiting }) => isWaiting);
  }

  /** Delivers every RSVP message that is queued, and all that follow from them. */
  drain(): void {
    this.#fabric.drain();
  }

  /** Throws UnknownElementError. A router that has failed is an empty one. */
  router(id: string): RouterView {
    return this.#router(id);
  }

  /** Throws UnknownElementError. */
  fail(element: Element): void {
    const hearers = this.#topology.set(element, false);
    if ('node' in element) {
      this.#router(element.node).stop('the router failed');
      this.#install(element.node);
    }
    for (const id of hearers) this.#routers.get(id)?.topologyChanged();
  }

  /** Throws UnknownElementError. A node comes back with no state, and dials its PCE. */
  restore(element: Element): void {
    const wasDown = 'node' in element && this.#topology.failedNodes.has(element.node);
    const hearers = this.#topology.set(element, true);
    if (wasDown && !this.#isClosed) void this.#router(element.node).start();
    for (const id of hearers) this.#routers.get(id)?.topologyChanged();
  }

  /** One packet of the service from the node's own sender. */
  send(node: string, service: string): Trace {
    return trace((id) => this.#router(id), node, service);
  }

  /** Queues any bytes as an RSVP message from one router to another. */
  inject(from: string, to: string, bytes: Uint8Array): void {
    this.#router(to);
    const [link] = [...this.#topology.between(from, to), ...this.#topology.between(to, from)];
    this.#fabric.send({ from, to, bytes, link });
  }

  /** Every label, reservation, RSVP state, LSP, association and path key that some router has, in words. */
  leftovers(): string[] {
    return [...this.#routers.values()].flatMap((router) => router.leftovers().map((words) => `${router.id}: ${words}`));
  }

  close(): void {
    this.#isClosed = true;
    this.#cancelTimer?.();
    this.#fabric.close();
    for (const router of this.#routers.values()) router.stop();
  }

  #router(id: string): Router {
    const router = this.#routers.get(id);
    if (!router) throw new UnknownElementError(`The network has no node ${id}`);
    return router;
  }

  /** Routers start their labels far apart, so that a label used at the wrong router matches nothing. */
  #install(id: string): void {
    const areas = this.#topology.areasOf(id);
    const node = areas[0].nodes.get(id);
    if (!node) return;
    const router = new Router({
      igp: new Igp(node, areas, this.#topology.linksFrom(id)),
      clock: this.#clock,
      codePoints: this.#options.codePoints ?? DEFAULT_CODE_POINTS,
      fabric: this.#fabric,
      firstLabel: 100 * (1 + (this.#made++ % 10_000)),
      onCommand: () => this.#options.onStep?.(),
    });
    this.#routers.set(id, router);
  }

  #deliver(datagram: Datagram): void {
    const { from, to, bytes, link } = datagram;
    const { onRsvp, onStep, loses } = this.#options;
    const { failedNodes } = this.#topology;
    const router = this.#routers.get(to);
    if (!router || link?.isUp === false || failedNodes.has(to) || failedNodes.has(from) || loses?.(from, to, bytes))
      return;
    onRsvp?.(from, to, bytes);
    router.receive(datagram);
    onStep?.();
  }

  /** The refreshes are delivered at once, so that state survives a clock that a test moves in one leap. */
  #refreshLater(turn: number): void {
    this.#cancelTimer = this.#clock.after(REFRESH_MS / REFRESH_TURNS, () => {
      this.#refreshLater((turn + 1) % REFRESH_TURNS);
      for (const [at, router] of [...this.#routers.values()].entries())
        if (at % REFRESH_TURNS === turn) router.refresh();
      this.drain();
    });
  }
}
