import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MultiDirectedGraph } from 'graphology';
import { singleSource } from 'graphology-shortest-path';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { repository } from '../../../test/support/outside.ts';
import { addressSchema, asSchema, bandwidthSchema, loadNetwork, readJsonLines, type Ted } from '../src/index.ts';
import { load } from './support.ts';

const requestSchema = z.strictObject({
  source: addressSchema,
  leaves: z.array(addressSchema).min(1),
  domainTree: z.array(z.tuple([asSchema, asSchema])).optional(),
  objective: z.enum(['mct', 'spt']).optional(),
  bandwidth: bandwidthSchema.optional(),
  exclude: z.array(addressSchema).optional(),
});

function reachedBy(teds: Ted[], { source, domainTree, bandwidth = 0, exclude = [] }: z.output<typeof requestSchema>) {
  const joined = new MultiDirectedGraph();
  for (const { id, nodes, peerings, snapshot } of teds) {
    const ids = [...nodes.map((node) => node.id), ...peerings.map(({ to }) => to)];
    for (const [arc, tail] of snapshot.graph.tail.entries()) {
      const peering = peerings[arc - snapshot.linkArcCount];
      if (peering && domainTree && !domainTree.some((edge) => edge.join() === `${id},${peering.domain}`)) continue;
      if (snapshot.bandwidth[arc] >= bandwidth) joined.mergeEdge(ids[tail], ids[snapshot.graph.head[arc]]);
    }
  }
  for (const id of exclude) joined.dropNode(id);
  return Object.keys(singleSource(joined, source));
}

describe.each(['six-domains', 'multi-homed'])('the example %s', (name) => {
  const folder = join(repository, 'examples', name);
  const teds = loadNetwork(folder);

  test('has unique node names, covering prefixes and two-way peerings', () => {
    const names = teds.flatMap(({ nodes }) => nodes.map((node) => node.name));
    expect(names).toEqual([...new Set(names)]);
    expect(teds.filter(({ prefixesCoverNodes }) => !prefixesCoverNodes)).toEqual([]);
    expect(teds.flatMap(({ peerings }) => peerings.filter(({ outbound }) => !outbound))).toEqual([]);
  });

  test.each(readJsonLines(`${folder}.jsonl`, requestSchema))(
    'can serve the request on line $line',
    ({ value, error }) => {
      if (error) throw error;
      expect(reachedBy(teds, value)).toEqual(expect.arrayContaining(value.leaves));
    },
  );
});

test("the manual's example loads", () => {
  const page = readFileSync(join(repository, 'docs', 'domain-file.md'), 'utf8');
  expect(load('alpha.yaml', /```yaml\n(.*?)```/s.exec(page)?.[1]).name).toBe('alpha');
});
