import { describe, expect, it } from 'vitest';
import { ASSOCIATIONS } from './conformance/associations.ts';
import { runCase } from './conformance/bench.ts';
import { BIDIRECTIONAL } from './conformance/bidirectional.ts';
import { DELEGATION } from './conformance/delegation.ts';
import { DISJOINTNESS } from './conformance/disjointness.ts';
import { INITIATION } from './conformance/initiation.ts';
import { MONITORING } from './conformance/monitoring.ts';
import { PROTECTION } from './conformance/protection.ts';
import { SEGMENT_ROUTING } from './conformance/segment-routing.ts';
import { SYNCHRONISATION } from './conformance/synchronisation.ts';
import { TREES } from './conformance/trees.ts';
import { hasLoopbackRange } from './support/loopback.ts';
import { findTshark } from './support/tshark.ts';

const CASES = {
  SYNCHRONISATION,
  DELEGATION,
  INITIATION,
  TREES,
  SEGMENT_ROUTING,
  MONITORING,
  ASSOCIATIONS,
  PROTECTION,
  BIDIRECTIONAL,
  DISJOINTNESS,
};
const tshark = findTshark('the check of stateful traffic');
const traffic = [];

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  for (const each of cases) it(`RFC ${each.source}: ${each.title}`, () => runCase(each, traffic));
});

it.skipIf(!tshark || !hasLoopbackRange)('tshark reads all that the PCE sent in these cases', async () => {
  const distinct = [...new Map(traffic.map((bytes) => [Buffer.from(bytes).toString('hex'), bytes]))];
  const dissections = await tshark(distinct.map(([, bytes]) => bytes));
  expect(
    dissections.flatMap(({ unexplained }, index) => unexplained.map((words) => `${words}: ${distinct[index][0]}`)),
  ).toEqual([]);
  const seen = (field) => [...new Set(dissections.flatMap(({ fields }) => fields[field] ?? []))].map(Number);
  expect(seen('pcep.msg')).toEqual(expect.arrayContaining([1, 4, 6, 9, 11, 12]));
  expect(seen('pcep.association.type')).toEqual(expect.arrayContaining([1, 2, 4, 5]));
});
