import type { DomainId } from '@hpce/root';
import type { LspState } from './lsp.ts';
import type { ServiceState } from './service.ts';

export type PceEvent =
  | {
      readonly type: 'session';
      readonly peer: string;
      readonly state: 'up' | 'synchronised' | 'down';
      readonly reason?: string;
    }
  | { readonly type: 'lsp'; readonly head: string; readonly name: string; readonly state: LspState | 'removed' }
  | {
      readonly type: 'service';
      readonly name: string;
      readonly state: ServiceState | 'deleted';
      readonly reason?: string;
    }
  /** A domain's topology changed, or it joined or left. */
  | { readonly type: 'topology'; readonly domain: DomainId };

/** Calls its listeners at once, in the order in which they came. */
export class Feed<Event> {
  readonly #listeners = new Set<(event: Event) => void>();

  /** Returns what ends the subscription. */
  subscribe(listener: (event: Event) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  publish(event: Event): void {
    for (const listener of this.#listeners) listener(event);
  }
}
