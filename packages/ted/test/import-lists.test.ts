import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { importTopology, loadNetwork } from '../src/index.ts';
import { imported, importFile, linksOf, refusal } from './import-support.ts';
import { fileOf, folderOf } from './support.ts';

const CLEAN = 'from,to,metric,delay_ms,bandwidth\nZürich,Genève,1250,2.5,10G\nGenève,Košice,20.5,4,2.5G\n';
const LINKS = [
  { from: 'Zürich', to: 'Genève', metric: 1250, delayUs: 2500, bandwidth: 1e10 },
  { from: 'Genève', to: 'Košice', metric: 20.5, delayUs: 4000, bandwidth: 2.5e9 },
];

describe('a link list', () => {
  it.each(
    Object.entries({
      clean: CLEAN,
      'a mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
      'UTF-16 with tabs': Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'),
      'Windows-1252': Buffer.from(CLEAN.replace('š', '\x9a'), 'latin1'),
      'decomposed accents': CLEAN.normalize('NFD'),
      "a terminal's colours": CLEAN.replace('Zürich', '\x1b[32mZürich\x1b[0m'),
      'spaces after commas': CLEAN.replaceAll(',', ', '),
      'aligned by spaces': CLEAN.replaceAll(',', '   '),
      'a title and empty rows': `Links from A to B,,,,\n,,,,\n\n${CLEAN.replace('10G\n', '10G\n,,,,\n# spare\n')}`,
      'a title that names the ends': `Network export,from,to\n${CLEAN}`,
      'the header again, in capitals': CLEAN.replace('10G\n', '10G\nFROM,TO,METRIC,DELAY_MS,BANDWIDTH\n'),
      German:
        'sep=;\nVon;Nach;Kosten;Latenz (ms);Bandbreite (Mbit/s);\nZürich;Genève;1.250;2,5;10.000;\nGenève;Košice;20,5;4;2.500;',
      French: 'De;À;Coût;Latence;Débit\nZürich;Genève;1\u202f250;2,5 ms;10 Gbps\nGenève;Košice;20,5;4000 µs;2,5 Gbit/s',
      Swiss: "Node A;Node B;Cost;DelayUs;Capacity\nZürich;Genève;1'250;2500;1E+10\nGenève;Košice;20.5;4000;2.50E+09",
      American:
        'SOURCE,TARGET,WEIGHT,LATENCY,BW\n"Zürich",Genève,"1,250",2.5,"10,000,000,000"\nGENÈVE,Košice,20.5,4,2.5g',
    }),
  )('reads the same when %s', (_, content) => {
    expect(linksOf(imported(content))).toEqual(LINKS);
  });

  it.each([
    ['from;to;metric\na1;b1;1,500', 'net.txt:2: metric: "1,500" may have thousands or decimals'],
    ['from;to;metric\na1;b1;1.500', 'write "1500" for the one, or "1.5000" for the other'],
    ['from,to,metric\na1,b1,1,5', "net.txt:2: has more cells than the header's 3"],
    ['from,to,metric\na1,b1,1\nb1,c1,n/a', 'net.txt:3: metric: has no number'],
    ['from,to,metric\na1,b1,-1', 'net.txt:2: metric: expected a number from 0'],
    ['from,to,metric\na1,b1,01. Mai', 'but found "01. Mai"'],
    ['from,to,bandwidth\na1,b1,10GB', 'bandwidth: expected bits a second'],
    ['from,to,bandwidth (GB)\na1,b1,10', 'unknown column or unit "bandwidth (GB)"'],
    ['from,to,metirc\na1,b1,1', 'did you mean "metric"?'],
    ['form,to,metric\na1,b1,1', 'did you mean "from"?'],
    ['from,to,cost,Cost\na1,b1,1,2', 'the column "Cost" is given twice'],
    ['from,to,metric\na1,b1,1\nTotal,,1', 'net.txt:3: to: is empty'],
    ['from,to\n"a1,b1\nb1,c1', 'a quote is never closed'],
    ['from;to;as\na1;b1;1.000', 'expected an AS number'],
    ['from,to,from_lat,from_lon\na1,b1,1,2\na1,c1,5,2', 'net.txt:3: lat: found "5", but line 2 gives this node "1"'],
    [',A,B,C\nA,0,1,5\nB,1,0,2\nC,5,2,0', 'net.txt:1: starts a matrix'],
    ['Router1 Router2 {}\nRouter1 Router3 {}', 'a link list needs a header'],
    ['from,to\n', 'has a header, but no links'],
    ['Dear reader, this is a letter.', 'is not GraphML, GML'],
    [Buffer.from('504b03041400', 'hex'), 'save the sheet as CSV'],
  ])('refuses %j', (content, cause) => {
    expect(refusal(content)).toContain(cause);
  });

  it('needs no header', () => {
    expect(linksOf(imported('A,B,3\nB,C,4'))).toEqual([
      { from: 'A', to: 'B', metric: 3 },
      { from: 'B', to: 'C', metric: 4 },
    ]);
    expect(imported('A,B\nB,C').links).toBe(2);
  });

  it.each([
    ['A,B\nA,C\nC,D', 3],
    ['A,C\nA,B\nE,F', 3],
    ['node1,node2\nnode1,node3', 2],
    ['A,B,cost\nA,C,1\nA,B,2', 2],
    ['node1,node2,cost\nnode1,node2,5', 1],
  ])('tells a header from a link in %j', (content, links) => {
    expect(imported(content).links).toBe(links);
  });

  it('says so when a header could be a link', () => {
    expect(imported('A,B\nC,D').assumed).toContain('Line 1 is the header, and no link.');
  });

  it('takes opposite rows for directions only if most rows have one', () => {
    expect(linksOf(imported('from,to,cost\nx,y,1\ny,x,1\ny,z,2\nz,y,3'))).toEqual([
      { from: 'x', to: 'y', metric: 1 },
      { from: 'y', to: 'z', metric: 2, oneWay: true },
      { from: 'z', to: 'y', metric: 3, oneWay: true },
    ]);
    expect(imported('from,to\nx,y\ny,x\ny,z\nz,w\nw,x').links).toBe(5);
  });

  it('splits by AS, keeps namesakes apart, and lists each peering on both sides', () => {
    const { files } = imported(
      'from,to,From AS,To AS,oneWay\nBonn,Köln,AS680,680,no\nKöln,Köln,680,"20,965",no\nBonn,Köln,680,20965,yes',
    );
    expect(files.map(({ domain, nodes }) => [domain.as, nodes.length])).toEqual([
      [680, 2],
      [20965, 1],
    ]);
    expect(files[0].peerings).toEqual([
      { from: '10.1.0.2', to: '10.2.0.1', as: 20965, metric: 1 },
      { from: '10.1.0.1', to: '10.2.0.1', as: 20965, metric: 1 },
    ]);
    expect(files[1].peerings).toEqual([
      { from: '10.2.0.1', to: '10.1.0.2', as: 680, metric: 1 },
      { from: '10.2.0.1', to: '10.1.0.1', as: 680, inboundOnly: true },
    ]);
  });

  it('keeps ends that are addresses, and makes ids clear of them', () => {
    const [{ nodes }] = imported('from,to\n10.1.0.1,x\nx,2001:DB8::1').teds;
    expect(nodes.map(({ id }) => id)).toEqual(['10.1.0.1', '10.2.0.1', '2001:db8::1']);
  });

  it('names files safely whatever the domains are called', () => {
    const { domains } = imported('from,to,from domain,to domain\nw,x,../Süd,sud\ny,z,NUL,東京');
    expect(domains.map(({ file }) => file)).toEqual(['sud.json', 'sud-2.json', 'nul-domain.json', 'domain.json']);
  });
});

