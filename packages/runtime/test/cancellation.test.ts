import { expect, it } from 'vitest';
import { Cancellation, untilAborted } from '../src/cancellation.ts';

it('tells its listeners once, as an AbortSignal does', () => {
  const signal = new Cancellation();
  const heard = [];
  const [dropped, late] = ['dropped', 'late'].map((name) => () => heard.push(name));
  signal.addEventListener('abort', () => {
    heard.push(signal.reason.message);
    signal.removeEventListener('abort', dropped);
    signal.addEventListener('abort', late);
  });
  signal.addEventListener('abort', () => heard.push('second'));
  signal.addEventListener('abort', dropped);
  signal.throwIfAborted();
  signal.abort(new Error('first'));
  signal.abort(new Error('again'));
  expect(() => signal.throwIfAborted()).toThrow('first');
  expect(heard).toEqual(['first', 'second']);
});

it('gives up on work that never ends, and passes on the end of other work', async () => {
  const signal = new Cancellation();
  const endless = untilAborted(new Promise(() => undefined), signal);
  await expect(untilAborted(Promise.resolve(7), signal)).resolves.toBe(7);
  await expect(untilAborted(Promise.reject(new Error('own')), signal)).rejects.toThrow('own');
  signal.abort(new Error('gone'));
  await expect(endless).rejects.toThrow('gone');
  await expect(untilAborted(Promise.resolve(7), signal)).rejects.toThrow('gone');
});
