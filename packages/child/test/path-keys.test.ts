import { MemoryStore } from '@hpce/transport';
import { expect, it } from 'vitest';
import { KEY_REST_MS, PathKeys } from '../src/keys/path-keys.ts';

const MINUTE = 60_000;
const segment = (number) => [{ node: '10.0.0.1' }, { node: `10.1.${number >> 8}.${number & 255}` }];

async function setUp(store = new MemoryStore(), time = { now: 0 }, pceIds = ['192.0.2.1']) {
  return { store, time, keys: await PathKeys.open({ pceIds, store, now: () => time.now }) };
}

it('gives a segment the same key again, and then keeps it for ten more minutes', async () => {
  const { keys, time } = await setUp();
  const key = keys.issue(segment(1));
  expect(keys.issue(segment(2))).not.toEqual(key);
  time.now = 9 * MINUTE;
  expect(keys.issue(segment(1))).toEqual(key);
  time.now = 19 * MINUTE;
  expect(keys.segment(key)).toEqual(segment(1));
  time.now = 21 * MINUTE;
  expect(keys.segment(key)).toBeUndefined();
  expect(keys.issue(segment(1))).not.toEqual(key);
});

it('rests every key for thirty minutes, across a restart too', async () => {
  const { keys, time, store } = await setUp();
  const all = Array.from({ length: 65536 }, (_, number) => keys.issue(segment(number)).key);
  await keys.save();
  expect(new Set(all).size).toBe(65536);
  expect(all.slice(0, 100)).not.toEqual(all.slice(0, 100).sort((a, b) => a - b));
  time.now = 10 * MINUTE + KEY_REST_MS;
  const restarted = (await setUp(store, time)).keys;
  for (const each of [keys, restarted]) expect(() => each.issue(segment(0))).toThrow('no path key left');
  time.now += MINUTE;
  restarted.issue(segment(0));
  await restarted.save();
  expect(await store.list('keys.')).toHaveLength(1);
});

it('keeps a record only while it has the latest lease of some key', async () => {
  const { keys, time, store } = await setUp();
  const [renewed, left] = [1, 2].map((number) => keys.issue(segment(number)));
  await keys.save();
  for (time.now = 2 * MINUTE; time.now <= 10 * MINUTE; time.now += 2 * MINUTE) {
    keys.issue(segment(1));
    await keys.save();
  }
  expect(await store.list('keys.')).toHaveLength(2);
  time.now = 10 * MINUTE;
  const restarted = (await setUp(store, time)).keys;
  expect(restarted.segment(left)).toEqual(segment(2));
  time.now = 20 * MINUTE;
  expect(restarted.segment(renewed)).toEqual(segment(1));
});

it('spreads keys over its PCE ids', async () => {
  const { keys } = await setUp(undefined, undefined, ['192.0.2.1', '2001:db8::1']);
  expect(new Set(Array.from({ length: 200 }, (_, number) => keys.issue(segment(number)).pceId)).size).toBe(2);
});

it('fails a save while the store does, and loses no key by that', async () => {
  const { keys, store } = await setUp();
  const put = store.put.bind(store);
  store.put = () => Promise.reject(new Error('full'));
  const key = keys.issue(segment(1));
  await expect(keys.save()).rejects.toThrow('full');
  store.put = put;
  expect(keys.issue(segment(1))).toEqual(key);
  await keys.save();
  expect((await setUp(store)).keys.segment(key)).toEqual(segment(1));
});
