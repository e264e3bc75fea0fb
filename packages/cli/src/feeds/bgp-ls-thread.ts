import { type MessagePort, Worker } from 'node:worker_threads';
import { type Edition, editionOf, revised } from '@hpce/child';
import { LinkState, type LsUpdate, MergedTopology, type Overlay, type Revision, type Ted } from '@hpce/ted';
import { type BgpLsOptions, followBgpLs, MAX_RETRY_MS } from './bgp-ls-stream.ts';

export interface BgpLsOrder {
  readonly bgpLs: BgpLsOptions;
  readonly overlay: Overlay;
}

/** A revision of the last topology, or else a new one. The remarks say what is left out of it, and why. */
export type Change = { readonly remarks: readonly string[] } & (
  | { readonly revision: Revision }
  | (Omit<Edition, 'ted'> & { readonly parts: Ted['parts'] })
);

export type News =
  /** With `routes`, a whole table has come. */
  | { readonly kind: 'stream'; readonly change: Change; readonly routes?: number }
  | { readonly kind: 'file'; readonly change: Change }
  | { readonly kind: 'loss'; readonly cause: string; readonly retryInMs: number };

/** The work of the thread that `BgpLsThread` starts. Each message to it is a new overlay. */
export function mergeBgpLs({ bgpLs, overlay }: BgpLsOrder, port: MessagePort): Promise<void> {
  const state = new LinkState();
  const tell = (news: News): void => port.postMessage(news);
  let merged: MergedTopology | undefined;
  const merge = (): Change => {
    // If this throws, the next update must not be read against the old numbers.
    merged = undefined;
    merged = new MergedTopology(overlay, state);
    const { ted, ...edition } = revised(editionOf(merged.ted), merged.first);
    return { ...edition, parts: ted.parts, remarks: merged.remarks };
  };
  const changeBy = (updates: readonly LsUpdate[]): Change => {
    const touched = state.apply(updates);
    const revision = merged?.follow(touched);
    return merged && revision ? { revision, remarks: merged.remarks } : merge();
  };
  port.on('message', (next: Overlay) => {
    overlay = next;
    if (merged) tell({ kind: 'file', change: merge() });
  });
  return followBgpLs(bgpLs, {
    onTable: (table) => tell({ kind: 'stream', change: changeBy(state.updatesTo(table)), routes: table.size }),
    onUpdates: (updates) => tell({ kind: 'stream', change: changeBy(updates) }),
    onLoss: (cause, retryInMs) => tell({ kind: 'loss', cause, retryInMs }),
  });
}

/** Reading a large table and building its topology take longer than sessions and leases can wait. */
export class BgpLsThread {
  readonly #onNews: (news: News) => void;
  #order: BgpLsOrder;
  #worker: Worker;
  #restart: NodeJS.Timeout | undefined;

  constructor(order: BgpLsOrder, onNews: (news: News) => void) {
    this.#order = order;
    this.#onNews = onNews;
    this.#worker = this.#start();
  }

  get overlay(): Overlay {
    return this.#order.overlay;
  }

  replaceOverlay(overlay: Overlay): void {
    this.#order = { ...this.#order, overlay };
    this.#worker.postMessage(overlay);
  }

  close(): void {
    clearTimeout(this.#restart);
    this.#worker.removeAllListeners().on('error', () => undefined);
    void this.#worker.terminate();
  }

  #start(): Worker {
    // Once bundled, this is the program itself.
    const worker = new Worker(new URL(import.meta.url), { workerData: this.#order });
    return worker.on('message', this.#onNews).once('error', ({ message }: Error) => {
      this.#restart = setTimeout(() => {
        this.#worker = this.#start();
      }, MAX_RETRY_MS);
      this.#onNews({ kind: 'loss', cause: message, retryInMs: MAX_RETRY_MS });
    });
  }
}
