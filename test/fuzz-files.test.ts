import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { damagedText, damagedValue, FUZZ_TIMEOUT, fuzzRuns } from './support/fuzz.ts';
import { readers, refusalOf } from './support/fuzz-files.ts';
import { Scratch } from './support/hpce.ts';
import { threeDomains } from './support/three-domains.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());
const [a, b] = threeDomains();
const [network, edited, out] = ['network', 'edited', 'out'].map((name) => join(scratch.folder, name));
for (const folder of [network, edited]) mkdirSync(folder);
scratch.write('network/a.json', a);
scratch.write('edited/b.json', b);

/** Each damaged text is read, or refused in short and printable lines. Both must happen. */
function fuzz(count, damaged, read) {
  const outcomes = new Set();
  for (const random of fuzzRuns(count)) {
    const text = damaged(random);
    try {
      const refusal = refusalOf(() => read(text));
      for (const line of refusal?.split('\n') ?? []) expect(line).toMatch(/^[^\p{Cc}\p{Cs}]{10,1000}$/u);
      outcomes.add(refusal ? 'refused' : 'read');
    } catch (cause) {
      throw new Error(`on ${JSON.stringify(text).slice(0, 3000)}`, { cause });
    }
  }
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
}

const damagedDocument = (value, write) => (random) =>
  random.chance(0.5) ? damagedText(random, write(value)) : write(damagedValue(random, value));

const request = {
  source: 'a1',
  leaves: ['a/a4', 'a3'],
  bandwidth: '1G',
  exclude: ['link:a1,a2', 'srlg:7', ['a2', 'a4']],
};
const DOCUMENTS = {
  'a domain file': [
    'edited/a',
    { ...a, domain: { ...a.domain, prefixes: ['10.1.0.0/16'], srgb: { start: 16000 } }, policy: { transit: [64502] } },
    () => readers.network(edited),
  ],
  'a service file': [
    'service',
    { name: 'tv', kind: 'p2mp', ...request, bounds: { leaf: { delay: 9000 } }, domainTree: [[64501, 64502]] },
    (file) => readers.service(file, network),
  ],
  "a child's configuration": [
    'child',
    {
      ...{ domain: 'network/a.json', listen: '127.0.0.1:4189', http: '[::1]:8189', nats: 'nats://127.0.0.1:4222' },
      ...{ allow: ['10.0.0.0/8'], routers: { '127.0.0.1': '10.1.0.1' }, limits: { rate: 100 }, bgpLs: { settleMs: 9 } },
      peers: [{ domain: 64502, address: '127.0.0.1:4190', prefixes: ['10.2.0.0/16'] }],
    },
    readers.configuration,
  ],
  "a parent's configuration": [
    'parent',
    { listen: 4189, domains: [{ as: 64501, prefixes: ['10.1.0.0/16'] }], domainTrees: [[[64501, 64502]]] },
    readers.configuration,
  ],
  'a saved tree': [
    'saved',
    { version: 1, request, routes: [[{ node: '10.1.0.1' }, { node: '10.1.0.4', key: { key: 7, pceId: '10.1.0.1' } }]] },
    readers.savedTree,
  ],
};

describe.each(Object.entries({ json: JSON.stringify, yaml: stringify }))('as %s', (extension, write) => {
  it.each(Object.entries(DOCUMENTS))('%s is read or refused', FUZZ_TIMEOUT, (_, [stem, value, read]) => {
    fuzz(80, damagedDocument(value, write), (text) => read(scratch.write(`${stem}.${extension}`, text)));
    rmSync(join(scratch.folder, `${stem}.${extension}`));
  });
});

it('a file of requests is read or refused', FUZZ_TIMEOUT, () => {
  fuzz(150, damagedDocument(request, JSON.stringify), (text) => readers.requests(scratch.write('r.jsonl', text)));
});

it('anchors and merge keys mean what they mean to the yaml library', FUZZ_TIMEOUT, () => {
  const text = `version: 1
request: { <<: [&a { source: a, name: x }, { <<: *a, source: b, metric: igp }], name: &n y, leaves: &l [*n, z], exits: *l }
routes:
  - - &h { node: 10.0.0.1, link: 1 }
    - &h { node: 10.0.0.2, link: 2 }
  - [*h, { link: 3, <<: *h }]
`;
  const read = (written) => {
    const saved = readers.savedTree(scratch.write('anchors.yaml', written));
    const expanded = parse(written.replaceAll('\r', '\n'), { merge: true, logLevel: 'error' });
    expect(saved).toEqual(readers.savedTree(scratch.write('expanded.json', expanded)));
  };
  read(text);
  fuzz(300, (random) => damagedText(random, text), read);
});

