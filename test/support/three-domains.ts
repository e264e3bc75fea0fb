/**
 * A chain of three domains, each a diamond. In domain n, node 1 is the way in and node 4 the way out; the way over
 * node 2 costs 2, and the way over node 3 costs 5 and has more bandwidth. Each crossing costs 10.
 */
export function threeDomains(id = (domain, node) => `10.${domain}.0.${node}`) {
  return [1, 2, 3].map((n) => ({
    domain: { name: 'abc'[n - 1], as: 64500 + n },
    nodes: [1, 2, 3, 4].map((node) => ({ id: id(n, node), name: `${'abc'[n - 1]}${node}` })),
    links: [
      { from: id(n, 1), to: id(n, 2), metric: 1, delayUs: 900, bandwidth: '10G', adminGroups: 1 },
      { from: id(n, 2), to: id(n, 4), metric: 1, delayUs: 900, bandwidth: '10G', adminGroups: 1 },
      { from: id(n, 1), to: id(n, 3), metric: 2, delayUs: 100, bandwidth: '100G' },
      { from: id(n, 3), to: id(n, 4), metric: 3, delayUs: 100, bandwidth: '100G' },
    ],
    peerings: [
      ...(n > 1 ? [{ from: id(n, 1), to: id(n - 1, 4), as: 64499 + n, metric: 10, delayUs: 0 }] : []),
      ...(n < 3 ? [{ from: id(n, 4), to: id(n + 1, 1), as: 64501 + n, metric: 10, delayUs: 0 }] : []),
    ],
  }));
}

export const anyPort = () => ({ host: '127.0.0.1', port: 0 });
