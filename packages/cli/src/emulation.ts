import { type ChildOptions, ROUTER_BUS_PCE } from '@hpce/child';
import type { StitchingCodePoints } from '@hpce/pcep';
import { busNameOf } from '@hpce/root';
import { type Element, type RouterDomain, type RouterLink, RouterNetwork } from '@hpce/router';
import { obtain } from '@hpce/runtime';
import type { Ted } from '@hpce/ted';
import { BusEndpoint, type Clock, InProcessBus } from '@hpce/transport';
import type { Cluster } from './cluster.ts';

export interface EmulationOptions {
  readonly codePoints?: StitchingCodePoints;
  readonly clock?: Clock;
  readonly onRsvp?: (from: string, to: string, bytes: Uint8Array) => void;
  readonly onStep?: () => void;
}

export const routerName = (vertex: number): string => `router${vertex + 1}`;

export function linksOf(ted: Ted): RouterLink[] {
  const { graph, te, igp, bandwidth, link, interfaceId, nodeCount } = ted.snapshot;
  const nodeAt = (vertex: number): string =>
    vertex < nodeCount ? ted.nodes[vertex].id : ted.peerings[vertex - nodeCount].to;
  return [...te.keys()]
    .filter((arc) => te[arc] < Infinity && nodeAt(graph.tail[arc]) !== nodeAt(graph.head[arc]))
    .map((arc) => ({
      ...{ from: nodeAt(graph.tail[arc]), to: nodeAt(graph.head[arc]), interface: interfaceId[arc], link: link[arc] },
      ...{ metric: te[arc], igpMetric: igp[arc], bandwidth: bandwidth[arc], lan: ted.lanOf(arc) },
      ...ted.addressesOf(arc),
    }));
}

/**
 * An emulated router for each node of a cluster's domains. Their PCEP runs on a bus of its own, which stands for the
 * operators' own networks: it carries their interiors, so the parent is not on it.
 */
export class Emulation {
  readonly bus = new InProcessBus();
  readonly #endpoints = new Map<string, Promise<BusEndpoint>>();
  #started: { readonly cluster: Cluster; readonly routers: RouterNetwork } | undefined;

  /** What a domain's child needs in order to take its routers. */
  childOptions(ted: Ted): Pick<ChildOptions, 'routerBus' | 'routers'> {
    return {
      routerBus: this.bus,
      routers: Object.fromEntries(ted.nodes.map(({ id }, vertex) => [routerName(vertex), id])),
    };
  }

  get routers(): RouterNetwork {
    if (!this.#started) throw new Error('The routers have not been started');
    return this.#started.routers;
  }

  /** Resolves once the PCEs are ready to command every router. */
  async start(cluster: Cluster, options: EmulationOptions = {}): Promise<void> {
    const domains = [...cluster.children].map(([ted, child]): RouterDomain => {
      const dial: RouterDomain['dial'] = async (node, dialOptions) => {
        const place = { cluster: busNameOf(ted.id), name: routerName(ted.vertexOf(node) ?? -1) };
        const endpoint = await obtain(this.#endpoints, `${ted.id} ${node}`, () => BusEndpoint.open(this.bus, place));
        return endpoint.dial(ROUTER_BUS_PCE, { ...dialOptions, timeoutMs: 60_000 });
      };
      return { id: ted.id, nodes: ted.nodes, links: linksOf(ted), pceIds: child.pceIds, dial };
    });
    const synchronised = [...cluster.children].map(
      ([{ nodes }, { pce }]) =>
        new Promise<void>((resolve) => {
          const ready = new Set<string>();
          const unsubscribe = pce.events.subscribe((event) => {
            if (event.type !== 'session' || event.state !== 'synchronised' || ready.add(event.peer).size < nodes.length)
              return;
            unsubscribe();
            resolve();
          });
        }),
    );
    this.#started = { cluster, routers: await RouterNetwork.start({ ...options, domains }) };
    await Promise.all(synchronised);
  }

  /** Tells the PCEs of a failure or a repair, as their IGPs would. A node's neighbours lose their links to it. */
  tell(element: Element, up: boolean): void {
    for (const [ted, { pce }] of this.#started?.cluster.children ?? []) {
      const links = (pce.topology?.links() ?? []).filter((link) =>
        'node' in element
          ? link.to === element.node && link.neighbour !== undefined
          : [link.from, link.to].every((end) => end === element.from || end === element.to) &&
            (element.interface === undefined || (link.from === element.from && link.interface === element.interface)),
      );
      const own = 'node' in element && ted.vertexOf(element.node) !== undefined ? [{ node: element.node, up }] : [];
      const changes = [...own, ...links.map(({ from, to, interface: id }) => ({ from, to, interface: id, up }))];
      if (changes.length > 0) pce.topology?.change(changes);
    }
  }

  /** Has the routers fail whatever an operator marks as down at a PCE, and restore it likewise. */
  followPces(): void {
    for (const [, { pce }] of this.#started?.cluster.children ?? []) {
      pce.topology?.changes.subscribe((change) => {
        if (change.up !== undefined) this.routers[change.up ? 'restore' : 'fail'](change);
      });
    }
  }

  async close(): Promise<void> {
    await this.#started?.routers.close();
    for (const endpoint of this.#endpoints.values()) (await endpoint).close();
    await this.bus.close();
  }
}
