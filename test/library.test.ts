import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { newAuthority, newServerIdentity } from '../packages/cli/src/deploy/certificates.ts';
import { cheapestTree, connect } from '../packages/cli/src/library.ts';
import { Scratch, startHpce } from './support/hpce.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

describe('cheapestTree', () => {
  const arcs = [
    { from: 'Oslo', to: 'Bergen', cost: 4 },
    { from: 'Oslo', to: 'Bodø', cost: 6 },
    { from: 'Bergen', to: 'Bodø', cost: 3 },
    { from: 'Oslo', to: 'Vardø', cost: Number.POSITIVE_INFINITY },
  ];

  test('shares arcs, and names the leaves that it cannot reach', () => {
    const tree = cheapestTree(arcs, 'Oslo', ['Bodø', 'Bergen', 'Oslo', 'Vardø', 'Paris']);
    expect(tree).toEqual({ arcs: [arcs[0], arcs[2]], cost: 7, lowerBound: 7, unreachable: ['Vardø', 'Paris'] });
    expect(cheapestTree([], 'Oslo', [])).toMatchObject({ arcs: [], cost: 0 });
  });

  test.each([-1, Number.NaN, '3', null])('refuses %s as a cost or a budget', (bad) => {
    expect(() => cheapestTree([{ ...arcs[0], cost: bad }], 'Oslo', [])).toThrow('arcs[0].cost must be');
    expect(() => cheapestTree(arcs, 'Oslo', [], { budgetMs: bad })).toThrow('budgetMs must be');
  });
});

test('the client asks over PCEPS, and rejects a strange PCE, a bad request and a closed session', async () => {
  const [a, b, c] = ['10.1.0.1', '10.1.0.2', '10.1.0.3'];
  const authority = await newAuthority();
  const [server, own] = [
    await newServerIdentity(['127.0.0.1'], authority),
    await newServerIdentity(['pcc'], authority),
  ];
  const config = scratch.write('child.json', {
    domain: scratch.write('domain.json', {
      domain: { name: 'alpha', as: 64500 },
      nodes: [a, b, c].map((id) => ({ id })),
      links: [
        { from: a, to: b, metric: 1 },
        { from: b, to: c, metric: 2 },
      ],
    }),
    listen: 0,
    workers: 0,
    tls: {
      certFile: scratch.write('cert.pem', server.certificate),
      keyFile: scratch.write('key.pem', server.key),
      caFile: scratch.write('ca.pem', authority.certificate),
    },
  });
  const child = startHpce(['child', config]);
  onTestFinished(() => child.stop('SIGKILL'));
  const { pcep } = JSON.parse(await child.line(/"pcep"/));
  const [host, port] = pcep.split(':');
  const to = (ca) => connect({ host, port: Number(port), tls: { cert: own.certificate, key: own.key, ca } });
  await expect(to((await newAuthority()).certificate)).rejects.toThrow('Cannot open a session');
  const client = await to(authority.certificate);
  const [path, tree] = await Promise.all([client.path(a, c), client.tree(a, [b, c], { exclude: [[b, c]] })]);
  expect(path).toMatchObject({
    cost: 3,
    links: [
      [a, b],
      [b, c],
    ],
    unreachable: [],
  });
  expect(tree).toMatchObject({ cost: 1, unreachable: [c], reasons: [{ leaves: [c] }] });
  await expect(client.tree(a, ['Oslo'])).rejects.toThrow('"Oslo" is no IPv4 or IPv6 address');
  await expect(client.path(a, c, { bandwith: 1 })).rejects.toThrow('bandwith');
  client.close();
  await expect(client.path(a, c)).rejects.toThrow();
});
