import { randomBytes } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import type { Job } from '@hpce/runtime';
import type { Bus, Cancel, Seal } from '@hpce/transport';
import manifest from '../../../../package.json' with { type: 'json' };

export const BEAT_MS = 500;
/** For the seal and the protocol's own headers. */
const OVERHEAD_BYTES = 1024;

/** What the replicas of one PCE say to each other. A standby's beat goes to all, and the rest to one. */
export type Word =
  | { readonly kind: 'beat'; readonly workers: number; readonly running: readonly number[] }
  | { readonly kind: 'job'; readonly id: number; readonly job: Job }
  | { readonly kind: 'cancel'; readonly id: number }
  | { readonly kind: 'done'; readonly id: number; readonly output: unknown }
  | { readonly kind: 'failed'; readonly id: number };

/** A child's jobs hold its topology, so they are sealed with its secret. */
export class Intercom {
  readonly #id = randomBytes(6).toString('hex');
  readonly #bus: Bus;
  readonly #prefix: string;
  readonly #seal: Seal | undefined;

  constructor(bus: Bus, cluster: string, name: string, seal?: Seal) {
    this.#bus = bus;
    // A job means nothing to another version.
    this.#prefix = `hpce.${cluster}.replicas.${name}.${manifest.version.replace(/\W/g, '_')}`;
    this.#seal = seal;
  }

  /** False if it is too large for the bus. */
  say(to: string | undefined, word: Word): boolean {
    const subject = `${this.#prefix}.${to ?? 'all'}.${this.#id}`;
    const bytes = serialize(word);
    if (bytes.length + OVERHEAD_BYTES > this.#bus.maxPayload) return false;
    this.#bus.publish(subject, this.#seal?.close(subject, bytes) ?? bytes);
    return true;
  }

  listen(hear: (from: string, word: Word) => void): Cancel {
    const cancels = ['all', this.#id].map((to) =>
      this.#bus.subscribe(`${this.#prefix}.${to}.*`, ({ subject, data }) => {
        const from = subject.slice(subject.lastIndexOf('.') + 1);
        const word = from === this.#id ? undefined : this.#read(subject, data);
        if (word) hear(from, word);
      }),
    );
    return () => {
      for (const cancel of cancels) cancel();
    };
  }

  #read(subject: string, data: Uint8Array): Word | undefined {
    try {
      // The arrays in a word are views of these bytes, which must not be the connection's buffer.
      return deserialize(this.#seal?.open(subject, data) ?? new Uint8Array(data));
    } catch {
      return undefined;
    }
  }
}
