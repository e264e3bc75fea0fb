import { once } from 'node:events';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { type Baseline, revisionTo } from '@hpce/child';
import { InputError, loadDomain, type Revision } from '@hpce/ted';

interface Question {
  readonly file: string;
  readonly base: Baseline;
}

/** With neither, the file is sound, but needs a new topology. */
interface Verdict {
  readonly revision?: Revision;
  readonly problem?: string;
}

/** The work of the thread that `compareAside` starts. */
export function answerComparison(): void {
  const { file, base }: Question = workerData;
  try {
    parentPort?.postMessage({ revision: revisionTo(loadDomain(file), base) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    parentPort?.postMessage({ problem: error.message });
  }
}

/** `revisionTo` for a large file, which would keep the sessions waiting for seconds. Rejects with InputError. */
export async function compareAside(question: Question, signal: AbortSignal): Promise<Revision | undefined> {
  // Once bundled, this is the program itself.
  const worker = new Worker(new URL(import.meta.url), { workerData: question });
  try {
    const [{ revision, problem }]: Verdict[] = await once(worker, 'message', { signal });
    if (problem !== undefined) throw new InputError(problem);
    return revision;
  } finally {
    void worker.terminate();
  }
}