describe('Rocketfuel weights', () => {
  it('join their directions, and take the AS from the path', () => {
    const text = 'San+Jose,+CA1 Reno,+NV2 2.5\nReno,+NV2 San+Jose,+CA1 2.5\nReno,+NV2 Oslo3 4\n';
    const result = importFile(fileOf('as65001-weights.intra', text));
    expect(result.teds[0].as).toBe(65001);
    expect(linksOf(result)).toEqual([
      { from: 'San Jose, CA1', to: 'Reno, NV2', metric: 2.5 },
      { from: 'Reno, NV2', to: 'Oslo3', metric: 4, oneWay: true },
    ]);
    expect(refusal(`${text}Oslo3 Reno,+NV2`)).toBe('net.txt:4: expected two nodes and a weight');
  });
});

describe('a Steiner problem', () => {
  const text =
    'SECTION Graph\nNodes 4\nEdges 2\nE 1 2 0\nE 2 3 7\nEND\nSECTION Terminals\nTerminals 2\nT 3\nT 1\nEND\nEOF\n';

  it('keeps lone nodes, free edges and the terminals', () => {
    const result = imported(text);
    expect([result.nodes, ...linksOf(result).map(({ metric }: { metric: number }) => metric)]).toEqual([4, 0, 7]);
    const request = JSON.parse(readFileSync(join(result.out, 'requests.jsonl'), 'utf8'));
    expect(request).toMatchObject({ source: '10.1.0.3', leaves: ['10.1.0.1'] });
  });

  it.each([
    ['E 2 3 7\n', '', 'declares 2 edges, but lists 1'],
    ['E 2 3', 'E 2 5', 'net.txt:5: E: expected a whole number from 1 to 4'],
    ['T 1', 'TP 1 5', '"TP" is no part of a plain Steiner tree problem'],
    ['Nodes 4', 'Nodes 4000000000', 'from 0 to 1000000'],
  ])('is refused with %j as %j', (old, changed, cause) => {
    expect(refusal(text.replace(old, changed))).toContain(cause);
  });
});

