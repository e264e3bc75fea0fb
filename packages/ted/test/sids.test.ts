import { describe, expect, test } from 'vitest';
import { loadDomain, loadNetwork, parseDomain } from '../src/index.ts';
import { A1, A2, A3, alpha, B1, beta, fileOf, folderOf, problemsOf } from './support.ts';

const withSrgb = (srgb: object) => ({ domain: { name: 'alpha', as: 64500, srgb } });
const link = (fields: object = {}) => ({ from: A1, to: A2, ...fields });
const invent = { inventSids: true };

test('SIDs reach the snapshot, in shared memory', () => {
  const nodes = [{ id: A1, sid: 0 }, { id: A2 }, { id: A3, sid: '7999' }];
  const links = [link({ fromSid: 16, toSid: 16 }), link({ toSid: 24000, toAddress: '10.9.0.2' })];
  const ted = parseDomain(alpha({ nodes, links, peerings: [{ from: A1, to: B1, as: 64501 }] }), 'alpha');
  expect(ted.srgb).toEqual({ start: 16000, size: 8000 });
  expect([...ted.snapshot.nodeSid]).toEqual([0, -1, 7999, -1]);
  expect([...ted.snapshot.adjacencySid]).toEqual([16, 16, -1, 24000, -1]);
  expect(ted.snapshot.nodeSid.buffer).toBeInstanceOf(SharedArrayBuffer);
  expect([0, 1, 7999].map((index) => ted.vertexOfSid(index))).toEqual([0, undefined, 2]);
  expect([ted.addressesOf(2), ted.addressesOf(3)]).toEqual([{ remote: '10.9.0.2' }, { local: '10.9.0.2' }]);
});

test.each([
  [{ nodes: [A1, A2].map((id) => ({ id, sid: 4 })) }, 'nodes[1].sid: duplicate node SID 4: nodes[0]'],
  [{ nodes: [{ id: A1, sid: 8000 }] }, 'nodes[0].sid: 8000 is beyond the SRGB; a node SID is an index from 0 to 7999'],
  [{ nodes: [{ id: A1, sid: -1 }] }, 'nodes[0].sid: expected a whole number'],
  [{ links: [link({ fromSid: 15 })] }, 'links[0].fromSid: expected an MPLS label from 16 to 1048575 (0 to 15 are'],
  [{ links: [link({ toSid: 2 ** 20 })] }, 'links[0].toSid: expected an MPLS label'],
  [{ links: [link({ toSid: 23999 })] }, 'links[0].toSid: label 23999 lies in the SRGB, 16000 to 23999'],
  [
    { links: [link({ toSid: 99 }), { from: A2, to: A3, fromSid: 99 }] },
    `duplicate adjacency SID 99 at ${A2}: links[0]`,
  ],
  [{ links: [link({ oneWay: true, toSid: 99 })] }, 'links[0].toSid: a one-way link'],
  [{ peerings: [{ from: A1, to: B1, as: 64501, fromSid: 99 }] }, 'peerings[0].fromSid: unknown field'],
  [withSrgb({ start: 3 }), 'domain.srgb.start: expected an MPLS label'],
  [withSrgb({ start: 1048000, size: 577 }), 'domain.srgb: ends at 1048576'],
])('%j is refused', (parts, words) => {
  expect(problemsOf(() => parseDomain(alpha(parts), 'alpha'))).toEqual([expect.stringContaining(words)]);
});

describe('invented SIDs', () => {
  const links = [link(), { from: A2, to: A3, oneWay: true }, link()];

  test('number the nodes, and the links of each node, only when asked', () => {
    const file = fileOf('a.json', alpha({ links }));
    const { nodeSid, adjacencySid } = loadDomain(file, invent).snapshot;
    expect([...nodeSid]).toEqual([1, 2, 3]);
    expect([...adjacencySid]).toEqual([24000, 24000, 24001, 24001, 24002]);
    expect([...loadDomain(file).snapshot.nodeSid]).toEqual([-1, -1, -1]);
  });

  test.each([{ nodes: [{ id: A1, sid: 0 }, { id: A2 }] }, { links: [link({ toSid: 99 })] }])('spare %j', (parts) => {
    expect(parseDomain(alpha(parts), 'alpha', invent).nodes[1].sid).toBeUndefined();
  });

  test('survive the peerings that a network adds', () => {
    const folder = folderOf({ 'a.json': alpha({ peerings: [{ from: A1, to: B1, as: 64501 }] }), 'b.json': beta() });
    expect([...loadNetwork(folder, invent)[1].snapshot.nodeSid]).toEqual([1, 2, -1]);
  });

  test('grow the default SRGB, and keep adjacencies out of it', () => {
    const nodes = Array.from({ length: 8000 }, (_, at) => ({ id: `10.1.${at >> 8}.${at & 255}` }));
    const ted = parseDomain(alpha({ nodes, links: [link()] }), 'alpha', invent);
    expect([ted.srgb.size, ...ted.snapshot.adjacencySid]).toEqual([8001, 24001, 24001]);
  });

  test('do not grow a stated SRGB', () => {
    expect(problemsOf(() => parseDomain(alpha(withSrgb({ size: 3 })), 'alpha', invent))).toEqual([
      'alpha: domain.srgb.size: must be at least 4 to give every node a SID',
    ]);
  });
});
