const FIELDS = 4;
const [SET, VERTEX, VIA, SECOND] = [0, 1, 2, 3];

/** The labels of the subset search: the cheapest known tree from a vertex to a set of terminals, found by hashing. */
export class LabelTable {
  size = 0;
  #fields = new Int32Array(256 * FIELDS);
  #costs = new Float64Array(256);
  /** Open addressing, at most half full; a label plus one, or zero. */
  #slots = new Int32Array(512);

  set(label: number): number {
    return this.#fields[label * FIELDS + SET];
  }

  vertex(label: number): number {
    return this.#fields[label * FIELDS + VERTEX];
  }

  cost(label: number): number {
    return this.#costs[label];
  }

  /** Returns -1 if there is no such label. */
  find(set: number, vertex: number): number {
    return this.#slots[this.#slotOf(set, vertex)] - 1;
  }

  add(set: number, vertex: number): number {
    if (this.size === this.#costs.length) this.#grow();
    const label = this.size++;
    this.#fields[label * FIELDS + SET] = set;
    this.#fields[label * FIELDS + VERTEX] = vertex;
    this.#slots[this.#slotOf(set, vertex)] = label + 1;
    return label;
  }

  /** The tree is that of `via` and that of `second`; or, with `second` below zero, `via` and the arc `~second`. */
  record(label: number, cost: number, via: number, second: number): void {
    this.#costs[label] = cost;
    this.#fields[label * FIELDS + VIA] = via;
    this.#fields[label * FIELDS + SECOND] = second;
  }

  /** No later tree replaces this label's. */
  close(label: number): void {
    this.#costs[label] = -1;
  }

  arcsOf(top: number): number[] {
    const arcs: number[] = [];
    const labels = [top];
    for (const label of labels) {
      const via = this.#fields[label * FIELDS + VIA];
      const second = this.#fields[label * FIELDS + SECOND];
      if (via < 0) continue;
      labels.push(via);
      if (second < 0) arcs.push(~second);
      else labels.push(second);
    }
    return arcs;
  }

  #slotOf(set: number, vertex: number): number {
    const slots = this.#slots;
    const mixed = Math.imul(set, 0x9e3779b1) ^ Math.imul(vertex, 0x85ebca6b);
    let slot = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> (Math.clz32(slots.length) + 1);
    while (slots[slot] > 0 && (this.set(slots[slot] - 1) !== set || this.vertex(slots[slot] - 1) !== vertex)) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  #grow(): void {
    const fields = new Int32Array(2 * this.#fields.length);
    const costs = new Float64Array(2 * this.size);
    fields.set(this.#fields);
    costs.set(this.#costs);
    this.#fields = fields;
    this.#costs = costs;
    this.#slots = new Int32Array(4 * this.size);
    for (let label = 0; label < this.size; label++) {
      this.#slots[this.#slotOf(this.set(label), this.vertex(label))] = label + 1;
    }
  }
}
