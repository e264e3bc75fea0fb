import { describe, expect, test } from 'vitest';
import { parseDomain } from '../src/index.ts';
import { A1, A2, A3, alpha, B1, contentOf } from './support.ts';

const file = alpha({
  nodes: [{ id: A1, branch: false, addresses: ['192.0.2.99'] }, { id: A2, bud: false }, { id: A3 }],
  links: [
    { from: A1, to: A2, metric: 5, igpMetric: 50, srlgs: [7, 8, 7], fromAddress: '192.0.2.0', toAddress: '192.0.2.1' },
    { from: A3, to: A2, metric: 6, oneWay: true, delayUs: 30, bandwidth: '1G' },
    { from: A2, to: A1, igpMetric: 7, adminGroups: '0x80000001', toInterface: 9 },
  ],
  peerings: [
    { from: A3, to: B1, as: 64501, inboundOnly: true, bandwidth: 5 },
    {
      from: A3,
      to: B1,
      as: 64501,
      metric: 10,
      delayUs: 2,
      bandwidth: '10G',
      adminGroups: 4,
      srlgs: [9],
      fromAddress: '192.0.2.2',
      toAddress: '192.0.2.3',
    },
  ],
});
const ted = parseDomain(file, 'alpha');
const { snapshot } = ted;

describe('the snapshot', () => {
  test('has an arc for each direction of a link, then one from each peering to its own stub', () => {
    expect(snapshot).toMatchObject({ nodeCount: 3, linkArcCount: 5, graph: { vertexCount: 5 } });
    expect([...snapshot.graph.tail]).toEqual([0, 1, 2, 1, 0, 2, 2]);
    expect([...snapshot.graph.head]).toEqual([1, 0, 1, 0, 1, 3, 4]);
    expect([...snapshot.link]).toEqual([0, 0, 1, 2, 2, 3, 4]);
  });

  test.each([
    ['te', [5, 5, 6, 7, 7, Infinity, 10]],
    ['igp', [50, 50, 6, 7, 7, Infinity, 10]],
    ['delayUs', [NaN, NaN, 30, NaN, NaN, Infinity, 2]],
    ['bandwidth', [Infinity, Infinity, 1e9, Infinity, Infinity, 5, 1e10]],
    ['adminGroups', [0, 0, 0, 0x80000001, 0x80000001, 0, 4]],
    ['interfaceId', [1, 1, 1, 2, 9, 2, 1]],
    ['srlgStart', [0, 2, 4, 4, 4, 4, 4, 5]],
    ['srlgs', [7, 8, 7, 8, 9]],
    ['canBranch', [0, 1, 1, 1, 1]],
    ['canBud', [1, 0, 1, 1, 1]],
  ] as const)('holds %s', (field, values) => {
    expect([...snapshot[field]]).toEqual(values);
  });

  test('lies in one shared buffer', () => {
    const arrays = [...Object.values(snapshot), ...Object.values(snapshot.graph)].filter(ArrayBuffer.isView);
    const buffers = [...new Set(arrays.map(({ buffer }) => buffer))];
    expect(buffers).toHaveLength(1);
    expect(buffers[0]).toBeInstanceOf(SharedArrayBuffer);
  });
});

test('finds links and peerings by the address at either end', () => {
  const addresses = ['192.0.2.0', '192.0.2.1', '192.0.2.2', '192.0.2.3', A1];
  expect(addresses.map((address) => ted.arcsOfInterface(address))).toEqual([[0, 1], [0, 1], [6], [6], []]);
});

test("finds the node that owns an address, but never a neighbour's", () => {
  const addresses = [A2, '192.0.2.99', '192.0.2.1', '192.0.2.2', '192.0.2.3', B1];
  expect(addresses.map((address) => ted.vertexOfAddress(address))).toEqual([1, 0, 1, 2, undefined, undefined]);
  expect(ted.vertexOf('192.0.2.99')).toBeUndefined();
});

test('the version does not follow from the content', () => {
  const again = parseDomain(file, 'alpha');
  expect(contentOf(again)).toEqual(contentOf(ted));
  expect(again.version).not.toBe(ted.version);
});
