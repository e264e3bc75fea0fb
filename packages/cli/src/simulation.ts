import type { ServiceSpec, ServiceStatus } from '@hpce/control';
import type { Element, Trace } from '@hpce/router';
import type { Cluster } from './cluster.ts';
import type { Emulation } from './emulation.ts';

const POLL_MS = 10;
/** With the service up, this much silence ends a wait. */
const QUIET_MS = 150;
/** Otherwise it takes longer than a PCE waits before it acts on an LSP that is down. */
const GIVING_UP_MS = 2600;
const LONGEST_MS = 60_000;

export interface Stage {
  readonly name: 'set-up' | 'local repair' | 'global repair';
  /** Absent after local repair, of which the PCE has not yet heard. */
  readonly status?: ServiceStatus;
  /** By sender, what became of one packet. */
  readonly traces: ReadonlyMap<string, Trace>;
}

/** By sender, who should get one copy of its packets. */
export function audienceOf({
  request: { source, leaves },
  mesh,
  bidirectional,
}: ServiceSpec): Map<string, readonly string[]> {
  if (mesh)
    return new Map(mesh.senders.map((sender) => [sender, mesh.receivers.filter((receiver) => receiver !== sender)]));
  return new Map([[source, leaves], ...(bidirectional ? [[leaves[0], [source]] as const] : [])]);
}

/** One service at a cluster's parent, and its packets on the emulated routers. */
export class Simulation {
  readonly #cluster: Cluster;
  readonly #emulation: Emulation;
  #spec: ServiceSpec | undefined;

  constructor(cluster: Cluster, emulation: Emulation) {
    this.#cluster = cluster;
    this.#emulation = emulation;
  }

  /** Rejects with InvalidService. */
  async apply(spec: ServiceSpec): Promise<Stage> {
    await this.#cluster.parent?.pce.services.apply(spec);
    this.#spec = spec;
    return { name: 'set-up', status: await this.#settled(), traces: this.send() };
  }

  /** The packets go before any PCE has heard of the failure. */
  fail(elements: readonly Element[]): Stage {
    const { routers } = this.#emulation;
    for (const element of elements) routers.fail(element);
    routers.drain();
    return { name: 'local repair', traces: this.send() };
  }

  async repair(elements: readonly Element[]): Promise<Stage> {
    for (const element of elements) this.#emulation.tell(element, false);
    return { name: 'global repair', status: await this.#settled(), traces: this.send() };
  }

  send(): Map<string, Trace> {
    const spec = this.#spec;
    return new Map(
      spec
        ? [...audienceOf(spec).keys()].map((sender) => [sender, this.#emulation.routers.send(sender, spec.name)])
        : [],
    );
  }

  async #settled(): Promise<ServiceStatus | undefined> {
    const { parent, children } = this.#cluster;
    const name = this.#spec?.name ?? '';
    const start = performance.now();
    let heardAt = start;
    const hear = (): void => {
      heardAt = performance.now();
    };
    const subscriptions = [parent, ...children.values()].map((each) => each?.pce.events.subscribe(hear));
    for (let isDone = false; !isDone && performance.now() - start < LONGEST_MS; ) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      await parent?.pce.services.settled(name);
      if (!this.#emulation.routers.isIdle) hear();
      isDone = performance.now() - heardAt > (parent?.pce.services.get(name)?.state === 'up' ? QUIET_MS : GIVING_UP_MS);
    }
    for (const unsubscribe of subscriptions) unsubscribe?.();
    return parent?.pce.services.get(name);
  }
}
