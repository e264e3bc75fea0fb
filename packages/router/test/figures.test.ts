import { MemberFlag, SignallingFlag } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { startLab } from './lab.ts';

/** A sub-LSP's entry at a node. Each label is named by the sub-LSP for which the next router allocated it. */
function entry(lab, node, route) {
  const { outputs, deliver } = lab
    .router(node)
    .labels()
    .find(({ lsp }) => lsp === `x:${route}`);
  return [...words(lab, outputs), ...(deliver ? ['deliver'] : [])].sort().join(', ') || 'discard';
}

function words(lab, outputs) {
  return outputs.map(({ to, labels }) => {
    const owners = labels.map((label) =>
      lab.network
        .router(to)
        .labels()
        .find(({ inLabel }) => inLabel === label)
        .lsp.slice(2),
    );
    return `${owners.join('+') || 'pop'} to ${lab.name(to)}`;
  });
}

const ingress = (lab, node) => words(lab, lab.router(node).ingress('x')).sort().join(', ');

/** A route that ends in '!' has ultimate-hop popping. */
async function subLsps(routes, options) {
  const lab = await startLab([...new Set(routes.split(' ').flatMap(linksOf))].join(' '), options);
  for (const route of routes.split(' ')) await lab.subLsp(route.replace('!', ''), { uhp: route.endsWith('!') });
  return lab;
}

function linksOf(route) {
  const nodes = route.replace('!', '').split('-');
  return nodes.slice(1).map((to, at) => [nodes[at], to].sort().join('-'));
}

describe('draft-raggarwa-mpls-p2mp-te-01', () => {
  it('figure 2: branches merge onto one label per link', async () => {
    const lab = await startLab('PE1-P3-P1-PE3 P1-PE4 PE1-P2-PE2');
    await lab.tree('x', ['PE1-P2-PE2', 'PE1-P3-P1-PE3', 'PE1-P3-P1-PE4']);
    const tables = ['P1', 'P2', 'PE3', 'PE4', 'P3'].map((node) => lab.router(node).labels());
    expect(tables.map(({ length }) => length)).toEqual([1, 1, 1, 1, 1]);
    const [L1, L2, L3, L4, L5] = tables.map(([{ inLabel }]) => inLabel);
    const out = (node, label) => ({ to: lab.id(node), interface: 1, labels: [label] });
    expect(tables[0][0].outputs).toEqual([out('PE3', L3), out('PE4', L4)]);
    expect(tables[4][0].outputs).toEqual([out('P1', L1)]);
    expect(lab.router('PE1').ingress('x')).toEqual([out('P2', L2), out('P3', L5)]);
    const resvs = lab.rsvp.filter(({ type, from }) => type === 'Resv' && from === 'P3');
    expect(resvs.map(({ message }) => message.label)).toEqual([L5, L5]);
    expect(lab.copies('PE1')).toBe('PE2:1 PE3:1 PE4:1');
  });
});

