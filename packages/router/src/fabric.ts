import type { Link } from './topology.ts';

/** After this many messages the event loop gets a turn. */
const BATCH = 2000;

export interface Datagram {
  readonly from: string;
  readonly to: string;
  readonly bytes: Uint8Array;
  /** The link whose LSP it speaks of, in either direction. With none, it is routed to a router further away. */
  readonly link?: Link;
}

/** Carries RSVP messages, in the order in which they were sent. */
export class Fabric {
  readonly #deliver: (datagram: Datagram) => void;
  #queue: Datagram[] = [];
  #next = 0;
  readonly #whenQuiet = new Set<() => void>();
  #pump: NodeJS.Immediate | undefined;
  #isRunning = false;
  #isClosed = false;

  constructor(deliver: (datagram: Datagram) => void) {
    this.#deliver = deliver;
  }

  get isIdle(): boolean {
    return this.#next === this.#queue.length && this.#whenQuiet.size === 0;
  }

  send(datagram: Datagram): void {
    if (this.#isClosed) return;
    this.#queue.push(datagram);
    this.#wake();
  }

  /** Calls it once no message is on its way. It stands for a router's short timers. */
  whenQuiet(callback: () => void): void {
    if (this.#isClosed) return;
    this.#whenQuiet.add(callback);
    this.#wake();
  }

  drain(limit = Infinity): void {
    if (this.#isRunning) return;
    this.#isRunning = true;
    try {
      for (let count = 0; count < limit && !this.isIdle; count++) this.#step();
    } finally {
      this.#isRunning = false;
      if (!this.isIdle) this.#wake();
    }
  }

  close(): void {
    this.#isClosed = true;
    clearImmediate(this.#pump);
    this.#queue = [];
    this.#next = 0;
    this.#whenQuiet.clear();
  }

  #step(): void {
    if (this.#next === this.#queue.length) {
      const [callback] = this.#whenQuiet;
      this.#whenQuiet.delete(callback);
      callback();
      return;
    }
    const datagram = this.#queue[this.#next++];
    if (this.#next >= BATCH && this.#next * 2 >= this.#queue.length) {
      this.#queue = this.#queue.slice(this.#next);
      this.#next = 0;
    }
    this.#deliver(datagram);
  }

  #wake(): void {
    this.#pump ??= setImmediate(() => {
      this.#pump = undefined;
      this.drain(BATCH);
    });
  }
}
