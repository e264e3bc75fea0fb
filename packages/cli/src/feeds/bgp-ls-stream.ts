import { setTimeout as sleep } from 'node:timers/promises';
import type { LsRoute, LsUpdate } from '@hpce/ted';
import { type GobgpAccess, GobgpClient } from './gobgp-client.ts';
import type { PathEvent } from './gobgp-paths.ts';
import { GobgpTable } from './gobgp-table.ts';

/** A burst has ended when nothing comes for this long. */
const TICK_MS = 50;
const MAX_BATCH_MS = 500;
/** For the stream to catch up with an End-of-RIB, which it does not carry itself. */
const CATCH_UP_MS = 300;
/** Go's gRPC server hangs up on frequent pings, so a call takes their place. */
const HEARTBEAT_MS = 10_000;
/** Up to here, a listing is so quick that each change waits for it. */
const SMALL_TABLE_ROUTES = 5000;
/** A larger table is listed in the background, with a pause of so many times as long as the last listing took. */
const PAUSE_FACTOR = 4;
const FIRST_RETRY_MS = 250;
export const MAX_RETRY_MS = 10_000;

export interface BgpLsOptions extends GobgpAccess {
  /** Without End-of-RIB, a table is complete once it has not grown for this long. */
  readonly settleMs: number;
}

export interface BgpLsListener {
  /** Takes the place of all that came before. */
  onTable(table: ReadonlyMap<string, readonly LsRoute[]>): void;
  onUpdates(updates: readonly LsUpdate[]): void;
  onLoss(cause: string, retryInMs: number): void;
}

/** One stream, from its first table to its loss. */
class Watch {
  readonly #client: GobgpClient;
  readonly #table = new GobgpTable();
  #inbox: PathEvent[] = [];
  #hasStarted = false;
  #isListing = false;
  #nextListingAt = 0;
  #failure: unknown;

  constructor(client: GobgpClient) {
    this.#client = client;
    client
      .watch({
        onStart: () => {
          this.#hasStarted = true;
        },
        onEvent: (event) => this.#inbox.push(event),
        onUnreadable: () => this.#table.doubtAll(),
      })
      .catch((error: unknown) => {
        this.#failure = error;
      });
  }

  /** A gobgpd that has just started has an empty table, and then a part of one. */
  async table(settleMs: number): Promise<ReadonlyMap<string, readonly LsRoute[]>> {
    await this.#until(() => this.#hasStarted);
    await this.#confirm();
    const { routes } = this.#table;
    let [quietTicks, isEnded] = [0, false];
    for (;;) {
      await this.#tick();
      quietTicks++;
      if (this.#applyInbox()) [quietTicks, isEnded] = [0, false];
      // Ticks are counted, not timed, so that a busy event loop does not pass for a quiet stream.
      if (quietTicks === 0 || quietTicks % (CATCH_UP_MS / TICK_MS) !== 0) continue;
      if (![...routes.values()].some(([{ kind }]) => kind === 'node')) continue;
      const sessions = await this.#client.sessions();
      if (sessions.length === 0) continue;
      if (isEnded || quietTicks * TICK_MS >= settleMs) break;
      isEnded = sessions.every(({ hasEndOfRib }) => hasEndOfRib);
    }
    await this.#confirm();
    await this.#checkSession();
    this.#table.takeUpdates();
    return routes;
  }

  /** The next burst, or what a listing has corrected. */
  async batch(): Promise<LsUpdate[]> {
    const table = this.#table;
    const isSmall = (): boolean => Math.max(table.size, table.routes.size) <= SMALL_TABLE_ROUTES;
    const isDue = (): boolean =>
      table.needsListing && !this.#isListing && (isSmall() || performance.now() >= this.#nextListingAt);
    const hasWork = (): boolean => this.#inbox.length > 0 || table.hasUpdates || isDue();
    for (let ms = 0; !hasWork() && ms < HEARTBEAT_MS; ms += TICK_MS) await this.#tick();
    for (let [ms, seen] = [0, 0]; this.#inbox.length > seen && ms < MAX_BATCH_MS; ms += TICK_MS) {
      seen = this.#inbox.length;
      await this.#tick();
    }
    const hasWithdrawal = this.#inbox.some(({ isWithdraw }) => isWithdraw);
    this.#applyInbox();
    if (isDue() && isSmall()) await this.#confirm();
    else if (isDue()) void this.#list();
    const updates = table.takeUpdates();
    if (hasWithdrawal || updates.length === 0 || updates.some(([, routes]) => routes.length === 0))
      await this.#checkSession();
    return updates;
  }

  /** When GoBGP loses its last session it withdraws everything, which says nothing of the network. */
  async #checkSession(): Promise<void> {
    if ((await this.#client.sessions()).length === 0) throw new Error('GoBGP has no BGP-LS session');
  }

  /** True if the table has grown. */
  #applyInbox(): boolean {
    const events = this.#inbox;
    this.#inbox = [];
    return events.reduce((hasGrown, event) => this.#table.apply(event) || hasGrown, false);
  }

  async #list(): Promise<void> {
    const startedAt = performance.now();
    this.#isListing = true;
    await this.#table.confirm(this.#client.list()).catch((error: unknown) => {
      this.#failure ??= error;
    });
    this.#isListing = false;
    this.#nextListingAt = performance.now() + PAUSE_FACTOR * (performance.now() - startedAt);
  }

  /** Settles every doubt. */
  async #confirm(): Promise<void> {
    if (!this.#table.needsListing) return;
    await Promise.race([this.#list(), this.#until(() => !this.#isListing)]);
    if (this.#failure) throw this.#failure;
  }

  /** Rejects if GoBGP falls silent meanwhile. */
  async #until(isDone: () => boolean): Promise<void> {
    for (let ms = TICK_MS; !isDone(); ms += TICK_MS) {
      await this.#tick();
      if (ms % HEARTBEAT_MS === 0) await this.#client.sessions();
    }
  }

  async #tick(): Promise<void> {
    await sleep(TICK_MS);
    if (this.#failure) throw this.#failure;
  }
}

/** Keeps a stream from GoBGP for as long as its thread lives. */
export async function followBgpLs(options: BgpLsOptions, listener: BgpLsListener): Promise<never> {
  for (let failures = 0; ; failures++) {
    let client: GobgpClient | undefined;
    let cause: string;
    try {
      client = await GobgpClient.open(options);
      await client.negotiate();
      const watch = new Watch(client);
      listener.onTable(await watch.table(options.settleMs));
      for (failures = 0; ; ) {
        const updates = await watch.batch();
        if (updates.length > 0) listener.onUpdates(updates);
      }
    } catch (error) {
      cause = error instanceof Error ? error.message : `${error}`;
    }
    client?.close();
    const retryInMs = Math.round((Math.min(FIRST_RETRY_MS * 2 ** failures, MAX_RETRY_MS) * (1 + Math.random())) / 2);
    listener.onLoss(cause, retryInMs);
    await sleep(retryInMs);
  }
}
