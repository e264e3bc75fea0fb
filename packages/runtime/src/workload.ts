import { type Clock, type Session, systemClock } from '@hpce/transport';
import { LRUCache } from 'lru-cache';
import { newRequestId } from './context.ts';
import { DEFAULT_LIMITS, type Limits, OverLimit } from './limits.ts';
import { type Refusal, Statistics } from './statistics.ts';
import { type Order, partyOf, Ticket } from './ticket.ts';

/** Over TCP an address has one. On the bus, old ones may linger while a peer restarts. */
const MAX_SESSIONS_PER_PEER = 64;
/** All for whom a parent asks may have this many times the pending requests of one. */
const ASKERS_SHARES = 4;
/** One that is forgotten starts again with a full allowance. */
const PARTIES_KEPT = 65_536;
/** For the errors of the requests that a drain gives up to leave. */
const LAST_WORDS_MS = 100;

function add(counts: Map<string, number>, key: string, step: number): void {
  const count = (counts.get(key) ?? 0) + step;
  if (count > 0) counts.set(key, count);
  else counts.delete(key);
}

/** What one PCE has taken on, within its limits. */
export class Workload {
  limits: Limits;
  readonly statistics = new Statistics();
  readonly #clock: Clock;
  readonly #tickets = new Set<Ticket>();
  readonly #ids = new Map<string, number>();
  readonly #pending = new Map<string, number>();
  readonly #pendingOfPeers = new Map<string, number>();
  readonly #sessionsOf = new Map<string, number>();
  readonly #allowances = new LRUCache<string, { left: number; atMs: number }>({
    maxSize: PARTIES_KEPT,
    sizeCalculation: () => 1,
  });
  readonly #onIdle = new Set<() => void>();
  #sessions = 0;
  #isDraining = false;

  constructor(limits: Partial<Limits> = {}, clock: Clock = systemClock) {
    this.limits = { ...DEFAULT_LIMITS, ...limits };
    this.#clock = clock;
  }

  get isDraining(): boolean {
    return this.#isDraining;
  }

  /** Requests under way. */
  get size(): number {
    return this.#tickets.size;
  }

  /** False if there is no room. An essential peer always has room for one, so that routers cannot shut it out. */
  admitSession(session: Session, isEssential: boolean): boolean {
    const { peer } = session;
    const held = this.#sessionsOf.get(peer) ?? 0;
    const hasRoom = this.#sessions < this.limits.sessions && held < MAX_SESSIONS_PER_PEER;
    if (!hasRoom && !(isEssential && held === 0)) {
      this.statistics.count('refused-sessions');
      return false;
    }
    const step = (by: number): void => {
      this.#sessions += by;
      add(this.#sessionsOf, peer, by);
    };
    step(1);
    session.onClose(() => step(-1));
    this.statistics.watch(session);
    return true;
  }

  /** Throws OverLimit. The ticket must be ended. */
  admit(order: Order): Ticket {
    const { id, peer, kind, count = 1, leaves = 0, isEndless } = order;
    const party = partyOf(order);
    const { pending, rate, computeMs } = this.limits;
    const hasRoom = (counts: Map<string, number>, key: string, most: number): boolean =>
      (counts.get(key) ?? 0) + count <= most;
    // A request under way may come back from the parent, for this domain's part in it.
    if (this.#isDraining && !this.#ids.has(id ?? '') && kind !== 'state')
      this.#refuse('draining', 'the PCE is stopping');
    if (!hasRoom(this.#pending, party, pending) || !hasRoom(this.#pendingOfPeers, peer, ASKERS_SHARES * pending))
      this.#refuse('pending', `the limit of ${pending} pending requests for one peer is reached`);
    if (!this.#spend(party, count))
      this.#refuse('rate', `the limit of ${rate} requests a second for one peer is reached`);
    this.checkLeaves(leaves);
    const step = (by: number): void => {
      add(this.#pending, party, by * count);
      add(this.#pendingOfPeers, peer, by * count);
      add(this.#ids, ticket.id, by);
    };
    const ticket: Ticket = new Ticket(id ?? newRequestId(), order, this.statistics, () => {
      cancelTimer?.();
      step(-1);
      this.#tickets.delete(ticket);
      if (this.#tickets.size === 0) for (const resolve of this.#onIdle) resolve();
    });
    const expire = (): void => {
      if (ticket.cancel(`the computation took longer than the limit of ${computeMs} ms`))
        this.statistics.count('refused-time');
    };
    const cancelTimer = isEndless ? undefined : this.#clock.after(computeMs, expire);
    step(1);
    if (!isEndless) this.#tickets.add(ticket);
    return ticket;
  }

  /** Throws OverLimit. */
  checkLeaves(count: number): void {
    const { leaves } = this.limits;
    if (count > leaves) this.#refuse('leaves', `the request has ${count} leaves, and the limit is ${leaves}`);
  }

  /** Refuses new requests, and resolves once those under way are answered or the time is up. */
  async drain(timeoutMs: number): Promise<void> {
    this.#isDraining = true;
    await this.#idle(timeoutMs);
    for (const ticket of this.#tickets) ticket.cancel('the PCE is stopping');
    await this.#idle(LAST_WORDS_MS);
  }

  async #idle(timeoutMs: number): Promise<void> {
    if (this.#tickets.size === 0) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        cancelTimer();
        this.#onIdle.delete(done);
        resolve();
      };
      const cancelTimer = this.#clock.after(timeoutMs, done);
      this.#onIdle.add(done);
    });
  }

  /** A token bucket. It may go into debt, or a set that is larger than the rate could never be served. */
  #spend(party: string, count: number): boolean {
    const [{ rate }, atMs] = [this.limits, this.#clock.now()];
    const before = this.#allowances.get(party) ?? { left: rate, atMs };
    const left = Math.min(rate, before.left + ((atMs - before.atMs) * rate) / 1000);
    if (left >= 1) this.#allowances.set(party, { left: left - count, atMs });
    return left >= 1;
  }

  #refuse(limit: Refusal, message: string): never {
    this.statistics.count(`refused-${limit}`);
    throw new OverLimit(limit, message);
  }
}
