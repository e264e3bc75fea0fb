import { createHash } from 'node:crypto';
import type { Store } from '@hpce/runtime';
import type { Planned } from './crossings/plan.ts';
import { NoPathError } from './model/answer.ts';
import type { DomainId } from './model/domain-tree.ts';
import { FormatError, recordCodec } from './wire/protobuf.ts';

/** Only the crossings are kept. The domains build their parts afresh, on the topology of the day. */
export type StoredCrossing = Pick<Planned, 'domain' | 'from' | 'to' | 'neighbour' | 'link' | 'rank'>;

interface StoredCore {
  readonly name: string;
  readonly crossings: readonly StoredCrossing[];
}

const codec = recordCodec<StoredCore>('StoredCore', 1);

/** Core trees by name. Each source domain has names of its own. */
export class CoreStore {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async save(sourceDomain: DomainId, name: string, crossings: readonly StoredCrossing[]): Promise<void> {
    await this.#store.put(keyOf(sourceDomain, name), codec.encode({ name, crossings }));
  }

  async load(sourceDomain: DomainId, name: string): Promise<readonly StoredCrossing[]> {
    const record = await this.#store.get(keyOf(sourceDomain, name));
    if (!record)
      throw new NoPathError('no-path', `no core tree from the source's domain is stored as ${JSON.stringify(name)}`);
    try {
      return codec.decode(record.value).crossings;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      const reason = `the stored core tree ${JSON.stringify(name)} cannot be read; store it again with saveCore`;
      throw new NoPathError('no-resources', reason);
    }
  }
}

function keyOf(sourceDomain: DomainId, name: string): string {
  return `cores.${createHash('sha256').update(`${sourceDomain} ${name}`).digest('hex')}`;
}
