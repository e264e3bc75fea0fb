import { describe, expect, it } from 'vitest';
import { along, benchOf, bits, CREATED, DELEGATED, hop, spelt } from './support/router-bench.ts';
import { A1, A2, A4, B1 } from './support/service-lab.ts';
import { threeDomains } from './support/three-domains.ts';

const inside = { destination: A4, ero: [A2, A4].map((node) => hop(node)), bandwidth: bits(4e9) };

describe("a router's own LSP, whatever its name", () => {
  it('books its own bandwidth', async () => {
    const bench = await benchOf(threeDomains());
    for (const name of ['cust:100:a', 'cust:200:b']) await bench.report({ name, ...inside });
    expect(await bench.reserved()).toEqual(along([A1, A2, A4], 8000));
  });

  it.each(['cust:100:a', 'cust@parent', 'cust:7:1@parent', 'gold:working'])('gets a path as %s', async (name) => {
    const bench = await benchOf(threeDomains());
    await bench.apply({ name: 'gold', kind: 'p2p', source: A1, destination: A2 });
    await bench.report({ name, destination: A4, flags: DELEGATED, state: 0 });
    expect(spelt(bench.router.lsps.get(name).ero ?? [])).toEqual([A1, A2, A4]);
  });

  it('is shown to the parent if it leaves the domain, and only then', async () => {
    const bench = await benchOf(threeDomains());
    await bench.report({ name: 'backdoor@parent', ...inside });
    await bench.report({ name: 'cust:100:a', destination: B1, ero: [A2, A4, B1].map((node) => hop(node)) });
    expect((await bench.get('parent', 'lsps')).items.map(({ name }) => name)).toEqual(['cust:100:a']);
  });

  it.each([
    ['a child', 'gold'],
    ['the parent', 'gold@parent'],
  ])('is left alone by the service of %s that would have its name', async (owner, name) => {
    const bench = await benchOf(threeDomains(), { owner });
    await bench.report({ name, ...inside, flags: DELEGATED });
    const service = await bench.apply({ name: 'gold', kind: 'p2p', source: A1, destination: A2, bandwidth: '1G' });
    expect([service.state, service.reason]).toEqual(['down', expect.stringContaining('an LSP of its own')]);
    expect([bench.told(), await bench.reserved()]).toEqual([[], along([A1, A2, A4], 4000)]);
  });
});

it('counts two generations of sub-LSPs once if a PCE created them', async () => {
  const bench = await benchOf(threeDomains());
  for (const name of ['tv:100:0', 'tv:200:0']) await bench.report({ name, ...inside, flags: CREATED | DELEGATED });
  expect(await bench.reserved()).toEqual(along([A1, A2, A4], 4000));
});
