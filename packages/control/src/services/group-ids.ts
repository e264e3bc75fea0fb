import { InvalidService } from '../model/service.ts';
import { FIRST_CONFIGURED_ID } from '../wire/capabilities.ts';

const COUNT = FIRST_CONFIGURED_ID / 2 - 1;

/** Association ids. They serve as tunnel ids too, so a parent and a child, which share routers, take half each. */
export class GroupIds {
  readonly #base: number;
  readonly #taken = new Set<number>();
  readonly #byService = new Map<string, readonly number[]>();
  #last = 0;

  constructor(isParent: boolean) {
    this.#base = isParent ? COUNT + 1 : 0;
  }

  /** They go round, since the last LSPs of a group may outlast it. */
  take(service: string): number {
    for (let tries = 0; tries < COUNT; tries++) {
      this.#last = (this.#last % COUNT) + 1;
      const id = this.#base + this.#last;
      if (this.#taken.has(id)) continue;
      this.keepOnly(service, [...(this.#byService.get(service) ?? []), id]);
      return id;
    }
    throw new InvalidService('kind', `this PCE has ${COUNT} association groups, which is its limit`);
  }

  /** Frees the service's other ids. 0 stands for none. */
  keepOnly(service: string, ids: readonly number[]): void {
    const [before, kept] = [this.#byService.get(service) ?? [], ids.filter((id) => id > 0)];
    for (const id of before) this.#taken.delete(id);
    for (const id of kept) {
      this.#taken.add(id);
      if (!before.includes(id)) this.#last = Math.max(this.#last, id - this.#base);
    }
    if (kept.length > 0) this.#byService.set(service, kept);
    else this.#byService.delete(service);
  }
}
