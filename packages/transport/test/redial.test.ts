import { describe, expect, it } from 'vitest';
import { ManualClock } from '../../../test/support/clock.ts';
import { IdleTimer } from '../src/idle-timer.ts';
import { BusEndpoint, InProcessBus, Redialler } from '../src/index.ts';
import { range, until } from './support.ts';

async function redialling(random = (): number => 0) {
  const [bus, clock] = [new InProcessBus(), new ManualClock()];
  const child = await BusEndpoint.open(bus, { cluster: 'test', name: 'as64500', clock });
  const delays: number[] = [];
  const redialler = new Redialler({
    dial: (signal) => child.dial('parent', { signal }),
    onSession: () => undefined,
    onFailure: (_, retryInMs) => delays.push(retryInMs),
    maxDelayMs: 1000,
    clock,
    random,
  });
  const startParent = (): Promise<BusEndpoint> =>
    BusEndpoint.open(bus, { cluster: 'test', name: 'parent', clock, onSession: () => undefined });
  const sitOutFailure = async (count: number): Promise<void> => {
    await until(() => delays.length === count);
    clock.advance(delays[count - 1]);
  };
  return { bus, clock, delays, redialler, startParent, sitOutFailure };
}

describe('a redialler', () => {
  it.each([
    [0, [100, 200, 400, 800, 1000, 1000]],
    [0.5, [75, 150, 300, 600, 750, 750]],
  ])('doubles its delay up to a limit, less a jitter drawn as %f', async (draw, expected) => {
    const { delays, sitOutFailure } = await redialling(() => draw);
    for (const count of range(6)) await sitOutFailure(count);
    expect(delays).toEqual(expected);
  });

  it('starts afresh only after a session that lasted', async () => {
    const { clock, delays, redialler, startParent, sitOutFailure } = await redialling();
    await startParent();
    for (const [index, lifeMs] of [10, 1000].entries()) {
      await sitOutFailure(index + 1);
      await until(() => redialler.session);
      clock.advance(lifeMs);
      redialler.session?.close();
    }
    await sitOutFailure(3);
    expect(delays).toEqual([100, 200, 100]);
  });

  it.each(['dialling', 'waiting', 'up'])('leaves no session and no timer when stopped while %s', async (phase) => {
    const { bus, clock, delays, redialler, startParent, sitOutFailure } = await redialling();
    if (phase === 'waiting') await until(() => delays.length);
    if (phase === 'up') {
      await startParent();
      await sitOutFailure(1);
      await until(() => redialler.session);
    }
    redialler.stop();
    for (const _ of range(3)) await bus.flush();
    expect([redialler.session, clock.pending]).toEqual([undefined, 0]);
  });
});

describe('an idle timer', () => {
  it('asks the clock for no timer when restarted, yet expires on time', () => {
    const clock = new ManualClock();
    const expiries: number[] = [];
    let timers = 0;
    const counting = {
      now: () => clock.now(),
      after(delayMs: number, callback: () => void) {
        timers++;
        return clock.after(delayMs, callback);
      },
    };
    const timer = new IdleTimer(counting, () => expiries.push(clock.now()));
    for (const _ of range(1000)) {
      clock.advance(1);
      timer.restart(5000);
    }
    clock.advance(10_000);
    expect([expiries, timers]).toEqual([[6000], 2]);
  });
});
