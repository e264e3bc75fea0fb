import { AssociationType, BidirectionalFlag, findTlv, ProtectionFlag, SrpFlag } from '@hpce/pcep';
import { UnknownElementError } from '@hpce/router';
import { describe, expect, it } from 'vitest';
import { eventually } from '../../../test/support/hpce.ts';
import { startLab } from './lab.ts';

const story = (lab) => lab.reports.map(({ lspId, state, isRemoved }) => `${lspId} ${isRemoved ? 'removed' : state}`);

const group = (associationType, tlv) => ({
  tunnelId: 7,
  associations: [{ kind: 'association', flags: 0, associationType, associationId: 7, source: '10.1.9.9', tlvs: [tlv] }],
});

describe('a P2P LSP', () => {
  it.each([false, true])('is set up, moved before it is broken, and deleted (IPv6: %s)', async (ipv6) => {
    const lab = await startLab('A-B-C-D B-E-C', { bandwidth: 1e9, ipv6 });
    await lab.path('x@pce', 'A-B-C-D', { bandwidth: 6e8 });
    expect(lab.way('A')).toBe('A>B/1 B>C/1 C>D/0');
    expect(await lab.during('A', () => lab.move('x@pce', 'A-B-E-C-D', { bandwidth: 8e8 }))).toEqual(['D:1']);
    expect(lab.reserved()).toEqual({ 'A>B': 8e8, 'B>E': 8e8, 'E>C': 8e8, 'C>D': 8e8 });
    expect(lab.lsp('A', 'x@pce').report.ero.subobjects).toEqual(lab.ero('A-B-E-C-D'));
    await lab.delete('A', 'x@pce');
    expect(story(lab)).toEqual(['1 going-up', '1 up', '2 going-up', '2 up', '1 removed', '0 removed']);
    expect(lab.reports.map(({ srpId }) => srpId)).toEqual([1, undefined, 2, undefined, undefined, 3]);
    expect(lab.reports.at(-1).report.srp.flags).toBe(SrpFlag.Remove);
    expect(lab.network.leftovers()).toEqual([]);
  });

  it('keeps its old route if the new one fails', async () => {
    const lab = await startLab('A-B-C A-D-C', { links: { 'D-C': { bandwidth: 1e6 } } });
    await lab.path('x', 'A-B-C', { bandwidth: 1e9 });
    expect(await lab.during('A', () => lab.move('x', 'A-D-C'))).toEqual(['C:1']);
    expect(lab.lsp('A', 'x')).toMatchObject({ lspId: 2, state: 'down', error: '1/2 at D' });
  });

  it('waits for bandwidth that another service holds', async () => {
    const lab = await startLab('A-B-C', { links: { 'B-C': { bandwidth: 1e9 } } });
    for (const name of ['y', 'x']) await lab.path(name, 'A-B-C', { bandwidth: 6e8 });
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'down', error: '1/2 at B' });
    await lab.delete('A', 'y');
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'up', error: undefined });
  });

  it('takes the parallel link that it is told to', async () => {
    const lab = await startLab('A-B-C B-C');
    await lab.path('x', 'A-B-C#2');
    await lab.fail('C-B#1');
    expect(lab.copies('A')).toBe('C:1');
    await lab.fail('B-C#2');
    expect(lab.copies('A')).toBe('');
  });

  it('expands a loose hop, again after a failure', async () => {
    const lab = await startLab('A-B-C-D B-E-F-D');
    await lab.path('x', 'A-B-~D');
    expect(lab.way('A')).toBe('A>B/1 B>C/1 C>D/0');
    await lab.fail('C');
    lab.clock.advance(30_000);
    expect(lab.way('A')).toBe('A>B/1 B>E/1 E>F/1 F>D/0');
  });

  it.each([
    ['A-B-D', '24/2 at B'],
    ['A-B-C-E-B-C-D', '24/7 at B'],
  ])('on the route %s fails with %s', async (route, error) => {
    const lab = await startLab('A-B-C-D C-E-B');
    await lab.path('x', route);
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'down', error });
    await lab.delete('A', 'x');
    expect(lab.network.leftovers()).toEqual([]);
  });

  it.each(['B-C', 'C'])('goes down when %s fails, and comes back with it', async (element) => {
    const lab = await startLab('A-B-C-D');
    await lab.path('x', 'A-B-C-D');
    await lab.fail(element);
    expect(lab.lsp('A', 'x')).toMatchObject({ state: 'down', error: '24/5 at B' });
    expect(lab.network.leftovers().filter((words) => words.startsWith(lab.id('D')))).toEqual([]);
    await lab.restore(element);
    expect([lab.lsp('A', 'x').error, lab.copies('A')]).toEqual([undefined, 'D:1']);
  });
});

