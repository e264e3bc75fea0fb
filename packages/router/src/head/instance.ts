import { type Route, routeFrom } from '../route.ts';
import { type ErrorSpec, hasCode, isTree, RsvpError, type RsvpSession, RsvpType } from '../rsvp/message.ts';
import type { Speaker } from '../signalling/speaker.ts';
import { type Branch, errorOf, isReserved, type Origin, type Task } from '../signalling/state.ts';
import { Counter } from './counter.ts';
import { canMoveAlone, commonLength, isSameRoute, type Pairing, type TunnelSpec } from './spec.ts';

export type LeafState = 'up' | 'down' | 'going-up';

interface Leg {
  readonly route: Route;
  /** Undefined while it waits for its carrier. */
  branch?: Branch;
  /** For non-adjacent signalling: the branch that takes its traffic as far as hop `fork` of its route. */
  via?: { readonly carrier: Branch; readonly fork: number };
}

export interface InstanceOwner extends Task {
  readonly session: RsvpSession;
  readonly pairing: Pairing;
}

/** One LSP-id of a tunnel at its head end, with a branch for each leaf. */
export class Instance implements Origin {
  readonly lspId: number;
  spec: TunnelSpec;
  /** Some router has repaired it locally. */
  notice: ErrorSpec | undefined;
  /** What the far end has said of the reverse LSP. */
  reverseError: ErrorSpec | undefined;
  readonly #speaker: Speaker;
  readonly #owner: InstanceOwner;
  readonly #legs = new Map<string, Leg>();
  /** Branches that were moved or pruned, and that go once nothing needs them. */
  readonly #retiring = new Set<Branch>();
  readonly #carrierOf = new Map<Branch, Branch>();
  readonly #subGroups = new Counter(1, 0xffff);

  constructor(speaker: Speaker, owner: InstanceOwner, lspId: number, spec: TunnelSpec) {
    this.#speaker = speaker;
    this.#owner = owner;
    this.lspId = lspId;
    this.spec = spec;
    this.become(spec);
  }

