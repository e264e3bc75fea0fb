import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Cancel } from '../clock.ts';
import { BusError, callGuarded } from '../errors.ts';
import type { Bus, BusHandler, BusMessage } from './bus.ts';

const NATS_DEFAULT_MAX_PAYLOAD = 1024 * 1024;

interface Subscription {
  readonly pattern: readonly string[];
  readonly handler: BusHandler;
}

function matches(pattern: readonly string[], tokens: readonly string[]): boolean {
  const fits = pattern.at(-1) === '>' ? tokens.length >= pattern.length : tokens.length === pattern.length;
  return fits && pattern.every((token, index) => token === tokens[index] || token === '*' || token === '>');
}

/** A bus for the PCEs of one process, which all share the one instance. */
export class InProcessBus implements Bus {
  readonly maxPayload: number;
  readonly #subscriptions = new Set<Subscription>();

  constructor(maxPayload: number = NATS_DEFAULT_MAX_PAYLOAD) {
    this.maxPayload = maxPayload;
  }

  publish(subject: string, data: Uint8Array, bounceSubject?: string): void {
    if (data.length > this.maxPayload) {
      throw new BusError(`A message of ${data.length} bytes exceeds the bus's max_payload of ${this.maxPayload}`);
    }
    const heard = this.#route({ subject, data: Buffer.from(data), bounced: false });
    if (!heard && bounceSubject) this.#route({ subject: bounceSubject, data: new Uint8Array(), bounced: true });
  }

  subscribe(pattern: string, handler: BusHandler): Cancel {
    const subscription = { pattern: pattern.split('.'), handler };
    this.#subscriptions.add(subscription);
    return (): void => void this.#subscriptions.delete(subscription);
  }

  flush(): Promise<void> {
    return nextTurn();
  }

  /** There is no connection to break. */
  onReconnected(): Cancel {
    return (): void => undefined;
  }

  async close(): Promise<void> {
    await this.flush();
    this.#subscriptions.clear();
  }

  #route(message: BusMessage): boolean {
    const tokens = message.subject.split('.');
    let heard = false;
    for (const subscription of this.#subscriptions) {
      if (!matches(subscription.pattern, tokens)) continue;
      heard = true;
      // Not a microtask: two PCEs that keep answering each other would starve timers and sockets.
      setImmediate(() => {
        if (this.#subscriptions.has(subscription)) callGuarded(subscription.handler, message);
      });
    }
    return heard;
  }
}
