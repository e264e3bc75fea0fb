import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';

/** A pure function that a worker knows by this name. Its input and output must survive structured cloning. */
export interface Task<Input, Output> {
  readonly name: string;
  run(input: Input): Output;
}

export interface Job {
  readonly name: string;
  readonly input: unknown;
}

export interface Pool {
  /** How many tasks run at once. */
  readonly size: number;
  run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output>;
  close(): Promise<void>;
}

/** Runs each task on the calling thread. */
export const inlinePool: Pool = {
  size: 1,
  run: async (task, input) => task.run(input),
  close: async () => undefined,
};

/** The default export of `workerFile` takes a Job, and returns nothing for one without a name. */
export async function startPool(workerFile: string, size: number = availableParallelism()): Promise<Pool> {
  if (size === 0) return inlinePool;
  const piscina = new Piscina<Job, unknown>({ filename: workerFile, minThreads: size, maxThreads: size });
  // The first request should not wait for the workers to load.
  await Promise.all(Array.from({ length: size }, () => piscina.run({ name: '', input: undefined })));
  return {
    size,
    run: <Input, Output>({ name }: Task<Input, Output>, input: Input) =>
      piscina.run({ name, input }) as Promise<Output>,
    close: () => piscina.destroy(),
  };
}
