import { type Log, type Pool, withinRequest } from '@hpce/runtime';
import type { Cancel } from '@hpce/transport';
import { tasks } from '../tasks.ts';
import { BEAT_MS, type Intercom, type Word } from './intercom.ts';

/** Tells the writer that it is there, and does its jobs, until it is cancelled. */
export function standBy(pool: Pool, intercom: Intercom, log: Log): Cancel {
  const running = new Map<number, AbortController>();
  const work = async (writer: string, { id, job }: Word & { kind: 'job' }): Promise<void> => {
    const stopping = new AbortController();
    running.set(id, stopping);
    try {
      const task = tasks.get(job.name);
      if (!task) throw new Error(`there is no task ${job.name}`);
      const output = await withinRequest({ signal: stopping.signal }, () => pool.run(task, job.input));
      log.debug({ task: job.name }, 'did a job for the writer');
      if (!intercom.say(writer, { kind: 'done', id, output })) throw new Error('its result is too large for the bus');
    } catch (error) {
      if (!stopping.signal.aborted) log.warn({ err: error }, 'a job for the writer failed');
      intercom.say(writer, { kind: 'failed', id });
    } finally {
      running.delete(id);
    }
  };
  const stopListening = intercom.listen((from, word) => {
    if (word.kind === 'job') void work(from, word);
    else if (word.kind === 'cancel') running.get(word.id)?.abort();
  });
  const timer = setInterval(
    () => intercom.say(undefined, { kind: 'beat', workers: pool.size, running: [...running.keys()] }),
    BEAT_MS,
  );
  return () => {
    stopListening();
    clearInterval(timer);
  };
}