describe('draft-shen-pce-lsp-setup-association-00', () => {
  it('figures 1 and 2: a group of ingress LSPs', async () => {
    const lab = await subLsps('A-B-C A-D-E');
    expect(lab.copies('A')).toBe('');
    await lab.group('A', ['replication', 1, { 'A-B-C': 0, 'A-D-E': 0 }]);
    expect(ingress(lab, 'A')).toBe('A-B-C to B, A-D-E to D');
    expect(lab.copies('A')).toBe('C:1 E:1');
  });

  it('figures 3 and 4: transit and ingress LSPs', async () => {
    const lab = await subLsps('A-B-C-D E-B-F-G B-X-Y');
    await lab.group('B', ['replication', 1, { 'E-B-F-G': 0, 'A-B-C-D': MemberFlag.Designated, 'B-X-Y': 0 }]);
    expect(entry(lab, 'B', 'A-B-C-D')).toBe('A-B-C-D to C, B-X-Y to X, E-B-F-G to F');
    expect(entry(lab, 'B', 'E-B-F-G')).toBe('discard');
  });

  it('figures 5 and 6: an egress LSP and others', async () => {
    const lab = await subLsps('A-B-C! C-D-E C-X-Y F-G-C-H-I');
    expect(entry(lab, 'C', 'A-B-C')).toBe('deliver');
    await lab.group('C', ['replication', 1, { 'F-G-C-H-I': 0, 'A-B-C': 0, 'C-D-E': 0, 'C-X-Y': 0 }]);
    expect(entry(lab, 'C', 'A-B-C')).toBe('C-D-E to D, C-X-Y to X, F-G-C-H-I to H');
    expect(entry(lab, 'C', 'F-G-C-H-I')).toBe('discard');
  });

  it('figures 7 and 8: a merge', async () => {
    const lab = await subLsps('A-B-C-D X-Y-B!');
    await lab.group('B', ['merge', 1, { 'A-B-C-D': 0, 'X-Y-B': 0 }]);
    expect(['A-B-C-D', 'X-Y-B'].map((route) => entry(lab, 'B', route))).toEqual(['A-B-C-D to C', 'A-B-C-D to C']);
  });

  it('figures 10 to 12: a P2MP LSP', async () => {
    const lab = await subLsps('A-B-C-D A-E-F B-G-H');
    await lab.group('B', ['replication', 1, { 'A-B-C-D': 0, 'B-G-H': 0 }]);
    await lab.group('A', ['replication', 1, { 'A-B-C-D': 0, 'A-E-F': 0 }]);
    expect(ingress(lab, 'A')).toBe('A-B-C-D to B, A-E-F to E');
    expect(entry(lab, 'B', 'A-B-C-D')).toBe('A-B-C-D to C, B-G-H to G');
    expect(lab.copies('A')).toBe('D:1 F:1 H:1');
  });

  it('figures 13 to 15: an MP2P LSP', async () => {
    const routes = ['A-B-C-D', 'E-F-C', 'G-H-F'];
    const lab = await subLsps('A-B-C-D E-F-C! G-H-F!');
    await lab.group('C', ['merge', 1, { 'A-B-C-D': 0, 'E-F-C': 0 }]);
    await lab.group('F', ['merge', 1, { 'E-F-C': 0, 'G-H-F': 0 }]);
    for (const route of routes) await lab.group(route[0], ['replication', 9, { [route]: 0 }]);
    expect(routes.slice(0, 2).map((route) => entry(lab, 'C', route))).toEqual(['pop to D', 'pop to D']);
    expect(routes.slice(1).map((route) => entry(lab, 'F', route))).toEqual(['E-F-C to C', 'E-F-C to C']);
    expect(['A', 'E', 'G'].map((node) => lab.copies(node))).toEqual(['D:1', 'D:1', 'D:1']);
  });

  it('figures 16 to 19: an MP2MP LSP, with F-G-C in group 3', async () => {
    const routes = ['A-B-C-D-E', 'E-D-C-B-A', 'F-G-C'];
    const lab = await subLsps('A-B-C-D-E E-D-C-B-A F-G-C! C-G-F');
    await lab.group(
      'C',
      ['replication', 1, { 'A-B-C-D-E': 0, 'C-G-F': 0 }],
      ['replication', 2, { 'E-D-C-B-A': 0, 'C-G-F': 0 }],
      ['replication', 3, { 'A-B-C-D-E': 0, 'E-D-C-B-A': 0, 'F-G-C': 0 }],
    );
    expect(routes.map((route) => entry(lab, 'C', route))).toEqual([
      'A-B-C-D-E to D, C-G-F to G',
      'C-G-F to G, E-D-C-B-A to B',
      'A-B-C-D-E to D, E-D-C-B-A to B',
    ]);
    for (const route of routes) await lab.group(route[0], ['replication', 9, { [route]: 0 }]);
    expect(['A', 'E', 'F'].map((node) => lab.copies(node))).toEqual(['E:1 F:1', 'A:1 F:1', 'A:1 E:1']);
    for (const route of [...routes, 'C-G-F']) await lab.delete(route[0], `x:${route}`);
    expect([lab.network.leftovers(), lab.errors]).toEqual([[], []]);
  });
});

