import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { importTopology, loadNetwork } from '@hpce/ted';
import { SaxesParser } from 'saxes';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { Progress } from '../packages/cli/src/output/progress.ts';
import { hpce, Scratch } from './support/hpce.ts';
import { outsideData } from './support/outside.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());
let folders = 0;
const newFolder = () => join(scratch.folder, `out-${folders++}`);

/** Imports a file, and runs the command that the import suggests. */
function importAndCompute(file: string) {
  const { stdout, stderr, status } = hpce('import', file, '--out', newFolder());
  expect([status, stderr]).toEqual([0, '']);
  const words = stdout.slice(stdout.lastIndexOf('hpce tree') + 5).match(/'[^']*'|\S+/g) ?? [];
  const tree = hpce(...words.map((word) => word.replaceAll("'", '')), '--json');
  return { stdout, tree: JSON.parse(tree.stdout) };
}

/** What was written, with a peering that both sides list counted once. */
function countsOf(file: string) {
  const out = newFolder();
  importTopology(file, { out });
  const counts = { nodes: 0, links: 0, arcs: 0 };
  for (const name of readdirSync(out).filter((each) => each.endsWith('.json'))) {
    const { nodes, links, peerings } = JSON.parse(readFileSync(join(out, name), 'utf8'));
    counts.nodes += nodes.length;
    counts.links += links.length + peerings.length / 2;
    counts.arcs += 2 * links.length - links.filter(({ oneWay }: { oneWay?: boolean }) => oneWay).length;
  }
  return { ...counts, out };
}

const samples = outsideData('imports', 'the import of real topologies');
describe.skipIf(!samples)('real topologies', () => {
  const zoo = samples ? readdirSync(join(samples, 'zoo')).filter((name) => name.endsWith('ml')) : [];

  it.each(zoo)('%s keeps its nodes and links', (name) => {
    const file = join(`${samples}`, 'zoo', name);
    const text = readFileSync(file, 'utf8');
    const ends = [...text.matchAll(/source[ ="]+(\d+)"?\s+target[ ="]+(\d+)/g)];
    const { out, nodes, links } = countsOf(file);
    expect([nodes, links]).toEqual([
      text.match(/<node |\bnode \[/g)?.length,
      ends.filter(([, a, b]) => a !== b).length,
    ]);
    expect(loadNetwork(out).length).toBe(name.startsWith('european') ? 40 : 1);
  });

  // OSPF's ninth edge leads to another AS.
  it.each([
    ['frr/ospf-ted.json', 5, 8],
    ['frr/isis-ted.json', 4, 8],
    ['rocketfuel/as1239-weights.intra', 315, 1944],
  ])('%s has %i nodes and %i directed links', (name, nodes, arcs) => {
    expect(countsOf(join(`${samples}`, name))).toMatchObject({ nodes, arcs });
  });

  it('give a tree across Europe with one more command', () => {
    const { stdout, tree } = importAndCompute(join(`${samples}`, 'zoo', 'european-nrens.graphml'));
    expect(stdout).toContain('1,157 nodes and 1,465 links. Wrote 40 domains');
    expect(tree.unreachable).toEqual([]);
    expect(tree.domains.length).toBeGreaterThan(5);
  });
});

const steiner = outsideData('steiner', 'the import of Steiner problems');
describe.skipIf(!steiner)('Steiner problems', () => {
  it.each(['steinlib/c03.stp', 'pace/instance009.gr'])('%s gives its optimum', (name) => {
    const optima = readFileSync(join(`${steiner}`, 'optima.tsv'), 'utf8').split('\n');
    expect(optima).toContain(`${name}\t${importAndCompute(join(`${steiner}`, name)).tree.cost}`);
  });
});

describe('--export', () => {
  const NAME = '<b>"R&D"\\N</b>';
  const rows = ['from;to;from as;to as', 'start;secret;1;1', 'secret;border;1;1', `border;${NAME};1;2`];
  const network = newFolder();
  importTopology(scratch.write('links.csv', rows.join('\n')), { out: network });
  const exported = (name: string, ...more: string[]) => {
    const file = join(scratch.folder, name);
    const { status, stderr } = hpce(
      'tree',
      '--network',
      network,
      '--workers',
      '0',
      'start',
      NAME,
      '--export',
      file,
      ...more,
    );
    return { status, stderr, text: existsSync(file) ? readFileSync(file, 'utf8') : '' };
  };

  it.each(['tree.svg', 'tree.graphml'])('writes %s with names as text and the interior hidden', (name) => {
    const { text, stderr } = exported(name);
    const texts: string[] = [];
    const parser = new SaxesParser();
    parser.on('text', (each) => texts.push(each));
    parser.write(text).close();
    expect(texts).toEqual(expect.arrayContaining(['start', 'border', NAME]));
    expect(text).toMatch(/stroke-dasharray|"hidden">true/);
    expect(text).not.toMatch(/secret|10\.1\.0\.2/);
    expect(stderr).toBe('');
  });

  it('writes DOT, with the interior only under --expand', () => {
    const [hidden, open] = [exported('a.dot').text, exported('b.dot', '--expand').text];
    expect(hidden).toContain(String.raw`label="<b>\"R&amp;D\"\\N</b>"`);
    expect(hidden).toContain('"10.1.0.1" -> "10.1.0.3" [style=dashed');
    expect([hidden.includes('secret'), open.includes('secret'), open.includes('dashed')]).toEqual([false, true, false]);
  });

  it('refuses another extension', () => {
    expect(exported('tree.png')).toMatchObject({ status: 2, text: '', stderr: expect.stringContaining('must end in') });
  });
});

describe('progress', () => {
  it.each([true, false])('shows only on a terminal (%s), and leaves nothing behind', (isTTY) => {
    vi.stubEnv('TERM', 'xterm');
    const written: string[] = [];
    const progress = new Progress({ isTTY, columns: 80, write: (text) => written.push(text) });
    progress.show('Computing', 1, 4);
    progress.clear();
    progress.clear();
    vi.unstubAllEnvs();
    expect(written).toEqual(isTTY ? [`\x1b[KComputing… ${'█'.repeat(5)}${'░'.repeat(15)} 1/4\r`, '\x1b[K'] : []);
  });
});
