/** Domain N has the nodes 10.N.0.1 and 10.N.0.2, 10 apart. The first peers with the first of each neighbour, at a cost of 1. */
export const twoNodeDomain = (number, neighbours) => ({
  domain: { name: `operator ${number}`, as: 64500 + number, prefixes: [`10.${number}.0.0/16`] },
  nodes: [1, 2].map((host) => ({ id: `10.${number}.0.${host}` })),
  links: [{ from: `10.${number}.0.1`, to: `10.${number}.0.2`, metric: 10 }],
  peerings: neighbours.map((other) => ({
    from: `10.${number}.0.1`,
    to: `10.${other}.0.1`,
    as: 64500 + other,
    metric: 1,
  })),
});