describe('a PCC', () => {
  it('reports its LSPs on a new session, and has none after its own failure', async () => {
    const lab = await startLab('A-B');
    await lab.path('x', 'A-B');
    lab.sessions.get('A').close();
    await eventually(() => expect(lab.reports.at(-1)).toMatchObject({ name: 'x', state: 'up', isSync: true }));
    await lab.fail('A');
    expect([lab.sessions.get('A').closeCause !== undefined, lab.network.leftovers()]).toEqual([true, []]);
    await lab.restore('A');
    await lab.path('x', 'A-B');
    expect(lab.copies('A')).toBe('B:1');
  });

  it('announces only what it can do, and refuses the rest', async () => {
    const lab = await startLab('A-B-C', { nodes: { A: { p2mp: false, stitch: false } } });
    const announced = (node) => {
      const { tlvs } = lab.sessions.get(node).peerOpen;
      return [findTlv(tlvs, 'stateful-capability').flags, findTlv(tlvs, 'association-type-list').associationTypes];
    };
    expect(['A', 'B'].map(announced)).toEqual([
      [0x005, [1, 2, 4, 5]],
      [0x1c5, [1, 2, 4, 5, 65001, 65002]],
    ]);
    await lab.tree('t', ['A-B-C']);
    await lab.path('x', 'A-B');
    await lab.path('x', 'A-B-C');
    await lab.path('y', 'B-C', { head: 'A' });
    await lab.path('y', 'A-B-C', { subobjects: lab.ero('A-B') });
    await lab.path('y', 'A-B', group(65001, { kind: 'p2mp-capable' }));
    for (const _ of [1, 2]) await lab.delete('A', 'x');
    expect([lab.errors, lab.network.leftovers()]).toEqual([['19/13', '23/1', '24/1', '24/1', '26/1', '19/3'], []]);
  });

  it('is in a network that names what it does not have', async () => {
    const { network, id } = await startLab('A-B-C');
    expect(() => network.fail({ node: '10.9.9.9' })).toThrow(UnknownElementError);
    expect(() => network.restore({ from: id('A'), to: id('C') })).toThrow('no link from 10.1.0.1 to 10.1.0.3');
  });
});

describe('soft state', () => {
  it('lives while it is refreshed', async () => {
    const lab = await startLab('A-B-C');
    await lab.tree('x', ['A-B-C'], { bandwidth: 1e6 });
    const refreshes = await lab.messages(() => lab.clock.advance(30_000));
    expect(refreshes.sort()).toEqual(['Path A>B', 'Path B>C', 'Resv B>A', 'Resv C>B']);
    expect(await lab.during('A', () => lab.clock.advance(3_600_000))).toEqual(['C:1']);
    expect([lab.clock.pending, lab.reports.length]).toEqual([1, 2]);
  });

  it('expires on both sides of a link that loses messages, and returns', async () => {
    const lab = await startLab('A-B-C-D');
    await lab.path('x', 'A-B-C-D');
    lab.loses = (from, to) => ['BC', 'CB'].includes(from + to);
    lab.clock.advance(150_000);
    expect(lab.copies('A')).toBe('D:1');
    lab.clock.advance(40_000);
    await lab.settle();
    expect([lab.lsp('A', 'x').state, lab.router('C').labels()]).toEqual(['down', []]);
    lab.loses = () => false;
    lab.clock.advance(30_000);
    expect(lab.copies('A')).toBe('D:1');
  });

  it('clears what a lost PathTear leaves', async () => {
    const lab = await startLab('A-B-C');
    await lab.path('x', 'A-B-C', { bandwidth: 1e6 });
    lab.loses = (from) => from === 'A';
    await lab.delete('A', 'x');
    expect(lab.network.leftovers()).toHaveLength(4);
    lab.clock.advance(190_000);
    expect(lab.network.leftovers()).toEqual([]);
  });
});

