import { SignallingFlag } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { startLab } from './lab.ts';

const NON_ADJACENT = { signalling: SignallingFlag.NonAdjacent };

describe('a P2MP LSP', () => {
  it('replicates at branch and bud nodes, and reports its whole tree', async () => {
    const lab = await startLab('A-B-C-D B-E');
    const routes = ['A-B-C-D', 'A-B-C', 'A-B-E'];
    await lab.tree('x', routes, { bandwidth: 1e9 });
    expect([lab.copies('A'), lab.way('A')]).toEqual(['C:1 D:1 E:1', 'A>B/1 B>C/1 B>E/1 C>D/1']);
    expect(lab.reserved()).toEqual({ 'A>B': 1e9, 'B>C': 1e9, 'B>E': 1e9, 'C>D': 1e9 });
    expect(lab.reports.map(({ state }) => state)).toEqual(['going-up', 'up']);
    expect(lab.lsp('A', 'x').paths).toEqual(routes.map((route) => lab.ero(route)));
    await lab.delete('A', 'x');
    expect([lab.network.leftovers(), lab.errors]).toEqual([[], []]);
  });

  it('grafts and prunes without a word about the other leaves', async () => {
    const lab = await startLab('A-B-C B-D');
    await lab.tree('x', ['A-B-C']);
    const before = lab.rsvp.length;
    expect(await lab.during('A', () => lab.change('A', 'x', { graft: ['A-B-D'] }))).toEqual(['C:1', 'C:1 D:1']);
    expect(new Set(lab.rsvp.slice(before).map(({ message }) => lab.name(message.leaf)))).toEqual(new Set(['D']));
    expect(await lab.during('A', () => lab.change('A', 'x', { prune: ['C'], move: ['A-B-D'] }))).toEqual([
      'C:1 D:1',
      'D:1',
    ]);
    expect(lab.lsp('A', 'x')).toMatchObject({ lspId: 1, leaves: { D: 'up' } });
  });

  it('keeps its other leaves when one fails or has no route', async () => {
    const lab = await startLab('A-B-C B-D B-E');
    await lab.tree('x', ['A-B-C', 'A-B-D', 'A-B-E']);
    await lab.fail('D');
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'up', error: '24/5 at B', leaves: { C: 'up', D: 'down' } });
    await lab.change('A', 'x', { graft: ['A-B-C'], move: ['D'] });
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'up', error: undefined, leaves: { C: 'up', D: 'down' } });
    expect([lab.copies('A'), lab.errors]).toEqual(['C:1 E:1', []]);
  });

  it('reserves on each link only what the leaves behind it ask for', async () => {
    const lab = await startLab('A-B-C-D B-E', { nodes: { D: { leafBandwidth: 2e8 } } });
    await lab.tree('x', ['A-B-C-D', 'A-B-E'], { bandwidth: 1e9 });
    expect(lab.reserved()).toEqual({ 'A>B': 1e9, 'B>C': 2e8, 'C>D': 2e8, 'B>E': 1e9 });
    lab.router('E').limitLeafBandwidth(4e8);
    lab.network.drain();
    expect(lab.reserved()).toEqual({ 'A>B': 4e8, 'B>C': 2e8, 'C>D': 2e8, 'B>E': 4e8 });
  });

  it('is replicated by the sender on a LAN, whose bandwidth each copy takes', async () => {
    const lan = { lan: 'floor', bandwidth: 1e9 };
    const lab = await startLab('A-B-C B-D B-E', { links: { 'B-C': lan, 'B-D': lan, 'B-E': lan } });
    await lab.tree('x', ['A-B-C', 'A-B-D', 'A-B-E'], { bandwidth: 4e8 });
    const labels = lab
      .router('B')
      .labels()[0]
      .outputs.map(({ labels: [label] }) => label);
    expect([lab.copies('A'), new Set(labels).size, lab.lsp('A', 'x').error]).toEqual(['C:1 D:1', 2, '1/2 at B']);
  });

  it.each([
    [{ branch: false }, ['A-B-C', 'A-B-D']],
    [{ bud: false }, ['A-B-C', 'A-B']],
  ])('is refused by a router with %o', async (B, routes) => {
    const lab = await startLab('A-B-C B-D', { nodes: { B } });
    await lab.tree('x', routes);
    expect([lab.copies('A'), lab.lsp('A', 'x').error]).toEqual(['C:1', '24/23 at B']);
  });

  it('detects a re-merge, and lets the branch through once the other has gone', async () => {
    const lab = await startLab('A-B-D-E-F A-C-D E-G');
    await lab.tree('x', ['A-B-D-E-F', 'A-C-D-E-G']);
    expect([lab.copies('A'), lab.lsp('A', 'x').error]).toEqual(['F:1', '24/25 at D']);
    await lab.change('A', 'x', { graft: ['A-B'], prune: ['F'] });
    expect([lab.copies('A'), lab.lsp('A', 'x').error]).toEqual(['B:1 G:1', undefined]);
  });

  it('lets two branches cross over', async () => {
    const lab = await startLab('A-B-D-E A-C-D-F');
    await lab.tree('x', ['A-B-D-E', 'A-C-D-F']);
    expect([lab.copies('A'), lab.router('D').labels().length]).toEqual(['E:1 F:1', 2]);
  });
});

