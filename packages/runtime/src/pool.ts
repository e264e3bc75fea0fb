import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { type Signal, untilAborted } from './cancellation.ts';
import { currentRequest, currentSignal, inPhase } from './context.ts';
import { FairQueue } from './fair-queue.ts';

/** A new worker takes a while to load, so a cancelled task gets this long to end by itself. */
const GRACE_MS = 100;
const SPARE_IDLE_MS = 60_000;

/** A pure function that a worker knows by this name. Its input and output must survive structured cloning. */
export interface Task<Input, Output> {
  readonly name: string;
  run(input: Input): Output;
  /** For input so small that the way to a worker and back would cost more. It gives up within about a millisecond. */
  attempt?(input: Input): Output | undefined;
}

export interface Job {
  readonly name: string;
  readonly input: unknown;
}

export interface Pool {
  /** How many tasks run at once. */
  readonly size: number;
  /** No worker is free. */
  readonly isBusy: boolean;
  /** Rejects with the reason of `currentSignal()` once that aborts. */
  run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output>;
  close(): Promise<void>;
}

/** Runs each task on the calling thread. */
export const inlinePool: Pool = {
  size: 1,
  isBusy: false,
  async run(task, input) {
    currentSignal()?.throwIfAborted();
    return task.attempt?.(input) ?? task.run(input);
  },
  close: async () => undefined,
};

class WorkerPool implements Pool {
  readonly size: number;
  readonly #piscina: Piscina<Job, unknown>;
  readonly #queue: FairQueue;

  constructor(piscina: Piscina<Job, unknown>, size: number) {
    this.size = size;
    this.#piscina = piscina;
    this.#queue = new FairQueue(size);
  }

  get isBusy(): boolean {
    return this.#queue.isFull;
  }

  async run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output> {
    const { party = '', signal } = currentRequest() ?? {};
    signal?.throwIfAborted();
    const done = task.attempt?.(input);
    if (done !== undefined) return done;
    await inPhase('queue', () => this.#queue.enter(party, signal));
    const running = this.#occupy({ name: task.name, input }, signal).finally(() => this.#queue.leave(party));
    return inPhase('worker', () => untilAborted(running as Promise<Output>, signal));
  }

  close(): Promise<void> {
    return this.#piscina.destroy();
  }

  async #occupy(job: Job, signal: Signal | undefined): Promise<unknown> {
    if (!signal) return this.#piscina.run(job);
    signal.throwIfAborted();
    const killer = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const giveNotice = (): void => {
      timer = setTimeout(() => killer.abort(), GRACE_MS);
    };
    signal.addEventListener('abort', giveNotice);
    try {
      return await this.#piscina.run(job, { signal: killer.signal });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveNotice);
    }
  }
}

/** The default export of `workerFile` takes a Job, and returns nothing for one without a name. */
export async function startPool(workerFile: string, size: number = availableParallelism()): Promise<Pool> {
  if (size === 0) return inlinePool;
  const piscina = new Piscina<Job, unknown>({
    filename: workerFile,
    minThreads: size,
    maxThreads: size + 1,
    idleTimeout: SPARE_IDLE_MS,
  });
  // A worker that fails between tasks is replaced like any other. Unheard, its error would end the process.
  piscina.on('error', (error: Error) => process.emitWarning(`a worker failed: ${error.message}`));
  // The first request should not wait for the workers to load.
  await Promise.all(Array.from({ length: size }, () => piscina.run({ name: '', input: undefined })));
  return new WorkerPool(piscina, size);
}