const edge = (from, to) => ({
  ...{ 'local-vertex-id': from, 'remote-vertex-id': to, metric: 10, 'advertised-router': `192.0.2.${from}` },
  'edge-attributes': {
    ...{ 'local-address': `10.0.${from * to}.${from}`, 'remote-address': `10.0.${from * to}.${to}`, 'te-metric': 7 },
    ...{ 'max-link-bandwidth': 1.25e9, 'admin-group': 1, delay: 50, ...(to === 3 && { 'remote-asn': 64999 }) },
  },
  'segment-routing': [{ 'adj-sid': 15000 + to, flags: '0x60' }],
});
const FRR = {
  ted: {
    vertices: [1, 2, 3].map((n) => ({
      ...{ 'vertex-id': n, name: `r${n}`, 'router-id': `192.0.2.${n}`, 'vertex-type': 'Standard' },
      'segment-routing': { 'srgb-size': 8000, 'srgb-lower': 16000 },
    })),
    edges: [edge(1, 2), edge(2, 1), edge(2, 3), edge(3, 2)],
    subnets: [{ 'subnet-id': '192.0.2.1/32', 'vertex-id': 1, 'segment-routing': { 'pref-sid': 1 } }],
  },
};
const TOPOLOGIES = {
  GraphML: `<?xml version="1.0" encoding="UTF-8"?>
<graphml><key id="w" for="edge" attr.name="weight"><default>4</default></key><key id="l" for="node" attr.name="label"/>
<graph edgedefault="undirected">
<node id="a"><data key="l">K&#246;ln</data><data key="lat">50.9</data><data key="lon">6.9</data><data key="as">1</data></node>
<node id="b"><data key="as">2</data><data key="ip">10.0.0.2</data></node>
<node id="g"><graph><node id="c"/></graph></node>
<edge source="a" target="b"><data key="bandwidth">10 Gbps</data></edge>
<edge source="b" target="c" directed="true"><data key="w">2</data></edge>
</graph></graphml>`,
  GML: `graph [ directed 0 label "net"
node [ id 0 label "K&#246;ln" Latitude 50.9 Longitude 6.9 asn 1 graphics [ x 1 y 2 ] ]
node [ id 1 label "Bonn" Latitude 50.7 Longitude 7.1 asn 2 ]
node [ id 2 label "Trier" Internal 0 ]
edge [ source 0 target 1 LinkSpeedRaw 1e10 ]
edge [ source 1 target 2 delay 2.5 ]
]`,
  CSV: `From;To;Metric;Delay (ms);Bandwidth;From AS;To AS;SRLGs;From Address;To Address
Zürich;"Genève";10;2,5;10G;AS559;AS559;1 2;10.0.0.1;10.0.0.2
Genève;Frankfurt;25;4,1;100 Gbps;AS559;AS680;3;10.0.1.1;10.0.1.2
Frankfurt;Zürich;30;5;1G;AS680;AS559;;10.0.2.1;10.0.2.2
`,
  Rocketfuel: 'San+Jose,+CA1 Reston,+VA2 2.5\nReston,+VA2 San+Jose,+CA1 2.5\nReston,+VA2 Paris3 7\n',
  SteinLib: `33D32945 STP File, STP Format Version 1.0
SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 7\nEND
SECTION Terminals\nTerminals 2\nT 1\nT 3\nEND
SECTION Coordinates\nDD 1 0 0\nEND\nEOF\n`,
  FRR,
};

it.each(Object.entries(TOPOLOGIES))('%s gives a folder that loads, or none', FUZZ_TIMEOUT, (_, sample) => {
  const damaged =
    typeof sample === 'string' ? (random) => damagedText(random, sample) : damagedDocument(sample, JSON.stringify);
  fuzz(120, damaged, (text) => {
    rmSync(out, { recursive: true, force: true });
    try {
      readers.topology(scratch.write('topology.txt', text), out);
    } catch (error) {
      expect(existsSync(out)).toBe(false);
      throw error;
    }
    expect(refusalOf(() => readers.network(out))).toBeUndefined();
  });
});
