import { addressToBytes, BidirectionalFlag } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { singleSided } from './busy-lab.ts';
import { startLab } from './lab.ts';

/** In each domain, a is the way in and z the way out. The others are interior. */
const DRAWING = 'S-i-z-2a-2i-2j-2z-3a-3i-3L 3i-3M S-k-z 2a-2k-2j 2k-2z 2i-2L i-k z-2a';
const ROUTES = ['S-i-z-2a-(2i-2j-2z)-3a-(3i-3L)', 'S-i-z-2a-(2i-2j-2z)-3a-(3i-3M)', 'S-i-z-2a-(2i-2L)'];

/** The interior routers whose addresses were anywhere in the bytes that crossed a border. */
function leaks(lab) {
  const crossing = lab.rsvp.filter(({ from, to }) => lab.domainOf(from) !== lab.domainOf(to));
  expect(crossing.length).toBeGreaterThan(0);
  return lab.names.filter(
    (name) =>
      /[ijk]$/.test(name) && crossing.some(({ bytes }) => Buffer.from(bytes).includes(addressToBytes(lab.id(name)))),
  );
}

describe('a path key', () => {
  it('is expanded once by the border router, and its branches merge', async () => {
    const lab = await startLab(DRAWING);
    await lab.tree('x', ROUTES);
    lab.clock.advance(600_000);
    expect([lab.copies('S'), lab.router('2i').labels().length]).toEqual(['2L:1 3L:1 3M:1', 1]);
    expect(lab.expansions.map(({ node }) => node)).toEqual(['2a', '2a', '3a', '3a']);
    const { rro } = lab.rsvp.findLast(({ to, message }) => to === 'S' && message.leaf === lab.id('3L')).message;
    expect(rro.map(({ node }) => (node ? lab.name(node) : 'key')).join(' ')).toBe('i z 2a key 2z 3a key 3L');
    await lab.delete('S', 'x');
    expect(lab.network.leftovers()).toEqual([]);
  });

  it.each([
    [{ key: 999 }, '24/33 at 2a'],
    [{ pceId: '10.9.9.9' }, '24/31 at 2a'],
  ])('with %o fails with %s', async (change, error) => {
    const lab = await startLab(DRAWING);
    const subobjects = lab.ero(ROUTES[2]).map((hop) => (hop.kind === 'path-key' ? { ...hop, ...change } : hop));
    await lab.path('x', ROUTES[2], { subobjects });
    expect(lab.lsp('S', 'x')).toMatchObject({ state: 'down', error });
  });

  it('is asked for again once the PCE is back', async () => {
    const lab = await startLab(DRAWING);
    lab.sessions.get('2a').close();
    await lab.path('x', ROUTES[2]);
    await expect.poll(() => lab.copies('S')).toBe('2L:1');
  });
});

describe('no interior address crosses a border', () => {
  it.each([undefined, 'facility', 'one-to-one'])('through any failure, with fast reroute: %s', async (frr) => {
    const lab = await startLab(DRAWING);
    for (const element of ['i', 'z', '2i', '2j', '2z', '2i-2j', 'z-2a#1', '3i-3L']) {
      await lab.tree('x', ROUTES, { frr });
      await lab.fail(element);
      lab.clock.advance(30_000);
      await lab.delete('S', 'x');
      expect(lab.network.leftovers(), element).toEqual([]);
      await lab.restore(element);
    }
    expect(leaks(lab)).toEqual([]);
  });

  it('in an error, which names the border router', async () => {
    const lab = await startLab(DRAWING);
    await lab.tree('x', ROUTES, { frr: 'facility' });
    await lab.fail('2i-2j');
    expect([lab.lsp('S', 'x').error, lab.copies('S')]).toEqual(['25/3 at 2a', '2L:1 3L:1 3M:1']);
  });

  it('in the route of a reverse LSP', async () => {
    const lab = await startLab(DRAWING);
    const side = (flags) => singleSided(lab, 'S', flags);
    await lab.path('x:forward', 'S-i-z-2a-(2i-2L)', side(0));
    await lab.path('x:reverse', '2L-(2i-2a)-z-k-S', side(BidirectionalFlag.Reverse));
    expect([lab.way('2L'), leaks(lab)]).toEqual(['2L>2i/1 2i>2a/1 2a>z/1 z>k/1 k>S/0', []]);
    for (const name of ['x:reverse', 'x:forward']) await lab.delete('S', name);
    expect(lab.network.leftovers()).toEqual([]);
  });

  it('in a route that comes back into its first domain', async () => {
    const lab = await startLab('S-z-2a-2z-a-i-L 2a-2i-2z');
    await lab.path('x', 'S-z-2a-(2i-2z)-a-i-L');
    expect([lab.copies('S'), leaks(lab)]).toEqual(['L:1', []]);
  });

  it('as the head of a forwarding adjacency', async () => {
    const lab = await startLab(DRAWING, { nodes: { z: { p2mp: false } } });
    await lab.tree('x', [ROUTES[2]]);
    expect(lab.lsp('S', 'x')).toMatchObject({ state: 'down', error: '2/103 at i' });
  });
});