describe.each([0, ProtectionFlag.Secondary])('a protected LSP with the flags %i', (flags) => {
  it('switches over, and back', async () => {
    const lab = await startLab('A-B-D A-C-D');
    const member = (own) =>
      group(AssociationType.PathProtection, { kind: 'path-protection', protectionType: 2, flags: own });
    const standing = { state: flags ? 'down' : 'up', error: undefined };
    await lab.path('x:backup', 'A-C-D', member(ProtectionFlag.Protecting | flags));
    await lab.path('x:working', 'A-B-D', member(0));
    expect(lab.lsp('A', 'x:backup')).toMatchObject(standing);
    expect([lab.way('A'), lab.router('C').labels().length]).toEqual(['A>B/1 B>D/0', flags ? 0 : 1]);
    await lab.fail('B-D');
    expect([lab.way('A'), lab.lsp('A', 'x:backup').state]).toEqual(['A>C/1 C>D/0', 'up']);
    expect(await lab.during('A', () => lab.restore('B-D'))).toEqual(['D:1']);
    expect(lab.lsp('A', 'x:backup')).toMatchObject(standing);
    expect(lab.way('A')).toBe('A>B/1 B>D/0');
  });
});

describe('a bidirectional pair', () => {
  const side = (flags) => ({
    ...group(AssociationType.SingleSidedBidirectional, { kind: 'bidirectional', flags }),
    head: 'A',
  });
  const [forward, reverse] = [side(0), side(BidirectionalFlag.Reverse)];

  it.each([false, true])('is set up from one side (the reverse LSP first: %s)', async (isReverseFirst) => {
    const lab = await startLab('A-B-D A-C-D');
    const steps = [
      () => lab.path('x:forward', 'A-B-D', { ...forward, bandwidth: 8e6 }),
      () => lab.path('x:reverse', 'D-C-A', { ...reverse, bandwidth: 8e3 }),
    ];
    for (const step of isReverseFirst ? steps.reverse() : steps) await step();
    expect([lab.copies('A'), lab.copies('D'), lab.lsp('A', 'x:reverse').state]).toEqual(['D:1', 'A:1', 'up']);
    expect(lab.reserved()).toEqual({ 'A>B': 8e6, 'B>D': 8e6, 'D>C': 8e3, 'C>A': 8e3 });
    expect(await lab.during('D', () => lab.move('x:forward', 'A-C-D', forward))).toEqual(['A:1']);
    expect(await lab.during('D', () => lab.move('x:reverse', 'D-B-A', reverse))).toEqual(['A:1']);
    expect(lab.way('D')).toBe('D>B/1 B>A/0');
    await lab.delete('A', 'x:forward');
    expect([lab.copies('D'), lab.lsp('A', 'x:reverse').state]).toEqual(['', 'down']);
    await lab.delete('A', 'x:reverse');
    expect([lab.network.leftovers(), lab.errors]).toEqual([[], []]);
  });

  it('tells the originating router when the way back fails', async () => {
    const lab = await startLab('A-B-D A-C-D');
    await lab.path('x:forward', 'A-B-D', forward);
    await lab.path('x:reverse', 'D-C-A', reverse);
    await lab.fail('C-D');
    expect(lab.lsp('A', 'x:reverse')).toMatchObject({ state: 'down', error: '1/6 at D' });
    expect(lab.lsp('A', 'x:forward')).toMatchObject({ state: 'up', error: undefined });
    await lab.move('x:reverse', 'D-B-A', reverse);
    expect(lab.lsp('A', 'x:reverse')).toMatchObject({ state: 'up', error: undefined });
  });

  it('carries its association in both Paths when each end sets up its own', async () => {
    const lab = await startLab('A-B');
    const member = group(AssociationType.DoubleSidedBidirectional, { kind: 'bidirectional', flags: 0 });
    await lab.path('x:forward', 'A-B', member);
    await lab.path('x:reverse', 'B-A', member);
    const association = { type: 3, id: 7, source: '10.1.9.9' };
    const paths = lab.rsvp.filter(({ type }) => type === 'Path');
    expect(paths.map(({ message }) => message.association)).toEqual([association, association]);
    expect([lab.copies('A'), lab.copies('B')]).toEqual(['B:1', 'A:1']);
  });
});
