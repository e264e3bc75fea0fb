import { fileURLToPath } from 'node:url';
import { type Log, type Pool, Repeats, startPool } from '@hpce/runtime';
import { Bucket, type Bus, InProcessBus, MemoryStore, NatsBus, type Store } from '@hpce/transport';
import { handleFailuresWhileServing } from './failures.ts';

/** For a connection's `onStatus`. */
export function natsLogger(log: Log): (words: string, isReconnected: boolean) => void {
  const repeats = new Repeats();
  return (words, isReconnected) => {
    if (isReconnected) repeats.clear();
    if (isReconnected || repeats.isDue(words)) log.warn(words);
  };
}

/** What a command has opened, to be closed in the opposite order. */
export class Resources {
  readonly #held: { close(): unknown }[] = [];

  hold<Resource extends { close(): unknown }>(resource: Resource): Resource {
    this.#held.push(resource);
    return resource;
  }

  /** The worker's bundle lies beside the program's. */
  async pool(workers?: number): Promise<Pool> {
    return this.hold(await startPool(fileURLToPath(new URL('worker.js', import.meta.url)), workers));
  }

  async bus(url: string | undefined, log: Log): Promise<Bus> {
    return this.hold(
      url ? await NatsBus.connect(url, { name: 'hpce', onStatus: natsLogger(log) }) : new InProcessBus(),
    );
  }

  async close(): Promise<void> {
    for (const resource of this.#held.splice(0).reverse()) await resource.close();
  }
}

export async function using<Result>(work: (resources: Resources) => Promise<Result>): Promise<Result> {
  const resources = new Resources();
  try {
    return await work(resources);
  } finally {
    await resources.close();
  }
}

/** Opens the bucket when it is first used. Where the bus has no JetStream, records last only as long as the process. */
export function bucketOrMemory(bus: Bus, bucket: string, log: Log): Store {
  let opening: Promise<Store> | undefined;
  const open = async (): Promise<Store> => {
    if (bus instanceof NatsBus && bus.mayHaveJetStream) return Bucket.open(bus, { bucket });
    if (bus instanceof NatsBus) log.warn('NATS has no JetStream, so stored core trees end with this process');
    return new MemoryStore();
  };
  // The next use after a failure opens the bucket anew, and so makes it again if it has vanished.
  const use = <Result>(work: (store: Store) => Promise<Result>): Promise<Result> => {
    opening ??= open();
    return opening.then(work).catch((error: unknown) => {
      if (bus instanceof NatsBus && bus.mayHaveJetStream) opening = undefined;
      throw error;
    });
  };
  return {
    get: (key) => use((store) => store.get(key)),
    put: (key, value) => use((store) => store.put(key, value)),
    delete: (key) => use((store) => store.delete(key)),
    list: (prefix) => use((store) => store.list(prefix)),
  };
}

/** Resolves when the process is told to end, or must end after an uncaught exception. */
export function stopSignal(log: Log): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => resolve());
    handleFailuresWhileServing(log, resolve);
  });
}
