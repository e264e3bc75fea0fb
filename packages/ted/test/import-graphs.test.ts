import { describe, expect, it } from 'vitest';
import { imported, linksOf, refusal } from './import-support.ts';

const graphml = (body: string, keys = '', direction = 'undirected') =>
  `<?xml version="1.0"?>\n<graphml>${keys}<graph edgedefault="${direction}">\n${body}</graph></graphml>`;
const data = (values: object) =>
  Object.entries(values)
    .map(([key, value]) => `<data key="${key}">${value}</data>`)
    .join('');
const pairs = (values: object) =>
  Object.entries(values)
    .map(([key, value]) => `${key} ${JSON.stringify(value)}`)
    .join('\n');

const NODES = [
  { label: 'Null &amp; Void', Latitude: 0, Longitude: 10, Country: 'A' },
  { label: 'K&#246;ln', Latitude: 0, Longitude: 11, Country: 'B' },
  { label: 'K&#246;ln', Internal: 0 },
];
const EDGES = [
  [0, 1, { LinkSpeedRaw: 1e10 }],
  [0, 1, {}],
  [1, 2, {}],
  [2, 2, {}],
] as const;
const ZOO = {
  GraphML: graphml(
    NODES.map((node, id) => `<node id="${id}">${data(node)}</node>`).join('') +
      EDGES.map(([a, b, values]) => `<edge source="${a}" target="${b}">${data(values)}</edge>`).join(''),
  ),
  GML: `# a comment\ngraph\n[${NODES.map((node, id) => `node [ id ${id} ${pairs(node)} ]`).join('\n')}
    ${EDGES.map(([a, b, values]) => `edge [ source ${a} target ${b} ${pairs(values)} ]`).join('\n')}]`,
};

describe.each(Object.entries(ZOO))('%s', (format, text) => {
  it('keeps parallel links, namesakes and external nodes, and measures the links', () => {
    const result = imported(text);
    // A degree on the equator is 111.19 km.
    const measured = { from: 'Null & Void', to: 'Köln', metric: 111, delayUs: 556 };
    expect(linksOf(result)).toEqual([
      { ...measured, bandwidth: 1e10 },
      measured,
      { from: 'Köln', to: 'Köln', metric: 111 },
    ]);
    expect(result.format).toBe(format);
    for (const note of ['1 link from a node to itself', '1 node marked as external', '1 link of unknown length']) {
      expect(result.notes).toContain(note);
    }
  });

  it('splits by a named attribute', () => {
    expect(imported(text, { split: 'country' }).domains).toMatchObject([
      { name: 'A', as: 64512, nodes: 1, links: 0, peerings: 2 },
      { name: 'B', as: 64513, nodes: 2, links: 1, peerings: 2 },
    ]);
    expect(refusal(text, { split: 'Contry' })).toContain('did you mean "Country"?');
  });

  it('is refused when it is cut short', () => {
    expect(refusal(text.slice(0, -30))).toMatch(/^net.txt:\d+: not valid/);
  });
});

describe('graphs from editors', () => {
  const line = '<node id="a"/><node id="b"/><edge source="a" target="b"/>';

  it('take defaults of keys, and keep a direction unless told otherwise', () => {
    const text = graphml(line, '<key id="d0" for="edge" attr.name="weight"><default>4</default></key>', 'directed');
    expect(linksOf(imported(text))).toEqual([{ from: 'a', to: 'b', metric: 4, oneWay: true }]);
    expect(linksOf(imported(text, { twoWay: true }))).toEqual([{ from: 'a', to: 'b', metric: 4 }]);
  });

  it("read yEd's labels and groups, and ignore its arrows", () => {
    const label = (text: string) =>
      `<data key="g"><y:ShapeNode><y:NodeLabel>${text}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data>`;
    const inner = `<graph><node id="n0::n0">${label('R\n1')}</node><node id="n0::n1">${label('R2')}</node></graph>`;
    const body = `<node id="n0">${label('Core')}${inner}</node><edge source="n0::n0" target="n0::n1"/>`;
    const gml = `Creator "yFiles" graph [ directed 1 node [ id 0 label "Core" isGroup 1 ] node [ id 1 label "R 1" gid 0 ]
      node [ id 2 LabelGraphics [ text "R2" ] gid 0 ] edge [ source 1 target 2 graphics [ width 2 ] ] ]`;
    for (const text of [graphml(body, '<key id="g" for="node" yfiles.type="nodegraphics"/>', 'directed'), gml]) {
      const result = imported(text, { split: 'group' });
      expect(result.domains).toMatchObject([{ name: 'Core', nodes: 2 }]);
      expect(linksOf(result)).toEqual([{ from: 'R 1', to: 'R2', metric: 1 }]);
    }
  });

  it('are read in the encoding that they declare', () => {
    const text = graphml('<node id="\xa3\xf3d\xbc"/>').replace('?>', ' encoding="ISO-8859-2"?>');
    expect(imported(Buffer.from(text, 'latin1')).teds[0].nodes[0].name).toBe('Łódź');
  });

  it.each([
    ['entities', `<!DOCTYPE g [<!ENTITY a "b">]><graphml/>`, 'declares XML entities'],
    ['deep XML', graphml(`${'<a>'.repeat(40)}${'</a>'.repeat(40)}`), 'nested more than 32'],
    ['deep GML', `graph [ ${'a [ '.repeat(40)}`, 'nested more than 32'],
    ['other XML', '<gexf/>', 'is XML, but not GraphML'],
    ['a repeated id', graphml(`${line}<node id="a"/>`), 'duplicate node id "a"'],
    ['a mistyped end', graphml('<node id="Oslo"/><edge source="Oslo" target="Olso"/>'), 'did you mean "Oslo"?'],
    [
      'a position in pixels',
      graphml(`<node id="a">${data({ lat: 400, lon: 2 })}</node>`),
      'net.txt:3: lat: expected degrees',
    ],
    ['no nodes', graphml(''), 'has no nodes'],
  ])('are refused for %s', (_, text, cause) => {
    expect(refusal(text)).toContain(cause);
  });
});

