import { type ErrorSpec, isTree, Purpose, type RsvpSession } from '../rsvp/message.ts';
import type { Speaker } from '../signalling/speaker.ts';
import type { Task } from '../signalling/state.ts';
import { Instance, type InstanceOwner } from './instance.ts';
import { hasSameRoutes, hasSameTerms, type Pairing, type TunnelSpec } from './spec.ts';

/** A P2P LSP or a tree at its head end. It makes before it breaks (RFC 3209, 4.6.4). */
export class Tunnel implements InstanceOwner {
  readonly session: RsvpSession;
  /** Woken when it goes up or down, or gets an error. */
  readonly users = new Set<Task>();
  pairing: Pairing = {};
  /** The instance that gets the traffic. */
  current: Instance | undefined;
  /** The one that is to take over. */
  pending: Instance | undefined;
  readonly #speaker: Speaker;
  readonly #owner: Task | undefined;
  readonly #ownIds = new Set<Instance>();
  #told: readonly unknown[] = [];

  /** The owner is woken at every change. */
  constructor(speaker: Speaker, session: RsvpSession, owner?: Task) {
    this.#speaker = speaker;
    this.session = session;
    this.#owner = owner;
  }

  get latest(): Instance | undefined {
    return this.pending ?? this.current;
  }

  get isUp(): boolean {
    return this.current?.isCarrying ?? false;
  }

  get isSettling(): boolean {
    return this.latest?.isSettling ?? false;
  }

  get error(): ErrorSpec | undefined {
    return this.latest?.error;
  }

  get notice(): ErrorSpec | undefined {
    return this.latest?.notice;
  }

  /** With an `lspId`, which the far end of a reverse LSP is told, there is always a new instance. */
  apply(spec: TunnelSpec, lspId?: number): void {
    const { latest } = this;
    if (latest && lspId === undefined && hasSameTerms(latest.spec, spec)) {
      // An update of a sub-LSP with its own route only changes its groups.
      const isSound = !latest.error && !latest.notice;
      if (hasSameRoutes(latest.spec, spec) && (isSound || (spec.terms.purpose ?? 0) & Purpose.SubLsp)) return;
      if (isTree(this.session) && !this.pending && latest.canBecome(spec)) {
        latest.become(spec);
        return;
      }
    }
    const instance = new Instance(this.#speaker, this, lspId ?? this.#speaker.lspIds.take(), spec);
    if (lspId === undefined) this.#ownIds.add(instance);
    this.#end(this.pending);
    if (this.current) this.pending = instance;
    else this.current = instance;
  }

  pair(pairing: Pairing): void {
    if (JSON.stringify(pairing) === JSON.stringify(this.pairing)) return;
    this.pairing = pairing;
    this.current?.pair(pairing);
    this.pending?.pair(pairing);
  }

  update(): void {
    const { current, pending } = this;
    if (current && pending && takesOver(pending, current)) {
      this.current = pending;
      this.pending = undefined;
      this.#end(current);
    }
    if (this.#owner) this.#speaker.schedule(this.#owner);
    if (this.users.size === 0) return;
    const told = [this.isUp, this.isSettling, JSON.stringify(this.error), this.notice];
    if (told.some((value, at) => value !== this.#told[at])) for (const user of this.users) this.#speaker.schedule(user);
    this.#told = told;
  }

  /** Tears it down. It can be applied again. */
  close(): void {
    if (!this.current) return;
    this.#end(this.pending);
    this.#end(this.current);
    this.current = undefined;
    this.pending = undefined;
    this.#speaker.schedule(this);
  }

  #end(instance: Instance | undefined): void {
    instance?.close();
    if (instance && this.#ownIds.delete(instance)) this.#speaker.lspIds.free(instance.lspId);
  }
}

/** No leaf that is still wanted may lose its traffic by the change. */
function takesOver(pending: Instance, current: Instance): boolean {
  if (pending.isSettling) return !current.isCarrying;
  return current.served().every((leaf) => !pending.spec.routes.has(leaf) || pending.stateOf(leaf) === 'up');
}
