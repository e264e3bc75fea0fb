import { type Route, routeText } from '../route.ts';
import { inFamilyOf, Purpose, serviceOf } from '../rsvp/message.ts';
import type { Speaker } from '../signalling/speaker.ts';
import type { Branch, Task } from '../signalling/state.ts';
import { sessionFlags, type Terms } from './spec.ts';
import { Tunnel } from './tunnel.ts';

/** A P2P LSP that a router wants for itself. Orders with one key get one tunnel. */
export interface CarrierOrder {
  readonly key: string;
  readonly route: Route;
  readonly terms: Terms;
}

/** It reserves no bandwidth, and serves every LSP that needs this route. */
export function bypassOver(route: Route): CarrierOrder {
  const attribute = { setup: 7, holding: 0, flags: sessionFlags(false), name: 'bypass' };
  return { key: `bypass ${routeText(route)}`, route, terms: { attribute, purpose: Purpose.Carrier, rate: 0 } };
}

/** It has the bandwidth and the protection of the tree that it carries. */
export function adjacencyFor({ lsp, path }: Branch, route: Route): CarrierOrder {
  const { setup = 7, holding = 0, flags = 0 } = path.attribute ?? {};
  const attribute = { setup, holding, flags, name: `${serviceOf(lsp.name).slice(0, 240)}:adjacency` };
  const terms = { attribute, purpose: Purpose.Carrier, rate: path.rate, fastReroute: path.fastReroute };
  return { key: `adjacency ${lsp.key} ${routeText(route)}`, route, terms };
}

/** A router's bypass tunnels and forwarding adjacencies. Each goes with its last user. */
export class Carriers {
  readonly #speaker: Speaker;
  readonly #byKey = new Map<string, Tunnel>();
  readonly #keys = new Map<Tunnel, string>();

  constructor(speaker: Speaker) {
    this.#speaker = speaker;
  }

  use({ key, route, terms }: CarrierOrder, user: Task): Tunnel {
    let tunnel = this.#byKey.get(key);
    if (!tunnel) {
      const { id, tunnelIds } = this.#speaker;
      const end = route[route.length - 1].node;
      tunnel = new Tunnel(this.#speaker, { end, tunnelId: tunnelIds.take(), extendedId: inFamilyOf(id, end) });
      tunnel.apply({ terms, routes: new Map([[end, route]]) });
      this.#byKey.set(key, tunnel);
      this.#keys.set(tunnel, key);
    }
    return this.join(tunnel, user);
  }

  /** Also for an LSP that a PCE has set up, which outlives its users. */
  join(tunnel: Tunnel, user: Task): Tunnel {
    tunnel.users.add(user);
    return tunnel;
  }

  leave(tunnel: Tunnel, user: Task): void {
    tunnel.users.delete(user);
    const key = this.#keys.get(tunnel);
    if (key === undefined || tunnel.users.size > 0) return;
    this.#keys.delete(tunnel);
    this.#byKey.delete(key);
    tunnel.close();
    this.#speaker.tunnelIds.free(tunnel.session.tunnelId);
  }
}