  /** The oldest first. */
  get branches(): Branch[] {
    return [...this.#retiring, ...[...this.#legs.values()].flatMap(({ branch }) => branch ?? [])];
  }

  get isCarrying(): boolean {
    return this.branches.some((branch) => this.#works(branch));
  }

  get isSettling(): boolean {
    for (const leaf of this.#legs.keys()) if (this.stateOf(leaf) === 'going-up') return true;
    return false;
  }

  get error(): ErrorSpec | undefined {
    for (const { branch } of this.#legs.values()) if (branch && errorOf(branch)) return errorOf(branch);
    return undefined;
  }

  stateOf(leaf: string): LeafState {
    const leg = this.#legs.get(leaf);
    if (leg?.branch && this.#works(leg.branch)) return 'up';
    return !leg || (leg.branch && errorOf(leg.branch)) ? 'down' : 'going-up';
  }

  /** The leaves that get its traffic. */
  served(): string[] {
    return this.branches.filter((branch) => this.#works(branch)).map(({ leaf }) => leaf);
  }

  /** Whether grafts, prunes and at most one new sub-group lead to these routes without harm to any leaf. */
  canBecome(spec: TunnelSpec): boolean {
    const served = new Set(this.served());
    const moved = [...spec.routes].filter(
      ([leaf, route]) => served.has(leaf) && !isSameRoute(route, this.spec.routes.get(leaf)),
    );
    if (this.notice || this.#retiring.size > 0 || moved.length > 1) return false;
    return moved.every(([leaf]) => canMoveAlone(leaf, this.spec, spec));
  }

  /** A leaf that is down is signalled again, even if its route is the same. */
  become(spec: TunnelSpec): void {
    this.spec = spec;
    for (const [leaf, { route, branch }] of this.#legs) {
      if (isSameRoute(route, spec.routes.get(leaf)) && this.stateOf(leaf) !== 'down') continue;
      this.#legs.delete(leaf);
      if (branch) this.#retiring.add(branch);
    }
    this.#sweep();
    for (const [leaf, route] of spec.routes) {
      if (this.#legs.has(leaf)) continue;
      const leg: Leg = { route, via: this.#carrierFor(route) };
      this.#legs.set(leaf, leg);
      if (!leg.via) this.#signal(leaf, leg);
    }
    this.#speaker.schedule(this);
  }

  pair(pairing: Pairing): void {
    for (const branch of this.branches) {
      branch.path = { ...branch.path, association: pairing.association, reverse: pairing.reverse };
      this.#speaker.schedule(branch);
    }
  }

  hear(notice: ErrorSpec): void {
    if (hasCode(notice, RsvpError.ReverseLspFailure)) this.reverseError = notice;
    else this.notice = notice;
    this.#speaker.schedule(this);
  }

  update(): void {
    if (this.spec.nonAdjacent) for (const [leaf, leg] of this.#legs) this.#followCarrier(leaf, leg);
    this.#sweep();
    this.#speaker.schedule(this.#owner);
  }

  close(): void {
    for (const branch of this.branches) this.#speaker.remove(branch);
    this.#legs.clear();
    this.#retiring.clear();
  }

  #works(branch: Branch): boolean {
    const carrier = this.#carrierOf.get(branch);
    return isReserved(branch) && (!carrier || isReserved(carrier));
  }

  /** The routers on the way to the fork would not know of the branch, so they could not protect it. */
  #carrierFor(route: Route): Leg['via'] {
    const { nonAdjacent, terms } = this.spec;
    if (!nonAdjacent || terms.fastReroute) return undefined;
    const { igp } = this.#speaker;
    let best: Leg['via'];
    for (const { route: other, branch: carrier, via } of this.#legs.values()) {
      const common = route.slice(0, commonLength(route, other));
      const foreign = common.findIndex(({ node, key, loose }) => key || loose || !igp.node(node));
      const fork = common.slice(0, foreign < 0 ? undefined : foreign).findLastIndex(({ node }) => igp.node(node)?.p2mp);
      if (carrier && !via && fork > (best?.fork ?? 1)) best = { carrier, fork };
    }
    return best;
  }

  /** A branch whose carrier goes, fails or reserves too little is signalled hop by hop after all. */
  #followCarrier(leaf: string, leg: Leg): void {
    if (!leg.via) return;
    const { carrier } = leg.via;
    const isShort = (carrier.resv?.rate ?? Infinity) < Math.fround(this.spec.terms.rate ?? 0);
    const isLost = carrier.isRemoved || this.#retiring.has(carrier) || errorOf(carrier) || isShort;
    if (isLost || (leg.branch && errorOf(leg.branch))) {
      if (leg.branch) this.#retiring.add(leg.branch);
      leg.via = undefined;
      this.#signal(leaf, leg);
    } else if (!leg.branch && carrier.resv) this.#signal(leaf, leg);
  }

  #signal(leaf: string, leg: Leg): void {
    const { session, pairing } = this.#owner;
    const { id } = this.#speaker;
    const { route, via } = leg;
    const subGroup = isTree(session) ? { originator: id, id: this.#subGroups.take() } : undefined;
    const path = {
      ...{ type: RsvpType.Path, session, ...this.spec.terms, ...pairing },
      sender: { address: id, lspId: this.lspId, subGroup },
      ero: via ? [route[0], ...routeFrom(route, via.fork)] : route,
      labelRequest: !via,
      leaf: subGroup && leaf,
    };
    leg.branch = this.#speaker.originate(path, this);
    if (via) this.#carrierOf.set(leg.branch, via.carrier);
  }

  #sweep(): void {
    for (const branch of this.#retiring) {
      const { leaf } = branch;
      const isStandingIn = this.spec.routes.has(leaf) && this.stateOf(leaf) !== 'up' && this.#works(branch);
      if (isStandingIn || (isReserved(branch) && [...this.#carrierOf.values()].includes(branch))) continue;
      this.#retiring.delete(branch);
      this.#subGroups.free(branch.path.sender.subGroup?.id ?? 0);
      this.#speaker.remove(branch);
      if (this.#carrierOf.delete(branch)) this.#speaker.schedule(this);
    }
  }
}
