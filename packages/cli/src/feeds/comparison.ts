import { once } from 'node:events';
import { type MessagePort, Worker } from 'node:worker_threads';
import { type Baseline, type Outline, outlineOf, revisionTo } from '@hpce/child';
import { InputError, isUnchanged, loadDomain, type Revision, type Ted } from '@hpce/ted';

interface Question {
  readonly file: string;
  readonly base: Baseline;
  /** Of the text that the baseline came from, if that is known. */
  readonly digest?: string;
}

/** A revision of the baseline, or else a new topology. */
type Verdict = { readonly revision: Revision } | { readonly parts: Ted['parts']; readonly outline: Outline };

function compare({ file, base, digest }: Question): Verdict {
  if (isUnchanged(file, digest)) return { revision: { arcs: new Map() } };
  const ted = loadDomain(file);
  const outline = outlineOf(ted);
  const revision = revisionTo(ted, base, outline);
  return revision ? { revision } : { parts: ted.parts, outline };
}

/** The work of the thread that `compareAside` starts. */
export function answerComparison(question: Question, port: MessagePort): void {
  try {
    port.postMessage(compare(question));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    port.postMessage({ problem: error.message });
  }
}

/** Reads a large file, which would keep the sessions waiting for seconds. Rejects with InputError. */
export async function compareAside(question: Question, signal: AbortSignal): Promise<Verdict> {
  // Once bundled, this is the program itself.
  const worker = new Worker(new URL(import.meta.url), { workerData: question });
  try {
    const [verdict]: (Verdict | { readonly problem: string })[] = await once(worker, 'message', { signal });
    if ('problem' in verdict) throw new InputError(verdict.problem);
    return verdict;
  } finally {
    void worker.terminate();
  }
}
