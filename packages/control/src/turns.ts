/** Work under one key runs one piece after the other, whether or not the one before failed. */
export class Turns {
  readonly #last = new Map<string, Promise<unknown>>();

  take<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const turn = (this.#last.get(key) ?? Promise.resolve()).then(work, work);
    this.#last.set(key, turn);
    return turn.finally(() => this.#last.get(key) === turn && this.#last.delete(key));
  }
}
