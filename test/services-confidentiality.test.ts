import { addressToBytes } from '@hpce/pcep';
import { writeRoute } from '@hpce/root';
import { expect, it } from 'vitest';
import { A1, A2, A3, A4, B1, B2, B4, C1, C4, gbps, labAt } from './support/service-lab.ts';
import { serviceOf } from './support/stateful-pcc.ts';
import { threeDomains } from './support/three-domains.ts';

const UNLISTED = '192.0.2.77';
const INTERIOR = [...[1, 2, 3].flatMap((domain) => [2, 3].map((node) => `10.${domain}.0.${node}`)), UNLISTED];

it('shows the bus and the parent no interior node, whatever happens to services and LSPs', async () => {
  const files = threeDomains();
  const lab = await labAt('the parent', { files });
  const seen = [];
  const look = async () => {
    await lab.pass(61_000);
    const statuses = lab.parent.services.names().map(lab.status);
    seen.push(Buffer.from(JSON.stringify([lab.parent.lsps(), lab.parent.sessions(), lab.parent.domains(), statuses])));
    seen.push(...(await lab.stores.parent.list('')).map(({ value }) => Buffer.from(value)));
  };
  for (const [pce, singleSided] of [
    [lab.a, true],
    [lab.parent, false],
  ]) {
    await pce.services.apply(serviceOf('one', 'p2p', A1, C4, gbps(1)));
    await pce.services.apply(serviceOf('tv', 'p2mp', A1, [B4, C4], gbps(1)));
    await pce.services.apply(serviceOf('safe', 'protected', A1, A4, gbps(1)));
    await pce.services.apply(
      serviceOf('both', 'bidirectional', A1, C4, gbps(1, { bidirectional: { singleSided, coRouted: true } })),
    );
  }
  // The nodes have no SIDs, and the child's words for that name them.
  await lab.parent.services.apply(serviceOf('sr', 'p2p', A1, A4, { setup: 'sr' }));
  await lab.a.services.apply(serviceOf('inside', 'p2p', A1, A3));
  const router = lab.routers[A1];
  for (const [name, nodes] of Object.entries({ before: [A1, UNLISTED, A2, A4, B1], last: [A1, A2, UNLISTED, B1] }))
    router.report(router.add({ name, destination: B1, ero: writeRoute(nodes.map((node) => ({ node }))) }));
  await look();
  expect([lab.parent.lsps().length, lab.status('sr').reason]).toEqual([12, expect.stringContaining('SIDs')]);
  await lab.change('b', { node: B2, up: false });
  await lab.change('a', { from: A1, to: A2, up: false });
  await lab.change('c', { from: C1, to: '10.3.0.2', bandwidth: 1e9 });
  await look();
  expect(lab.status('one')).toMatchObject({ state: 'up', repairs: expect.any(Number) });
  seen.push(...lab.tap.published.flatMap(({ subject, data }) => [Buffer.from(subject), data]));
  const shows = (node) =>
    seen.some((bytes) => bytes.includes(node) || bytes.includes(Buffer.from(addressToBytes(node))));
  expect([B1, ...INTERIOR].filter(shows)).toEqual([B1]);
});