describe('sub-LSPs', () => {
  it('are reported by the routers that can stitch, until they go', async () => {
    const lab = await subLsps('A-B-C-D', { nodes: { C: { stitch: false } } });
    const { SubLsp, Transit, Egress } = SignallingFlag;
    const reports = lab.names.map((node) => lab.lsp(node, 'x:A-B-C-D'));
    expect(reports.map((report) => report?.signalling)).toEqual([SubLsp, SubLsp | Transit, undefined, SubLsp | Egress]);
    expect(reports[1]).toMatchObject({ state: 'up', lspId: reports[0].lspId, report: { ero: { subobjects: [] } } });
    await lab.delete('A', 'x:A-B-C-D');
    expect(lab.reports.filter(({ isRemoved }) => isRemoved).map(({ node }) => node)).toEqual(['A', 'B', 'D']);
  });

  it('join groups without being signalled again, and say so', async () => {
    const lab = await subLsps('A-B-C B-D');
    const members = { 'A-B-C': 0, 'B-D': 0 };
    expect(await lab.messages(() => lab.group('B', ['replication', 4, members]))).toEqual([]);
    expect(lab.reports.slice(-2).map(({ srpId, associations }) => [srpId > 0, associations[0].associationId])).toEqual([
      [true, 4],
      [true, 4],
    ]);
    await lab.group('B', ['replication', 4, { 'A-B-C': 'leave', 'B-D': 'leave' }]);
    expect([lab.router('B').groups(), lab.reports.at(-1).associations[0].flags]).toEqual([[], 1]);
  });

  it('deliver in a group only with the flag', async () => {
    const lab = await subLsps('A-B! B-C');
    await lab.group('A', ['replication', 1, { 'A-B': 0 }]);
    await lab.group('B', ['replication', 1, { 'A-B': 0, 'B-C': 0 }]);
    expect(lab.copies('A')).toBe('C:1');
    await lab.group('B', ['replication', 1, { 'A-B': MemberFlag.Deliver }]);
    expect(lab.copies('A')).toBe('B:1 C:1');
  });

  it('carry local traffic in the newest group of ingress LSPs only', async () => {
    const lab = await subLsps('A-B-D A-C-D');
    await lab.group('A', ['replication', 1, { 'A-B-D': 0 }]);
    await lab.group('A', ['replication', 2, { 'A-C-D': 0 }]);
    await lab.group('A', ['replication', 1, { 'A-B-D': 0 }]);
    expect(lab.way('A')).toBe('A>C/1 C>D/0');
    await lab.delete('A', 'x:A-C-D');
    expect(lab.way('A')).toBe('A>B/1 B>D/0');
  });

  it('fall silent in a group that loses its input', async () => {
    const lab = await subLsps('A-B! B-C D-B-E');
    await lab.group('B', ['replication', 1, { 'A-B': 0, 'B-C': 0, 'D-B-E': 0 }]);
    await lab.delete('A', 'x:A-B');
    expect(entry(lab, 'B', 'D-B-E')).toBe('discard');
    await lab.delete('D', 'x:D-B-E');
    expect([lab.copies('B'), lab.router('B').groups()[0].members]).toEqual(['', ['x:B-C']]);
  });

  it('refuse a whole update if one member cannot join', async () => {
    const lab = await subLsps('A-B B-C');
    await lab.group('B', ['replication', 1, { 'B-C': 0, 'A-B': 0 }]);
    expect([lab.errors, lab.router('B').groups()]).toEqual([['26/7', '26/7'], []]);
  });

  it('use the configured code points', async () => {
    const codePoints = { replication: 700, merge: 701, memberTlv: 65510, signallingTlv: 65511 };
    const lab = await subLsps('A-B-C B-D', { codePoints });
    await lab.group('A', ['replication', 1, { 'A-B-C': 0 }]);
    await lab.group('B', ['replication', 1, { 'A-B-C': MemberFlag.Designated, 'B-D': 0 }]);
    expect(lab.copies('A')).toBe('C:1 D:1');
  });

  it('share their bandwidth within a service', async () => {
    const lab = await startLab('A-C-D B-C', { bandwidth: 1e9 });
    for (const route of ['A-C-D', 'B-C-D']) await lab.subLsp(route, { bandwidth: 8e8 });
    expect(lab.reserved()).toEqual({ 'A>C': 8e8, 'B>C': 8e8, 'C>D': 8e8 });
  });
});
