import { InvalidService } from '../model/service.ts';
import { FIRST_CONFIGURED_ID } from '../wire/capabilities.ts';

const COUNT = FIRST_CONFIGURED_ID / 2 - 1;

/** Association ids. They serve as tunnel ids too, so a parent and a child, which share routers, take half each. */
export class GroupIds {
  readonly #base: number;
  readonly #taken = new Set<number>();
  #last = 0;

  constructor(isParent: boolean) {
    this.#base = isParent ? COUNT + 1 : 0;
  }

  /** They go round, since the last LSPs of a group may outlast it. */
  take(): number {
    for (let tries = 0; tries < COUNT; tries++) {
      this.#last = (this.#last % COUNT) + 1;
      const id = this.#base + this.#last;
      if (!this.#taken.has(id)) return this.keep(id);
    }
    throw new InvalidService('kind', `this PCE has ${COUNT} association groups, which is its limit`);
  }

  keep(id: number): number {
    this.#taken.add(id);
    this.#last = Math.max(this.#last, id - this.#base);
    return id;
  }

  free(id: number): void {
    this.#taken.delete(id);
  }
}
