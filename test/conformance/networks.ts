const NAMES = ['A', 'B', 'C', 'D', 'E', 'F', 'PE1', 'PE2', 'PE3', 'PE4', 'R1', 'R2', 'R3', 'R4', 'R5', 'R6'];
export const SRGB = 16000;

/** A node's number is the end of its router id, and its node SID. */
export const numberOf = (name) => NAMES.indexOf(name) + 1;
export const idOf = (name) => (NAMES.includes(name) ? `10.0.0.${numberOf(name)}` : name);
export const nameOf = (id) => NAMES.find((name) => idOf(name) === id) ?? id;
export const nameOfLabel = (label) => NAMES[label - SRGB - 1] ?? `${label}`;

function domainOf(links) {
  const ends = links.map(([pair]) => pair.split('-'));
  return {
    domain: { name: 'lab', as: 64500 },
    nodes: [...new Set(ends.flat())].map((name) => ({ id: idOf(name), name, sid: numberOf(name) || undefined })),
    links: links.map(([, metric = 1, more], index) => ({
      from: idOf(ends[index][0]),
      to: idOf(ends[index][1]),
      metric,
      bandwidth: '100G',
      ...more,
    })),
  };
}

const narrow = { bandwidth: '10G', adminGroups: 1 };

/** Hubs and their leaves: so many that their routes do not fit in one message. */
export const MANY_LEAVES = Array.from({ length: 3000 }, (_, index) => [
  `10.2.0.${index >> 6}`,
  `10.1.${index >> 8}.${index & 255}`,
]);

export const NETWORKS = {
  /** A reaches D over B or C, and D reaches every hub. */
  star: domainOf([
    ['A-B'],
    ['B-D'],
    ['A-C', 2],
    ['C-D'],
    ...[...new Set(MANY_LEAVES.flatMap(([hub, leaf]) => [`D-${hub}`, `${hub}-${leaf}`]))].map((pair) => [pair]),
  ]),
  /** Three ways from A to D: over B (cheapest, narrow, red), C (in an SRLG with it) and E. F hangs off D. */
  ways: domainOf([
    ['A-B', 1, { ...narrow, srlgs: [7] }],
    ['B-D', 1, narrow],
    ['A-C', 2, { srlgs: [7] }],
    ['C-D', 3],
    ['A-E', 3],
    ['E-D', 4],
    ['D-F'],
  ]),
  /** RFC 8800, figure 4. */
  figure4: domainOf([
    ...['PE1-R1', 'R2-PE2', 'PE3-R3', 'R3-R4', 'R4-PE4', 'R1-R3', 'R2-R4', 'PE3-R5', 'R6-PE4'].map((pair) => [pair]),
    ['R1-R2', 10],
    ['R5-R6', 10],
  ]),
};