describe('the folder', () => {
  it('is overwritten only when asked', () => {
    const [file, out] = [fileOf('net.csv', CLEAN), folderOf({ 'net.json': 'mine' })];
    expect(() => importTopology(file, { out })).toThrow('exists already; give --force');
    expect(readFileSync(join(out, 'net.json'), 'utf8')).toBe('mine');
    importTopology(file, { out, force: true });
    expect([readdirSync(out), loadNetwork(out)[0].nodes.length]).toEqual([['net.json'], 3]);
  });

  it('never loses the file that is imported', () => {
    const out = folderOf({ 'net.json': CLEAN });
    expect(() => importTopology(join(out, 'net.json'), { out, force: true })).toThrow('is being imported');
  });

  it('gets nothing from an import that fails', () => {
    const out = join(folderOf({}), 'new');
    expect(() => importTopology(fileOf('net.csv', `${CLEAN}x,y,z`), { out })).toThrow('metric');
    expect(existsSync(out)).toBe(false);
    mkdirSync(join(out, 'as2.json'), { recursive: true });
    const two = fileOf('net.csv', 'from,to,from_as,to_as\nx,y,1,2');
    expect(() => importTopology(two, { out, force: true })).toThrow('is a folder');
    expect(readdirSync(out)).toEqual(['as2.json']);
  });

  it('takes a second import, and refuses files that do not fit together', () => {
    const out = folderOf({});
    for (const name of ['a.csv', 'b.csv']) importTopology(fileOf(name, CLEAN), { out });
    expect(loadNetwork(out).map(({ as }) => as)).toEqual([64512, 64513]);
    expect(() => importTopology(fileOf('c.csv', CLEAN), { out, as: 64512 })).toThrow('duplicate domain 64512');
  });
});
