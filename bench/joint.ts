import assert from 'node:assert/strict';
import { type Comparison, timeEach } from './figures.ts';
import { withLab, workers } from './lab.ts';
import { flattened, type Network, requestOf, warmUps } from './networks.ts';
import type { Peer } from './peer.ts';

const WARM_UPS = 1500;
const BARS: Readonly<Record<string, number>> = { europe: 2, rocketfuel: 0.5 };

/** The costs among boundary nodes are cached by then, as in a parent that has been running. No answer is. */
export async function benchJoint(network: Network, nats: string | undefined, peer: Peer): Promise<Comparison> {
  const asked = [warmUps(network, WARM_UPS), network.requests].map((requests) =>
    requests.map(({ source, leaves }) => requestOf(network, { source, leaves, procedure: 'joint' })),
  );
  const ours = await withLab(network.teds, nats, await workers(), async ({ client }) => {
    await timeEach(asked[0], (request) => client.compute(request));
    return timeEach(asked[1], async (request) => assert.deepEqual((await client.compute(request)).unreachable, []));
  });
  const theirs = network.requests.slice(0, peer.most).map((request) => {
    const { cost = request.reference.anyDomains, ms } = peer.solve(flattened(network, request));
    assert.equal(cost, request.reference.anyDomains);
    return ms;
  });
  return {
    work: `joint request, ${network.name}`,
    against: peer.name,
    ours,
    theirs,
    bar: peer.most < Infinity ? undefined : BARS[network.name],
  };
}
