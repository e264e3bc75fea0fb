import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { hpce, jsonLines, Scratch, startHpce } from './support/hpce.ts';
import { threeDomains } from './support/three-domains.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

function writeNetwork(name, files) {
  mkdirSync(join(scratch.folder, name));
  for (const file of files) scratch.write(`${name}/${file.domain.name}.json`, file);
  return join(scratch.folder, name);
}

const network = writeNetwork('network', threeDomains());
const run = (command, ...args) => hpce(command, '--network', network, '--workers', '0', ...args);
const json = (command, ...args) => JSON.parse(run(command, '--json', ...args).stdout);

describe('hpce tree', () => {
  it('draws the shipped example and compares the procedures', () => {
    const { status, stdout, stderr } = hpce(
      'tree',
      '--network',
      'examples/multi-homed',
      '--requests',
      'examples/broadcast.jsonl',
      '--compare',
    );
    expect([status, stderr]).toEqual([0, '']);
    for (const part of [
      /^puffin-dublin \[puffin\]/,
      /┄ key \d+ ┄▶ pelican-athens ●/,
      /VSPT size/,
      /PathSets +[\d,]+/,
      /Time +[\d.,]+ ms/,
    ])
      expect(stdout).toMatch(part);
    const costs = ['shortest-path', 'core-tree', 'joint'].map((way) =>
      Number(new RegExp(`^${way} +([\\d,]+)`, 'm').exec(stdout)[1].replace(',', '')),
    );
    expect(costs).toEqual(costs.toSorted((a, b) => b - a));
  });

  it.each(['six-domains', 'multi-homed'])('answers every request of the %s example', (name) => {
    const { status, stdout } = hpce(
      'tree',
      '--network',
      `examples/${name}`,
      '--requests',
      `examples/${name}.jsonl`,
      '--json',
    );
    expect([status, jsonLines(stdout).flatMap(({ unreachable }) => unreachable)]).toEqual([0, []]);
  });

  it('shows a hidden segment as one pair, and its links with --expand', () => {
    expect(json('tree', 'a1', 'b2')).toMatchObject({
      cost: 13,
      coreCost: 12,
      unreachable: [],
      links: [
        ['10.1.0.1', '10.1.0.4'],
        ['10.1.0.4', '10.2.0.1'],
        ['10.2.0.1', '10.2.0.2'],
      ],
    });
    expect(json('tree', 'A1', 'b/b2', '--expand').links.slice(0, 2)).toEqual([
      ['10.1.0.1', '10.1.0.2'],
      ['10.1.0.2', '10.1.0.4'],
    ]);
  });

  it.each([
    [['--no-parent', '--via', 'b,c'], 26],
    [['--enumerate'], 26],
    [['--bandwidth', '40G'], 35],
    [['--exclude-any', '0x1'], 35],
    [['--exclude', 'link:a1,a2', '--exclude', 'c2'], 32],
    [['--avoid', 'b2', '--avoid', 'c4'], 29],
    [['--include', 'b3'], 29],
    [['--max', 'delay=2200', '--procedure', 'joint'], 32],
    [['--metric', 'hops'], 8],
  ])('honours %j', (flags, cost) => {
    expect(json('tree', 'a1', 'c4', ...flags).cost).toBe(cost);
  });

  it('exits 1 and says which constraint failed', () => {
    const { status, stdout } = run('tree', 'a1', 'c4', '--bandwidth', '1T');
    expect([status, stdout]).toEqual([1, 'No tree.\nNot reached: c4 (no path meets the bandwidth)\n']);
  });

  it('answers the good lines of a file, and names the place and cause of the others', () => {
    const lines = [
      '{"source": "a1", "leaves": ["c2", "192.0.2.1"], "name": "first", "reference": {"cost": 1}}',
      '{"source": "a1", "leafs": ["c2"]}',
      '{"source": "a1", "leaves": ["c22"]}',
      '{"source": "a1", "leaves": ["c2"], "domainTree": [[64502, 64503]]}',
      '{"source": "a1", ',
      '{"change": "first", "leaves": ["c4"]}',
    ];
    const { status, stdout, stderr } = run(
      'tree',
      '--json',
      '--requests',
      scratch.write('mixed.jsonl', lines.join('\r\n')),
    );
    expect(status).toBe(2);
    expect(jsonLines(stdout).map(({ cost, unreachable }) => [cost, unreachable?.length])).toEqual([
      [25, 1],
      ...Array(4).fill([undefined, undefined]),
      [26, 0],
    ]);
    for (const part of [
      /mixed.jsonl:2:.*did you mean "leaves"/,
      /mixed.jsonl:3: .*did you mean "c2"/,
      /mixed.jsonl:4: the domain tree starts in AS64502/,
      /mixed.jsonl:5:/,
    ])
      expect(stderr).toMatch(part);
  });

  it('changes a saved tree in a later run, and keeps the file when that fails', () => {
    const file = join(scratch.folder, 'tree.json');
    expect(json('tree', 'a1', 'c2', 'b2', '--exclude', 'a2', '--save', file).cost).toBe(28);
    expect(json('tree', 'c4', '--change', file, '--remove', 'c2', '--save', file).cost).toBe(29);
    const saved = readFileSync(file, 'utf8');
    expect(run('tree', '--change', file, '--remove', 'c2', '--save', file)).toMatchObject({
      status: 2,
      stderr: 'hpce: c2 is no leaf of the tree to change\n',
    });
    expect(readFileSync(file, 'utf8')).toBe(saved);
  });

  it.each([
    [['tree', 'a1', 'c4'], /--network DIR or --pce/],
    [['tree', '--network', network, 'a1'], /give a source and/],
    [['tree', '--network', network, 'a1', 'c4', '--procedure', 'jiont'], /did you mean "joint"/],
    [['tree', '--network', network, 'a1', 'c4', '--max', 'speed=1'], /unknown field/],
    [['tree', '--network', join(scratch.folder, 'absent'), 'a1', 'c4'], /absent/],
    [['tree', '--nonsense'], /unknown option/],
    [['child', scratch.write('child.yaml', 'domain: a.json\nparnet: true\n')], /child.yaml:2:.*did you mean "parent"/],
    [['decode', 'xyz'], /neither a file nor hex/],
  ])('exits 2 for %j', (args, message) => {
    expect(hpce(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('names the file, the place and the cause of a fault in a domain file', () => {
    const files = threeDomains();
    files[1].links[2].metric = -2;
    const { status, stderr } = hpce('tree', '--network', writeNetwork('broken', files), 'a1', 'c4');
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/b\.json:1:\d+: links\[2\]\.metric: expected a non-negative number/),
    ]);
  });

  it('exits 1 when nothing listens', () => {
    for (const args of [
      ['--pce', '127.0.0.1:1'],
      ['--network', network, '--nats', '127.0.0.1:1'],
    ]) {
      expect(hpce('tree', ...args, '10.1.0.1', '10.3.0.4')).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('127.0.0.1:1'),
      });
    }
  });
});

