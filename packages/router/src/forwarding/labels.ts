import { Counter } from '../head/counter.ts';
import type { Inlet } from '../signalling/state.ts';

const [FIRST_LABEL, LAST_LABEL] = [16, 2 ** 20 - 1];

/** A router's one label space. */
export class Labels {
  readonly inlets = new Map<number, Inlet>();
  readonly #counter: Counter;

  constructor(start: number) {
    this.#counter = new Counter(FIRST_LABEL, LAST_LABEL, start);
  }

  /** Allocates it when it is first needed. */
  of(inlet: Inlet): number {
    inlet.label ??= this.#counter.take();
    this.inlets.set(inlet.label, inlet);
    return inlet.label;
  }

  free({ label }: Inlet): void {
    if (label === undefined) return;
    this.inlets.delete(label);
    this.#counter.free(label);
  }
}
