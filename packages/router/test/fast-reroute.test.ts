import { RroFlag } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { startLab } from './lab.ts';

describe.each(['facility', 'one-to-one'])('fast reroute by %s backup', (frr) => {
  const depth = frr === 'facility' ? 2 : 1;

  it.each([
    ['B-C', `A>B/1 B>F/${depth} F>C/1 C>D/1 D>E/0`],
    ['C', `A>B/1 B>G/${depth} G>H/${depth} H>D/1 D>E/0`],
  ])('repairs a failure of %s at once, until the PCE moves the LSP', async (element, way) => {
    const lab = await startLab('A-B-C-D-E B-F-C B-G-H-D');
    await lab.path('x', 'A-B-C-D-E', { frr });
    const { rro } = lab.rsvp.findLast(
      ({ type, to, message }) => type === 'Resv' && to === 'A' && !message.detour,
    ).message;
    expect(rro[0].flags).toBe(RroFlag.ProtectionAvailable | RroFlag.NodeProtected);
    const failing = lab.fail(element);
    expect([lab.way('A'), await lab.during('A', () => failing)]).toEqual([way, ['E:1']]);
    expect(await lab.during('A', () => lab.clock.advance(600_000))).toEqual(['E:1']);
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'up', error: '25/3 at B' });
    expect(await lab.during('A', () => lab.move('x', 'A-B-G-H-D-E', { frr }))).toEqual(['E:1']);
    expect(lab.lsp('A', 'x')).toMatchObject({ lspId: lab.reports.at(-2).lspId, state: 'up', error: undefined });
    await lab.delete('A', 'x');
    expect([lab.network.leftovers(), new Set(lab.reports.map(({ name }) => name))]).toEqual([[], new Set(['x'])]);
  });

  it.each([
    ['A-B', 'B:1 C:1 D:1'],
    ['B', 'C:1 D:1'],
  ])('gives each leaf behind a bud one copy when %s fails', async (element, copies) => {
    const lab = await startLab('A-B-C B-D A-E-C E-D');
    await lab.tree('x', ['A-B', 'A-B-C', 'A-B-D'], { frr });
    const failing = lab.fail(element);
    expect(await lab.during('A', () => failing)).toEqual([copies]);
    await lab.restore(element);
    await lab.change('A', 'x', { graft: ['A-E'], frr });
    expect(lab.copies('A')).toBe('B:1 C:1 D:1 E:1');
  });

  it('goes down when the backup fails too', async () => {
    const lab = await startLab('A-B-C B-D-C');
    await lab.path('x', 'A-B-C', { frr });
    await lab.fail('B-C');
    await lab.fail('D');
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'down', error: '24/5 at B' });
    expect(lab.network.leftovers().filter((words) => words.startsWith(lab.id('C')))).toEqual([]);
  });

  it('finds a new backup when the first one fails', async () => {
    const lab = await startLab('A-B A-C-B A-D-E-B');
    await lab.path('x', 'A-B', { frr });
    await lab.fail('C');
    await lab.fail('A-B');
    expect(lab.way('A')).toBe('A>D/1 D>E/1 E>B/0');
  });

  it('protects a forwarding adjacency and a sub-LSP', async () => {
    const lab = await startLab('A-L-B-C A-D-B', { nodes: { L: { p2mp: false } } });
    await lab.tree('t', ['A-L-B-C'], { frr });
    await lab.subLsp('A-L-B-C', { frr });
    await lab.group('A', ['replication', 1, { 'A-L-B-C': 0 }]);
    await lab.fail('L');
    expect([lab.copies('A', 't'), lab.copies('A'), lab.lsp('A', 't').error]).toEqual(['C:1', 'C:1', '25/3 at A']);
  });

  it.each([1, 2, 3, 4])('serves every leaf of random tree %i through each single failure', async (seed) => {
    const random = seeded(seed);
    const names = Array.from({ length: 9 }, (_, at) => `n${at}`);
    // A ring with chords stays connected whatever one element fails.
    const links = [
      ...names.map((name, at) => [name, names[(at + 1) % 9]]),
      ...[1, 2, 3, 4].map(() => random.sample(names, 2)),
    ];
    const routes = new Map([['n0', 'n0']]);
    while (routes.size < names.length) {
      const [from, to] = random.sample(random.pick(links), 2);
      if (routes.has(from) && !routes.has(to)) routes.set(to, `${routes.get(from)}-${to}`);
    }
    const leaves = random.sample(names.slice(1), 5).sort();
    const lab = await startLab(links.map((link) => link.join('-')).join(' '));
    for (const element of [...names.slice(1), ...links.map((link) => link.join('-'))]) {
      await lab.tree(
        'x',
        leaves.map((leaf) => routes.get(leaf)),
        { frr, bandwidth: 1e6 },
      );
      const failing = lab.fail(element);
      const expected = leaves.filter((leaf) => leaf !== element).map((leaf) => `${leaf}:1`);
      expect(await lab.during('n0', () => failing), element).toEqual([expected.join(' ')]);
      await lab.delete('n0', 'x');
      expect(lab.network.leftovers(), element).toEqual([]);
      await lab.restore(element);
    }
  });
});

describe('a bypass', () => {
  it('serves several LSPs, and goes with the last', async () => {
    const lab = await startLab('A-B A-C-B');
    for (const name of ['x', 'y']) await lab.path(name, 'A-B', { frr: 'facility' });
    await lab.delete('A', 'x');
    expect(lab.router('C').labels()).toMatchObject([{ lsp: 'bypass' }]);
    await lab.delete('A', 'y');
    expect(lab.network.leftovers()).toEqual([]);
  });

  it('goes round no node for a router that would have to replicate and cannot', async () => {
    const lab = await startLab('A-B-C-D C-E B-F-D F-E', { nodes: { B: { branch: false } } });
    await lab.tree('x', ['A-B-C-D', 'A-B-C-E'], { frr: 'facility' });
    await lab.fail('C');
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'down', error: '24/5 at B' });
  });
});
