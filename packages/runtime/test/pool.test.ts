import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { currentSignal, startPool, withinRequest } from '@hpce/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { eventually } from '../../../test/support/hpce.ts';
import { FairQueue } from '../src/fair-queue.ts';

async function poolOfOne() {
  const pool = await startPool(fileURLToPath(new URL('worker.js', import.meta.url)), 1);
  onTestFinished(() => pool.close());
  const run = (name, context = {}, input?) => withinRequest(context, () => pool.run({ name, run: () => 0 }, input));
  const spin = async (context) => {
    const cells = new Int32Array(new SharedArrayBuffer(8));
    const done = run('spin', context, cells).catch((error) => error);
    await eventually(() => expect(Atomics.load(cells, 0)).toBeGreaterThan(0));
    return { done, turns: () => Atomics.load(cells, 0), stop: () => Atomics.store(cells, 1, 1) };
  };
  return { pool, run, spin };
}

it('ends a cancelled task, and never starts one that was cancelled in the queue', async () => {
  const { pool, run, spin } = await poolOfOne();
  const first = await run('id');
  const caller = new AbortController();
  const { done, turns } = await spin({ signal: caller.signal });
  const cells = new Int32Array(new SharedArrayBuffer(8));
  const queued = run('spin', { signal: caller.signal }, cells).catch((error) => error);
  expect(pool.isBusy).toBe(true);
  caller.abort('enough');
  expect([await done, await queued]).toEqual(['enough', 'enough']);
  expect(await run('id')).not.toBe(first);
  await eventually(async () => {
    const before = turns();
    await pause(50);
    expect(turns()).toBe(before);
  });
  expect([pool.isBusy, cells[0]]).toEqual([false, 0]);
});

it('replaces a worker that crashes, and keeps one whose task throws', async () => {
  const { run } = await poolOfOne();
  const first = await run('id');
  await expect(run('throw')).rejects.toThrow('no good');
  expect(await run('id')).toBe(first);
  const [crash, next] = await Promise.allSettled([run('exit'), run('id')]);
  expect(crash).toMatchObject({ reason: { message: expect.stringMatching(/exited/) } });
  expect(next).toEqual({ status: 'fulfilled', value: expect.toSatisfy((id) => id !== first) });
});

it('serves another party while one holds every worker', async () => {
  const { run, spin } = await poolOfOne();
  const hog = await spin({ party: 'hog' });
  const finished = [];
  const all = ['hog', 'other'].map((party) => run('id', { party }).then(() => finished.push(party)));
  await all[1];
  expect(finished).toEqual(['other']);
  hog.stop();
  await all[0];
});

it('gives parties their turns, however much one has queued', async () => {
  const queue = new FairQueue(1);
  const order = [];
  await Promise.all(
    [...'aaaaabbc'].map(async (party) => {
      await queue.enter(party);
      order.push(party);
      queue.leave(party);
    }),
  );
  expect(order.join('')).toBe('aabcabaa');
});

it("keeps a request's signal from the timers that outlive it", async () => {
  const { signal } = new AbortController();
  const { during, after } = await withinRequest({ signal }, async () => ({
    during: currentSignal(),
    after: pause(1).then(currentSignal),
  }));
  expect([during, await after]).toEqual([signal, undefined]);
});
