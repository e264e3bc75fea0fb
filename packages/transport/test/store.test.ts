import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { findNats, type NatsServer, startNats } from '../../../test/support/nats.ts';
import { Bucket, Lease, MemoryStore, NatsBus, SealError, type Store, StoreError, sealStore } from '../src/index.ts';

const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);
const keysOf = async (store: Store, prefix: string): Promise<string[]> =>
  (await store.list(prefix)).map(({ key }) => key);
const SECRET = 'the secret of the first operator';
const OTHER_SECRET = 'the secret of another operator';

function behavesAsAStore(open: () => Promise<Store>): void {
  it('reads back the last write, with a revision that grows', async () => {
    const store = await open();
    expect(await store.get('a.b')).toBeUndefined();
    const first = await store.put('a.b', bytes('one'));
    const second = await store.put('a.b', bytes('two'));
    expect(second).toBeGreaterThan(first);
    expect(await store.get('a.b')).toEqual({ key: 'a.b', value: bytes('two'), revision: second });
  });

  it('tells an empty value from an absent one', async () => {
    const store = await open();
    await store.put('empty', bytes(''));
    expect((await store.get('empty'))?.value).toEqual(bytes(''));
  });

  it('shares no memory with its callers', async () => {
    const store = await open();
    const value = bytes('kept');
    await store.put('k', value);
    value.fill(0);
    (await store.get('k'))?.value.fill(0);
    expect((await store.get('k'))?.value).toEqual(bytes('kept'));
  });

  it('lists by prefix, in key order, without what was deleted', async () => {
    const store = await open();
    expect(await store.list('')).toEqual([]);
    for (const key of ['key.2', 'keys', 'key.10.a', 'key.1', 'lsp.1', 'key.3']) await store.put(key, bytes(key));
    await store.delete('key.3');
    await store.delete('never.written');
    expect(await keysOf(store, 'key.')).toEqual(['key.1', 'key.10.a', 'key.2']);
    expect(await keysOf(store, 'key.1')).toEqual(['key.1', 'key.10.a']);
    expect(await keysOf(store, '')).toEqual(['key.1', 'key.10.a', 'key.2', 'keys', 'lsp.1']);
    expect(await keysOf(store, 'key.*.')).toEqual([]);
    expect(await store.list('lsp')).toEqual([await store.get('lsp.1')]);
  });

  it.each(['', 'a b', 'a..b', '.a', 'a.*', '>', '2001:db8::1'])('refuses the key "%s"', async (key) => {
    const store = await open();
    await expect(store.put(key, bytes('x'))).rejects.toThrow(StoreError);
    await expect(store.get(key)).rejects.toThrow('no store key');
    await expect(store.delete(key)).rejects.toThrow('no store key');
  });
}

describe('the memory store', () => {
  behavesAsAStore(async () => new MemoryStore());
});

describe('a sealed store', () => {
  behavesAsAStore(() => sealStore(new MemoryStore(), SECRET));

  async function sealedRecord(): Promise<{ plain: Store; sealed: Store; stored: Buffer }> {
    const plain = new MemoryStore();
    const sealed = await sealStore(plain, SECRET);
    await sealed.put('k', bytes('10.1.0.7'));
    return { plain, sealed, stored: Buffer.from((await plain.get('k'))?.value ?? []) };
  }

  it('stores no plain text, and never the same bytes twice', async () => {
    const [one, two] = [await sealedRecord(), await sealedRecord()];
    expect(one.stored.includes('10.1.0.7')).toBe(false);
    expect(one.stored).not.toEqual(two.stored);
  });

  it.each([
    ['with its witness', false],
    ['without its witness', true],
  ])('refuses a wrong secret for a store %s, and changes nothing', async (_, expired) => {
    const { plain } = await sealedRecord();
    if (expired) await plain.delete('_seal');
    const before = await plain.list('');
    await expect(sealStore(plain, OTHER_SECRET)).rejects.toThrow('sealed with another secret');
    expect(await plain.list('')).toEqual(before);
    expect((await (await sealStore(plain, SECRET)).get('k'))?.value).toEqual(bytes('10.1.0.7'));
  });

  it('notices a record that was moved, cut short, or changed in any byte', async () => {
    const { plain, sealed, stored } = await sealedRecord();
    await plain.put('moved', stored);
    await expect(sealed.get('moved')).rejects.toThrow(SealError);
    for (let at = 0; at < stored.length; at++) {
      for (const damaged of [stored.subarray(0, at), stored.with(at, stored[at] ^ 1)]) {
        await plain.put('k', damaged);
        await expect(sealed.get('k')).rejects.toThrow(SealError);
      }
    }
  });

  it('refuses a short secret, and its own reserved key', async () => {
    await expect(sealStore(new MemoryStore(), 'short')).rejects.toThrow('at least 16 bytes');
    await expect((await sealedRecord()).sealed.delete('_seal')).rejects.toThrow('reserved');
  });
});