describe('hpce path', () => {
  it('finds a path, its domains, and a backup', () => {
    expect(json('path', 'a1', 'c4').cost).toBe(26);
    expect(json('path', 'a1', 'c4', '--sequence-only').sequences).toEqual([[64501, 64502, 64503]]);
    expect(json('path', 'b1', 'b4', '--diverse', 'node')).toMatchObject({
      cost: 2,
      backup: { cost: 5, disjoint: { '10.2.0.4': expect.arrayContaining(['node']) } },
    });
    expect(run('path', 'a1', 'c4', '--diverse', 'link').status).toBe(1);
  });
});

it('hpce lab serves every PCE until it is stopped', async () => {
  const lab = startHpce(['lab', network, '--port', '0', '--json']);
  onTestFinished(() => lab.stop());
  const { parent, domains } = JSON.parse(await lab.line(/^\{"parent"/));
  expect(domains.map(({ name, as }) => [name, as])).toEqual([
    ['a', 64501],
    ['b', 64502],
    ['c', 64503],
  ]);
  for (const { http } of [parent, ...domains]) expect((await fetch(`${http}/v1/health`)).status).toBe(200);
  const linksAt = ({ pcep }) =>
    JSON.parse(hpce('tree', '--pce', pcep, '10.1.0.1', '10.3.0.4', '--json').stdout).links.length;
  expect([linksAt(parent), linksAt(domains[0])]).toEqual([5, 6]);
  expect(await lab.stop('SIGINT')).toBe(0);
});

describe('hpce decode', () => {
  const [KEEPALIVE, CLOSE] = ['20020004', '2007000c0f10000800000002'];

  it('reads hex, and files of hex or of bytes', () => {
    const both = KEEPALIVE + CLOSE;
    for (const source of [
      both,
      scratch.write('hex.txt', `0x${KEEPALIVE}\r\n${CLOSE.replace(/../g, '$& ')}`),
      scratch.write('bytes.bin', Buffer.from(both, 'hex')),
    ]) {
      expect(jsonLines(hpce('decode', source, '--json').stdout).map(({ type }) => type)).toEqual([2, 7]);
    }
    expect(hpce('decode', CLOSE).stdout).toMatch(/Close/);
  });

  it('exits 1 with the offset of what is malformed', () => {
    expect(hpce('decode', KEEPALIVE + CLOSE.replace('0008', '0007'))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/offset (8|10): /),
    });
  });
});
