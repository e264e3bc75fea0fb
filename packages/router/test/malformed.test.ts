import { decodeRsvp, encodeRsvp, RsvpFormatError } from '@hpce/router';
import { describe, expect, it } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { busyLab } from './busy-lab.ts';
import { startLab } from './lab.ts';

/** With no checksum and the right length, the damage gets as far as the objects. */
function damaged(random, original) {
  const cut = random.chance(0.2) ? random.int(8, original.length) : original.length;
  const bytes = Buffer.concat([original.subarray(0, cut), Buffer.alloc(random.chance(0.1) ? 8 : 0)]);
  for (let count = random.int(1, 3); count > 0; count--)
    bytes[random.int(0, bytes.length - 1)] = random.pick([0, 1, 4, 255, random.int(0, 255)]);
  bytes.writeUInt16BE(0, 2);
  bytes.writeUInt16BE(bytes.length, 6);
  return bytes;
}

function isMalformed(bytes) {
  try {
    return !decodeRsvp(bytes);
  } catch (error) {
    if (error instanceof RsvpFormatError) return true;
    throw error;
  }
}

describe('RSVP bytes', () => {
  it.each([false, true])('are the same after decoding and encoding (IPv6: %s)', async (ipv6) => {
    const { rsvp } = await busyLab({ ipv6 });
    expect(rsvp.filter(({ bytes, message }) => !encodeRsvp(message).equals(bytes))).toEqual([]);
    expect(new Set(rsvp.map(({ type }) => type)).size).toBe(6);
  });

  it('are refused with any one bit wrong, or cut short', async () => {
    const { bytes } = (await busyLab()).rsvp.find(({ message }) => message.reverse);
    for (let at = 0; at < bytes.length; at++) {
      expect(isMalformed(bytes.subarray(0, at))).toBe(true);
      expect(isMalformed(bytes.with(at, bytes[at] ^ (1 << (at % 8))))).toBe(true);
    }
  });

  it('change nothing when they are malformed', async () => {
    const lab = await busyLab();
    const [random, seen, before] = [seeded(1), [...lab.rsvp], lab.network.leftovers()];
    let count = 0;
    while (count < 3000) {
      const { from, to, bytes } = random.pick(seen);
      const bad = damaged(random, bytes);
      if (isMalformed(bad) && ++count) lab.network.inject(lab.id(from), lab.id(to), bad);
    }
    lab.network.drain();
    expect(lab.names.reduce((sum, name) => sum + lab.router(name).rejected, 0)).toBe(count);
    expect([lab.network.leftovers(), lab.rsvp.length]).toEqual([before, seen.length + count]);
  });

  it.each([1, 2, 3])('leave nothing for good when they are damaged and still decode (seed %i)', async (seed) => {
    const lab = await busyLab();
    const [random, seen] = [seeded(seed), [...lab.rsvp]];
    for (let count = 0; count < 3000; count++) {
      const { from, to, bytes } = random.pick(seen);
      lab.network.inject(lab.id(from), lab.id(to), damaged(random, bytes));
      lab.network.drain();
      lab.trace('A');
    }
    await lab.settle();
    for (const name of lab.initiated) await lab.delete('A', name);
    lab.clock.advance(700_000);
    await lab.settle();
    expect(lab.network.leftovers()).toEqual([]);
    await lab.tree('x', ['A-B-C', 'A-B-2a-(2b-2c)']);
    expect(lab.copies('A')).toBe('2c:1 C:1');
  });

  it('treat an unknown class as its number says', async () => {
    const lab = await startLab('A-B-C');
    await lab.path('x', 'A-B-C');
    const { message } = lab.rsvp[0];
    const inject = (...classes) => {
      const unknown = classes.map((objectClass) => ({ objectClass, cType: 1, body: Buffer.alloc(4) }));
      lab.network.inject(lab.id('A'), lab.id('B'), encodeRsvp({ ...message, unknown }));
      lab.network.drain();
      return lab.rsvp.at(-1).message;
    };
    expect(inject(130, 240).unknown).toMatchObject([{ objectClass: 240 }]);
    expect(inject(100).error).toEqual({ node: lab.id('B'), code: 13, value: (100 << 8) | 1 });
  });
});