describe("FRR's database", () => {
  const vertices = [1, 2, 3].map((n) => ({ 'vertex-id': n, name: `r${n}`, 'router-id': `192.0.2.${n}` }));
  const edge = (from: number, to: number | undefined, metric: number, attributes: object = {}) => ({
    ...{ 'local-vertex-id': from, 'remote-vertex-id': to, metric },
    'edge-attributes': { 'local-address': `10.0.0.${from}`, ...attributes },
  });

  it('gives one link for two edges that agree, in bits a second, from a pasted session', () => {
    const edges = [1, 2].map((n) =>
      edge(n, 3 - n, 10, { 'remote-address': `10.0.0.${3 - n}`, 'te-metric': '7', 'max-link-bandwidth': 12499999744 }),
    );
    const text = `r1# show isis mpls-te database json\n${JSON.stringify({ ted: { vertices, edges } }, null, 2)}\nr1# `;
    expect(linksOf(imported(text))).toEqual([
      {
        from: 'r1',
        to: 'r2',
        metric: 7,
        igpMetric: 10,
        bandwidth: 1e11,
        fromAddress: '10.0.0.1',
        toAddress: '10.0.0.2',
      },
    ]);
  });

  it.each(
    Object.entries({
      'a pseudo-node': {
        vertices: [...vertices, { 'vertex-id': 9, 'vertex-type': 'Pseudo' }],
        edges: [1, 2, 3].flatMap((n) => [edge(n, 9, n), edge(9, n, 0)]),
      },
      'a designated router': { vertices, edges: [1, 2, 3].map((n) => edge(n, 1, n, { 'remote-address': '10.0.0.1' })) },
      'a subnet': {
        vertices,
        edges: [1, 2, 3].map((n) => edge(n, undefined, n)),
        subnets: [{ 'subnet-id': '10.0.0.1/24' }],
      },
    }),
  )('joins the routers of a LAN known by %s', (_, ted) => {
    const result = imported({ ted });
    const links = linksOf(result).map(
      ({ from, to, metric, lan }: Record<string, string>) => lan && `${from}>${to} ${metric}`,
    );
    expect([result.nodes, ...links]).toEqual([3, 'r1>r2 1', 'r1>r3 1', 'r2>r1 2', 'r2>r3 2', 'r3>r1 3', 'r3>r2 3']);
  });

  it('makes a peering of a link to another AS', () => {
    const edges = [edge(1, undefined, 0, { 'te-metric': 5, 'remote-asn': 65001, 'remote-as-address': '198.51.100.1' })];
    const { teds } = imported({ ted: { vertices, edges } }, { as: 65000 });
    expect(teds.map(({ as, peerings }) => [as, peerings.map(({ to, te }) => [to, te])])).toEqual([
      [65001, [['192.0.2.1', 5]]],
      [65000, [['198.51.100.1', 5]]],
    ]);
  });

  it('is told from other JSON', () => {
    expect(refusal({ nodes: [], links: [] })).toContain('has no "ted"');
  });
});
