import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { mean } from '../bench/figures.ts';
import { arcsAlong, flatten } from './support/flat-network.ts';
import { findNats, startNats } from './support/nats.ts';
import { outsideData } from './support/outside.ts';
import { REQUEST_FILES, runRequestFile, WAYS } from './support/request-files.ts';

const data = outsideData('.', 'the requests with reference costs');

/** In percent above the reference. */
const BARS = {
  coreGrafted: { mean: 3, worst: Infinity },
  optimum: { mean: 0.1, worst: 2.5 },
  anyDomains: { mean: 1, worst: Infinity },
};

function networkIn(name) {
  const folder = join(data, 'networks', name);
  return flatten(readdirSync(folder).map((file) => JSON.parse(readFileSync(join(folder, file), 'utf8'))));
}

function expectTree(network, { source, leaves, domainTree }, { links, cost, unreachable }) {
  const arcs = links.flatMap(([from, to]) => arcsAlong(network, [{ node: from }, { node: to }]));
  const reached = new Set([source]);
  for (const node of reached) for (const { from, to } of arcs) if (from === node) reached.add(to);
  expect(reached.size).toBe(arcs.length + 1);
  expect([...unreachable, ...leaves.filter((leaf) => !reached.has(leaf))]).toEqual([]);
  expect(arcs.filter(({ to }) => !leaves.includes(to) && !arcs.some(({ from }) => from === to))).toEqual([]);
  expect(arcs.reduce((sum, { te }) => sum + te, 0)).toBe(cost);
  const crossed = arcs
    .filter(({ domain, toDomain }) => domain !== toDomain)
    .map(({ domain, toDomain }) => `${domain},${toDomain}`);
  if (domainTree) expect(domainTree.map(String)).toEqual(expect.arrayContaining(crossed));
}

describe.skipIf(!data || !findNats('the requests with reference costs'))('over a real NATS server', () => {
  let nats;
  beforeAll(async () => {
    nats = await startNats();
  });
  afterAll(() => nats.stop());

  describe.each(REQUEST_FILES)('$name', (file) => {
    it.each(WAYS)('$name gives true trees near the $reference cost', (way) => {
      const network = networkIn(file.network);
      const runs = runRequestFile(data, file, way, nats.url);
      for (const { request, result } of runs) {
        expectTree(network, request, result);
        if (way.procedure !== 'core-tree') continue;
        expect([result.coreCost, result.pathSets]).toEqual([request.reference.core, request.reference.pathSets]);
      }
      const excesses = runs.map(({ request, result }) => 100 * (result.cost / request.reference[way.reference] - 1));
      expect(mean(excesses)).toBeLessThanOrEqual(BARS[way.reference].mean);
      expect(Math.max(...excesses)).toBeLessThanOrEqual(BARS[way.reference].worst);
    });
  });
});