describe.skipIf(!findNats('the JetStream store tests'))('the JetStream store', () => {
  let server: NatsServer;
  let bus: NatsBus;
  let buckets = 0;

  beforeAll(async () => {
    server = await startNats({ jetstream: true });
    bus = await NatsBus.connect(server.url);
  });
  afterAll(async () => {
    await bus.close();
    await server.stop();
  });

  behavesAsAStore(() => Bucket.open(bus, { bucket: `bucket-${buckets++}` }));

  describe('under a lease', () => {
    const leaseMs = 600;
    async function acquire(bucket, options = {}) {
      const lease = await Lease.acquire(bucket, { signal: new AbortController().signal, leaseMs, ...options });
      onTestFinished(() => lease?.end('the test is over'));
      return lease;
    }
    const fresh = () => Bucket.open(bus, { bucket: `bucket-${buckets++}` });
    /** The same bucket, with something done to each write. */
    const meddled = (bucket, append) =>
      new Proxy(bucket, { get: (own, name) => (name === 'append' ? append : (own[name].bind?.(own) ?? own[name])) });

    behavesAsAStore(async () => acquire(await fresh(), { leaseMs: 60_000 }));

    it('has one writer among many rivals, and the next when that one lets go', async () => {
      const bucket = await fresh();
      const stop = new AbortController();
      const writers = [];
      const rivals = Array.from({ length: 5 }, async () =>
        writers.push(await acquire(bucket, { signal: stop.signal, leaseMs: 16_000 })),
      );
      await Promise.race(rivals);
      await sleep(1100);
      expect(writers).toHaveLength(1);
      await writers[0].release();
      await expect(writers[0].put('k', bytes('late'))).rejects.toThrow('no longer the writer');
      await expect.poll(() => writers.length, { timeout: 12_000 }).toBe(2);
      stop.abort();
      await Promise.all(rivals);
      expect(writers.filter(Boolean)).toHaveLength(2);
    });

    it('refuses a write that was on its way while another took over, even to a new key', async () => {
      const bucket = await fresh();
      let gate;
      let wake;
      const old = await acquire(
        meddled(bucket, async (...write) => {
          await gate;
          return bucket.append(...write);
        }),
        { leaseMs: 60_000 },
      );
      await old.put('before', bytes('x'));
      gate = new Promise((resolve) => {
        wake = resolve;
      });
      const late = old.put('late', bytes('x'));
      const next = await acquire(bucket);
      wake();
      await expect(late).rejects.toThrow('no longer the writer');
      expect([await old.ended, await keysOf(next, '')]).toEqual(['another replica has taken over', ['before']]);
    });

    it('yields to the writer of a bucket that was made again and has reached the same revision', async () => {
      const [first, second] = [await fresh(), await fresh()];
      let bucket = first;
      const replaceable = new Proxy({}, { get: (_, name) => bucket[name].bind?.(bucket) ?? bucket[name] });
      // Neither renews its lease during the test, so both buckets stay at the same revision.
      const [old, next] = [await acquire(replaceable, { leaseMs: 60_000 }), await acquire(second, { leaseMs: 60_000 })];
      expect(await second.state()).toEqual(await first.state());
      const now = performance.now.bind(performance);
      const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
      onTestFinished(() => clock.mockRestore());
      bucket = second;
      const late = expect(old.put('late', bytes('x'))).rejects.toThrow('no longer the writer');
      await sleep(300);
      await next.put('k', bytes('x'));
      await late;
      expect(await keysOf(second, '')).toEqual(['_lease', 'k']);
    });

    it('goes on after a write whose answer was lost', async () => {
      const bucket = await fresh();
      let losses = 1;
      const append = async (key, ...rest) => {
        const revision = await bucket.append(key, ...rest);
        if (key === 'k' && losses-- > 0) throw new StoreError('timeout');
        return revision;
      };
      const lease = await acquire(meddled(bucket, append), { leaseMs: 60_000 });
      await lease.put('k', bytes('x'));
      expect([losses, lease.hasEnded, await keysOf(lease, '')]).toEqual([-1, false, ['k']]);
    });
  });

  it('names the cause when a value is too large', async () => {
    const store = await Bucket.open(bus, { bucket: 'large' });
    await expect(store.put('k', new Uint8Array(bus.maxPayload + 1))).rejects.toThrow(
      /write k in bucket large.*max_pay/,
    );
  });

  it('keeps sealed records through a restart of the server', async () => {
    const store = await sealStore(await Bucket.open(bus, { bucket: 'durable' }), SECRET);
    await store.put('k', bytes('x'));
    const reconnected = new Promise<void>((resolve) => bus.onReconnected(resolve));
    await server.restart();
    await reconnected;
    expect((await store.get('k'))?.value).toEqual(bytes('x'));
  });

  it('says so when the server has no JetStream', async () => {
    const plain = await startNats();
    onTestFinished(plain.stop);
    const plainBus = await NatsBus.connect(plain.url);
    onTestFinished(() => plainBus.close());
    await expect(Bucket.open(plainBus, { bucket: 'b' })).rejects.toThrow('has no JetStream');
  });
});
