import { threadId } from 'node:worker_threads';

/** `cells` is shared with the test: it counts up in cell 0 until cell 1 is set. */
export default function work({ name, input: cells }) {
  if (name === 'exit') process.exit(1);
  if (name === 'throw') throw new Error('no good');
  if (name === 'spin')
    do Atomics.add(cells, 0, 1);
    while (Atomics.wait(cells, 1, 0, 1) === 'timed-out');
  return threadId;
}
