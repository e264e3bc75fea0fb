import { IgpTree, type SrNetwork } from '@hpce/paths';

const MAX_BYTES = 64 * 2 ** 20;

/** The most recently used shortest-path trees of one topology. */
export class TreeCache {
  readonly network: SrNetwork;
  readonly #capacity: number;
  /** The least recently used first. */
  readonly #trees = new Map<number, IgpTree>();

  constructor(network: SrNetwork, maxBytes: number = MAX_BYTES) {
    this.network = network;
    this.#capacity = Math.max(1, Math.floor(maxBytes / (IgpTree.BYTES_PER_VERTEX * network.graph.vertexCount)));
  }

  /** Good until the next call, which may reuse the tree's memory. */
  from(source: number): IgpTree {
    const tree = this.#trees.get(source) ?? this.#vacant(source);
    this.#trees.delete(source);
    this.#trees.set(source, tree);
    return tree;
  }

  #vacant(source: number): IgpTree {
    const { graph, igp, overloaded } = this.network;
    if (this.#trees.size < this.#capacity) return new IgpTree(graph, igp, source, overloaded);
    const [[oldest, tree]] = this.#trees;
    this.#trees.delete(oldest);
    return tree.restart(source);
  }
}
