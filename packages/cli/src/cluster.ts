import { randomBytes } from 'node:crypto';
import { Child, type ChildOptions } from '@hpce/child';
import type { Pce } from '@hpce/control';
import { Parent } from '@hpce/parent';
import { PARENT_NAME, type PathService, type PceOptions, type Route } from '@hpce/root';
import { type Bus, type Endpoint, type Limits, type Log, type Pool, Workload } from '@hpce/runtime';
import type { Ted } from '@hpce/ted';
import { BusEndpoint, MemoryStore } from '@hpce/transport';
import { clientOver } from './client.ts';
import { bucketOrMemory, Resources } from './resources.ts';

export interface ClusterOptions extends Pick<PceOptions, 'defaults' | 'waitMs'> {
  readonly teds: readonly Ted[];
  readonly bus: Bus;
  readonly pool: Pool;
  readonly log: Log;
  readonly withParent: boolean;
  /** Where each PCE takes TCP, if it does: the parent is number 0, and the domains follow. */
  readonly listen?: (index: number) => Endpoint;
  readonly child?: (ted: Ted) => Partial<ChildOptions>;
  /** Before each child starts. */
  readonly onStarting?: (done: number, total: number) => void;
}

/** A cluster that does not listen serves only the command that started it. */
const ONE_USER: Partial<Limits> = { leaves: Infinity, computeMs: 2 ** 31 - 1 };

/** The parent is up before its children, so a child that keeps failing to join will never do so. */
const JOIN_ATTEMPTS = 3;

/** A parent and every domain's child in one process. They talk as they would apart. */
export class Cluster {
  readonly children = new Map<Ted, Child>();
  parent: Parent | undefined;
  readonly workloads = new Map<Pce, Workload>();
  /** Its own, so that several clusters can share a NATS server. */
  readonly #name = `lab-${randomBytes(6).toString('hex')}`;
  readonly #options: ClusterOptions;
  readonly #resources = new Resources();

  static async start(options: ClusterOptions): Promise<Cluster> {
    const cluster = new Cluster(options);
    await cluster.#open().catch(async (error: unknown) => {
      await cluster.close();
      throw error;
    });
    return cluster;
  }

  private constructor(options: ClusterOptions) {
    this.#options = options;
  }

  /** Asks the parent, or else the source's child. Either way every domain's interior stays hidden. */
  async client(): Promise<PathService> {
    const { bus, log } = this.#options;
    if (this.parent) {
      const endpoint = this.#resources.hold(await BusEndpoint.open(bus, { cluster: this.#name, name: 'client' }));
      return clientOver((options) => endpoint.dial(PARENT_NAME, options), log);
    }
    const serviceFor = (source: string): PathService => {
      const all = [...this.children];
      const [, child] = all.find(([ted]) => ted.vertexOf(source) !== undefined) ?? all[0];
      return child.computation.forOutsiders;
    };
    return {
      compute: (request) => serviceFor(request.source).compute(request),
      computePair: (pair) => serviceFor(pair.first.source).computePair(pair),
    };
  }

  /** Each domain's own PCE opens its keys. */
  expand(route: Route): Route {
    return [...this.children.values()].reduce((hops, child) => child.computation.confidences.open(hops), route);
  }

  async hide(routes: readonly Route[]): Promise<readonly Route[]> {
    let hidden = routes;
    for (const child of this.children.values()) hidden = await child.computation.confidences.hide(hidden);
    return hidden;
  }

  close(): Promise<void> {
    return this.#resources.close();
  }

  async #open(): Promise<void> {
    const { teds, bus, pool, log, withParent, listen, defaults, waitMs } = this.#options;
    const limits = listen ? {} : ONE_USER;
    const common = { bus: { bus, cluster: this.#name }, pool, log, defaults, waitMs };
    if (withParent) {
      const workload = new Workload(limits);
      this.parent = this.#resources.hold(
        await Parent.start({ ...common, workload, store: bucketOrMemory(bus, 'hpce-lab', log), listen: listen?.(0) }),
      );
      this.workloads.set(this.parent.pce, workload);
    }
    const peers = withParent ? [] : teds.map(({ id }) => ({ domain: id }));
    for (const [index, ted] of teds.entries()) {
      this.#options.onStarting?.(index, teds.length);
      const own = {
        ted,
        peers,
        workload: new Workload(limits),
        store: new MemoryStore(),
        listen: listen?.(index + 1),
        parent: withParent ? ('bus' as const) : undefined,
      };
      const child = this.#resources.hold(await Child.start({ ...common, ...own, ...this.#options.child?.(ted) }));
      this.children.set(ted, child);
      this.workloads.set(child.pce, own.workload);
    }
    await Promise.all([...this.children.values()].map((child) => child.ready(JOIN_ATTEMPTS)));
  }
}