describe('make-before-break', () => {
  const DRAWING = 'A-B-C-D-E B-F-D B-G C-H';

  it('moves a branch of its own under a new sub-group', async () => {
    const lab = await startLab(DRAWING);
    await lab.tree('x', ['A-B-C-D-E', 'A-B-G']);
    expect(await lab.during('A', () => lab.change('A', 'x', { move: ['A-B-F-D-E'] }))).toEqual(['E:1 G:1']);
    expect(lab.rsvp.findLast(({ type }) => type === 'Path').message.sender).toMatchObject({
      lspId: 1,
      subGroup: { id: 3 },
    });
    expect([lab.router('C').labels(), lab.router('F').labels().length]).toEqual([[], 1]);
  });

  it('gives the tree a new LSP-id where the old branch shares its links, and shares their bandwidth', async () => {
    const lab = await startLab(DRAWING, { bandwidth: 1e9 });
    await lab.tree('x', ['A-B-C-D-E', 'A-B-C-H'], { bandwidth: 1e9 });
    expect(await lab.during('A', () => lab.change('A', 'x', { move: ['A-B-F-D-E'] }))).toEqual(['E:1 H:1']);
    expect(lab.reports.slice(2).map(({ lspId, state, isRemoved }) => [lspId, isRemoved || state])).toEqual([
      [2, 'going-up'],
      [2, 'up'],
      [1, true],
    ]);
    expect(Object.keys(lab.reserved()).sort()).toEqual(['A>B', 'B>C', 'B>F', 'C>H', 'D>E', 'F>D']);
  });

  it('stays on the old tree while the new one would lose a leaf', async () => {
    const lab = await startLab(DRAWING);
    await lab.tree('x', ['A-B-C-D-E', 'A-B-C-H']);
    await lab.fail('F-D');
    expect(await lab.during('A', () => lab.change('A', 'x', { move: ['A-B-F-D-E'] }))).toEqual(['E:1 H:1']);
    expect([lab.lsp('A', 'x').state, lab.errors]).toEqual(['down', []]);
    expect(await lab.during('A', () => lab.restore('F-D'))).toEqual(['E:1 H:1']);
    expect(lab.lsp('A', 'x')).toMatchObject({ lspId: 2, state: 'up' });
  });
});

describe('non-adjacent signalling', () => {
  async function setUp() {
    const lab = await startLab('PE1-P3-P1-PE3 P1-PE4');
    await lab.tree('x', ['PE1-P3-P1-PE3', 'PE1-P3-P1-PE4'], NON_ADJACENT);
    return lab;
  }

  it('sends a later branch straight to its branch node, with no label request', async () => {
    const lab = await setUp();
    const own = lab.rsvp.filter(({ message }) => message.leaf === lab.id('PE4'));
    expect(own.map(({ type, from, to, message }) => [type, from, to, message.labelRequest])).toEqual([
      ['Path', 'PE1', 'P1', undefined],
      ['Path', 'P1', 'PE4', true],
      ['Resv', 'PE4', 'P1', undefined],
      ['Resv', 'P1', 'PE1', undefined],
    ]);
    expect(await lab.during('PE1', () => lab.clock.advance(600_000))).toEqual(['PE3:1 PE4:1']);
    await lab.delete('PE1', 'x');
    expect(lab.network.leftovers()).toEqual([]);
  });

  it('keeps the later branch when the first is pruned', async () => {
    const lab = await setUp();
    const prune = () => lab.change('PE1', 'x', { prune: ['PE3'], move: ['PE1-P3-P1-PE4'], ...NON_ADJACENT });
    expect(await lab.during('PE1', prune)).toEqual(['PE3:1 PE4:1', 'PE4:1']);
  });

  it('brings the later branch back when the first fails', async () => {
    const lab = await setUp();
    await lab.fail('PE3');
    expect([lab.copies('PE1'), lab.lsp('PE1', 'x').leaves]).toEqual(['PE4:1', { PE3: 'down', PE4: 'up' }]);
  });
});

describe('a forwarding adjacency', () => {
  const LEGACY = { nodes: { L: { p2mp: false }, M: { p2mp: false } } };

  it('takes a tree past routers without P2MP, which hear nothing of it', async () => {
    const lab = await startLab('A-B-L-M-C-D C-E B-C', LEGACY);
    await lab.tree('x', ['A-B-L-M-C-D', 'A-B-L-M-C-E'], { bandwidth: 1e9 });
    expect(lab.way('A')).toBe('A>B/1 B>L/2 L>M/2 M>C/1 C>D/1 C>E/1');
    expect(lab.rsvp.filter(({ to, message }) => 'LM'.includes(to) && message.leaf)).toEqual([]);
    expect([lab.reserved()['L>M'], lab.router('L').labels().length]).toEqual([1e9, 1]);
    await lab.fail('L-M');
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'down', error: '24/5 at L' });
    await lab.restore('L-M');
    expect(lab.copies('A')).toBe('D:1 E:1');
    await lab.delete('A', 'x');
    expect(lab.network.leftovers()).toEqual([]);
  });

  it('is any LSP that reaches a loose hop', async () => {
    const lab = await startLab('A-L-M-C-D A-B-C', LEGACY);
    await lab.path('fa', 'A-L-M-C');
    await lab.tree('x', ['A-~C-D']);
    expect(lab.way('A')).toBe('A>L/2 L>M/2 M>C/1 C>D/1');
    await lab.delete('A', 'fa');
    expect(lab.way('A')).toBe('A>B/1 B>C/1 C>D/1');
  });

  it('passes an entry router of another domain that refuses the tree', async () => {
    const lab = await startLab('A-B-2a-2b-2c 2b-2d', { nodes: { '2a': { p2mp: false } } });
    await lab.tree('x', ['A-B-2a-(2b-2c)', 'A-B-2a-(2b-2d)']);
    expect([lab.copies('A'), lab.lsp('A', 'x').error]).toEqual(['2c:1 2d:1', undefined]);
  });
});
