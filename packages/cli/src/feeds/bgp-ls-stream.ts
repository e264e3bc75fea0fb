import { setTimeout as sleep } from 'node:timers/promises';
import type { LsRoute, LsUpdate } from '@hpce/ted';
import { type GobgpAccess, GobgpClient } from './gobgp-client.ts';

/** A burst has ended when nothing comes for this long. */
const TICK_MS = 50;
const MAX_BATCH_MS = 500;
/** For the stream to catch up with an End-of-RIB, which it does not carry itself. */
const CATCH_UP_MS = 300;
/** Go's gRPC server hangs up on frequent pings, so a call takes their place. */
const HEARTBEAT_MS = 10_000;
const FIRST_RETRY_MS = 250;
export const MAX_RETRY_MS = 10_000;

export interface BgpLsOptions extends GobgpAccess {
  /** Without End-of-RIB, a table is complete once it has not grown for this long. */
  readonly settleMs: number;
}

export interface BgpLsListener {
  /** Takes the place of all that came before. */
  onTable(table: ReadonlyMap<string, LsRoute>): void;
  onUpdates(updates: readonly LsUpdate[]): void;
  onLoss(cause: string, retryInMs: number): void;
}

/** One stream, from its first table to its loss. */
class Watch {
  readonly #client: GobgpClient;
  #inbox: LsUpdate[] = [];
  #failure: unknown;

  constructor(client: GobgpClient) {
    this.#client = client;
    client
      .watch((update) => this.#inbox.push(update))
      .catch((error: unknown) => {
        this.#failure = error;
      });
  }

  /** A gobgpd that has just started has an empty table, and then a part of one. */
  async table(settleMs: number): Promise<Map<string, LsRoute>> {
    const table = new Map<string, LsRoute>();
    let [quietTicks, isEnded] = [0, false];
    for (;;) {
      await this.#tick();
      quietTicks++;
      for (const [key, route] of this.#take()) {
        if (route && !table.has(key)) [quietTicks, isEnded] = [0, false];
        if (route) table.set(key, route);
        else table.delete(key);
      }
      // Ticks are counted, not timed, so that a busy event loop does not pass for a quiet stream.
      if (quietTicks === 0 || quietTicks % (CATCH_UP_MS / TICK_MS) !== 0) continue;
      if (!table.size || ![...table.values()].some(({ kind }) => kind === 'node')) continue;
      const sessions = await this.#client.sessions();
      if (sessions.length === 0) continue;
      if (isEnded || quietTicks * TICK_MS >= settleMs) return table;
      isEnded = sessions.every(({ hasEndOfRib }) => hasEndOfRib);
    }
  }

  /** The next burst. When GoBGP loses its last session it withdraws everything, which says nothing of the network. */
  async batch(): Promise<LsUpdate[]> {
    for (let ms = 0; this.#inbox.length === 0 && ms < HEARTBEAT_MS; ms += TICK_MS) await this.#tick();
    for (let [ms, seen] = [0, 0]; this.#inbox.length > seen && ms < MAX_BATCH_MS; ms += TICK_MS) {
      seen = this.#inbox.length;
      await this.#tick();
    }
    const updates = this.#take();
    const isInDoubt = updates.length === 0 || updates.some(([, route]) => !route);
    if (isInDoubt && (await this.#client.sessions()).length === 0) throw new Error('GoBGP has no BGP-LS session');
    return updates;
  }

  #take(): LsUpdate[] {
    const updates = this.#inbox;
    this.#inbox = [];
    return updates;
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
