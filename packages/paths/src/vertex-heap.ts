/** A binary min-heap of vertices. It holds duplicates rather than lowering keys: callers skip stale entries. */
export class VertexHeap {
  size = 0;
  #keys = new Float64Array(64);
  #vertices = new Int32Array(64);

  get minKey(): number {
    return this.#keys[0];
  }

  clear(): void {
    this.size = 0;
  }

  push(key: number, vertex: number): void {
    if (this.size === this.#keys.length) this.#grow();
    const keys = this.#keys;
    const vertices = this.#vertices;
    let slot = this.size++;
    while (slot > 0) {
      const parent = (slot - 1) >> 1;
      if (keys[parent] <= key) break;
      keys[slot] = keys[parent];
      vertices[slot] = vertices[parent];
      slot = parent;
    }
    keys[slot] = key;
    vertices[slot] = vertex;
  }

  pop(): number {
    const keys = this.#keys;
    const vertices = this.#vertices;
    const top = vertices[0];
    const size = --this.size;
    const key = keys[size];
    let slot = 0;
    for (let child = 1; child < size; child = 2 * slot + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= key) break;
      keys[slot] = keys[child];
      vertices[slot] = vertices[child];
      slot = child;
    }
    keys[slot] = key;
    vertices[slot] = vertices[size];
    return top;
  }

  #grow(): void {
    const keys = new Float64Array(2 * this.size);
    const vertices = new Int32Array(2 * this.size);
    keys.set(this.#keys);
    vertices.set(this.#vertices);
    this.#keys = keys;
    this.#vertices = vertices;
  }
}
