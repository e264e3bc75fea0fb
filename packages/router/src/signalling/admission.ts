import type { LinkReservation } from '../model.ts';
import { serviceOf } from '../rsvp/message.ts';
import type { Link } from '../topology.ts';
import type { Branch, Task } from './state.ts';

/** Rates travel as 32-bit floats, so a sum may be a little over what was meant to fill the link. */
const ROUNDING = 1 + 1e-6;

/** A shared-explicit reservation: it is as large as the largest of its branches. */
interface Share {
  readonly key: string;
  readonly link: Link;
  readonly service: string;
  /** How many branches hold each bandwidth. */
  readonly counts: Map<number, number>;
}

/** A link, or this router's port on a LAN, where each neighbour's copy counts. */
interface Port {
  readonly shares: Map<string, Share>;
  readonly waiting: Set<Branch>;
}

const sizeOf = (share: Share | undefined): number => Math.max(0, ...(share?.counts.keys() ?? []));

function shareKey({ lsp }: Branch, link: Link): string {
  return `${link.id} ${serviceOf(lsp.name)} ${lsp.purpose ? '' : lsp.sender}`;
}

/** The bandwidth of a router's outgoing links, in bits a second. */
export class Admission {
  readonly #ports = new Map<string, Port>();
  readonly #held = new Map<Branch, { readonly share: Share; readonly bandwidth: number }>();
  readonly #schedule: (task: Task) => void;

  constructor(schedule: (task: Task) => void) {
    this.#schedule = schedule;
  }

  /** If it does not fit, the branch is woken when something is given back. */
  fits(branch: Branch, link: Link, bandwidth: number): boolean {
    if (bandwidth === 0 || link.config.bandwidth === Infinity) return true;
    const { shares, waiting } = this.#port(link);
    const own = sizeOf(shares.get(shareKey(branch, link)));
    let total = bandwidth - own;
    for (const share of shares.values()) total += sizeOf(share);
    if (bandwidth <= own || total <= link.config.bandwidth * ROUNDING) return true;
    waiting.add(branch);
    return false;
  }

  hold(branch: Branch, link: Link, bandwidth: number): void {
    const held = this.#held.get(branch);
    if (held?.share.link === link && held.bandwidth === bandwidth) return;
    this.release(branch);
    if (bandwidth === 0) return;
    const { shares } = this.#port(link);
    const key = shareKey(branch, link);
    const share = shares.get(key) ?? { key, link, service: serviceOf(branch.lsp.name), counts: new Map() };
    shares.set(key, share);
    share.counts.set(bandwidth, (share.counts.get(bandwidth) ?? 0) + 1);
    this.#held.set(branch, { share, bandwidth });
  }

  release(branch: Branch): void {
    const held = this.#held.get(branch);
    if (!held) return;
    this.#held.delete(branch);
    const { share, bandwidth } = held;
    const rest = (share.counts.get(bandwidth) ?? 0) - 1;
    if (rest > 0) {
      share.counts.set(bandwidth, rest);
      return;
    }
    const { shares, waiting } = this.#port(share.link);
    share.counts.delete(bandwidth);
    if (share.counts.size === 0) shares.delete(share.key);
    for (const other of waiting) this.#schedule(other);
    waiting.clear();
  }

  list(): LinkReservation[] {
    return [...this.#ports.values()].flatMap(({ shares }) =>
      [...shares.values()].map((share) => ({
        to: share.link.to,
        interface: share.link.config.interface,
        service: share.service,
        bandwidth: sizeOf(share),
      })),
    );
  }

  #port({ id, config }: Link): Port {
    const key = config.lan === undefined ? id : `lan ${config.lan}`;
    const port = this.#ports.get(key) ?? { shares: new Map(), waiting: new Set() };
    this.#ports.set(key, port);
    return port;
  }
}
