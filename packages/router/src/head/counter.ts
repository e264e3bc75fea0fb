/** Hands out numbers in turn, so that one that was given back rests for as long as it can. */
export class Counter {
  readonly #first: number;
  readonly #last: number;
  readonly #taken = new Set<number>();
  #next: number;

  constructor(first: number, last: number, start: number = first) {
    this.#first = first;
    this.#last = last;
    this.#next = start;
  }

  take(): number {
    if (this.#taken.size > this.#last - this.#first)
      throw new RangeError(`All numbers from ${this.#first} to ${this.#last} are in use`);
    for (;;) {
      const number = this.#next;
      this.#next = number === this.#last ? this.#first : number + 1;
      if (this.#taken.has(number)) continue;
      this.#taken.add(number);
      return number;
    }
  }

  free(number: number): void {
    this.#taken.delete(number);
  }
}
