import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { hpce, Scratch, startHpce } from './support/hpce.ts';
import { findNats, startNats } from './support/nats.ts';
import { threeDomains } from './support/three-domains.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());
const refusal = (cause) => ({ status: 2, stderr: expect.stringContaining(cause) });

/** The first two of the three domains, with these names for the nodes of each. */
function networkOf(folder, nodeNames, domainNames = ['a', 'b']) {
  mkdirSync(join(scratch.folder, folder));
  for (const [at, name] of domainNames.entries()) {
    const file = threeDomains()[at];
    const nodes = file.nodes.map((node, index) => ({ ...node, name: nodeNames[index] }));
    scratch.write(`${folder}/${at}.json`, { ...file, domain: { ...file.domain, name }, nodes });
  }
  return join(scratch.folder, folder);
}

describe('half a surrogate pair', () => {
  it("is refused in a domain's and a node's name, and shown as an escape", () => {
    const { status, stderr } = hpce('check', networkOf('halves', ['x\udc00'], ['a\ud800']));
    expect([status, stderr.match(/\w+\S*\.name|found .*/g)]).toEqual([
      2,
      ['domain.name', 'found "a\\ud800"', 'nodes[0].name', 'found "x\\udc00"'],
    ]);
  });

  it("is refused in a core tree's name", () => {
    const requests = scratch.writeLines('r.jsonl', [{ source: 'R', leaves: ['M'], saveCore: 'east\ud800' }]);
    expect(hpce('tree', '--network', 'examples/six-domains', '--requests', requests)).toMatchObject(
      refusal('saveCore: expected a name'),
    );
  });

  it('is replaced by an import', () => {
    const file = scratch.write('net.gml', 'graph [ label "n&#55296;t" node [ id 1 label "&#56320;x" ] ]');
    const out = join(scratch.folder, 'imported');
    expect(hpce('import', file, '--out', out).status).toBe(0);
    const { domain, nodes } = JSON.parse(readFileSync(join(out, 'n-t.json'), 'utf8'));
    expect([domain.name, nodes[0].name]).toEqual(['n\ufffdt', '\ufffdx']);
  });
});

it('names with the special characters of NATS, XML and terminals cross the PCEs whole', () => {
  const names = ['*.> <&"\'> \\ ../\u202e\uffff', `${'😀'.repeat(127)}x`];
  const network = networkOf('odd', ['\u202eS', '$X', ']]>', 'x'.repeat(255)], names);
  const ask = (...more) => hpce('tree', '--network', network, '10.1.0.1', '10.2.0.4', '--save-core', names[0], ...more);
  expect(JSON.parse(ask('--json').stdout).domains.map(({ name }) => name)).toEqual(names);
  expect(ask().stdout).toMatch(/^\\u202eS [^\u202e]+$/);
});

it.skipIf(!findNats('the test of a child that cannot join'))('a command fails when a child cannot join', async () => {
  // The server passes on nothing that AS 64502 sends, and says so at once.
  const nats = await startNats({ config: 'mappings { "hpce.*.pcep.parent.as64502": "nobody.{{wildcard(1)}}" }' });
  onTestFinished(() => nats.stop());
  const tree = startHpce(['tree', '--network', networkOf('cut', []), '--nats', nats.url, '10.1.0.1', '10.2.0.4']);
  onTestFinished(() => tree.stop());
  expect(await tree.line(/^hpce:/)).toMatch(/AS ?64502 cannot join the parent: .*nobody listens/);
});

it('a node whose name looks like a number is the one that YAML spells', async () => {
  const network = networkOf('numerals', ['007', '1.1', '1.10', '7'], ['a']);
  const text = 'name: x\nkind: p2p\nsource: 007\ndestination: 1.10\nbandwidth: 1e9\n';
  const { stdout } = hpce('simulate', '--network', network, scratch.write('numerals.yaml', text), '--json');
  expect(JSON.parse(stdout).delivered).toEqual({ '10.1.0.1': { '10.1.0.3': 1 } });
  const lab = startHpce(['lab', network, '--port', '0', '--json']);
  onTestFinished(() => lab.stop());
  const [{ http }] = JSON.parse(await lab.line(/"parent"/)).domains;
  const headers = { 'content-type': 'application/yaml' };
  const { intent } = await (await fetch(`${http}/v1/services`, { method: 'POST', headers, body: text })).json();
  expect(intent).toMatchObject({ source: '007', destination: '1.10', bandwidth: 1e9 });
});

describe('a link', () => {
  const service = scratch.write('service.json', {
    name: 'x',
    kind: 'p2p',
    source: '10.1.0.1',
    destination: '10.2.0.4',
  });
  const shared = networkOf('shared', ['S', 'X', 'Y', 'T']);
  const places = networkOf('places', ['San Jose, CA', 'Reno, NV', 'ge-0/0/1', 'Ely']);
  const fail = (network, ...elements) =>
    hpce('simulate', '--network', network, service, '--json', ...elements.flatMap((each) => ['--fail', each]));
  const way = ({ stdout }) =>
    JSON.parse(stdout)
      .stages.at(-1)
      .packets['10.1.0.1'].hops.map(({ to }) => to.replace(/^10\.|0\./g, ''));

  it('fails by the qualified names of its ends', () => {
    expect(way(fail(shared, 'a/S,a/X', 'b/X-b/T'))).toEqual(['1.3', '1.4', '2.1', '2.3', '2.4']);
  });

  it('fails or is excluded by names that hold commas, dashes and slashes', () => {
    const flags = ['--exclude', 'link:a/San Jose, CA,a/Reno, NV', '--avoid', 'link:b/ge-0/0/1,b/Ely', '--json'];
    expect(JSON.parse(hpce('path', '--network', places, 'a/San Jose, CA', 'b/Ely', ...flags).stdout).cost).toBe(17);
    expect(way(fail(places, 'a/San Jose, CA,a/Reno, NV', 'b/ge-0/0/1,b/Ely'))).toEqual([
      '1.3',
      '1.4',
      '2.1',
      '2.2',
      '2.4',
    ]);
  });

  it.each([
    ['a/S,X', '--fail: "X" names 2 nodes; choose one of a/X (10.1.0.2), b/X (10.2.0.2)'],
    ['a/S,a/Xx', '--fail: no node is named "a/Xx"; did you mean "a/X"?'],
  ])('written as %s is refused for the end that is wrong', (written, cause) => {
    expect(fail(shared, written)).toMatchObject(refusal(cause));
  });

  it('is refused where its text fits two links', () => {
    const network = networkOf('twice', ['p', 'q-r', 'p-q', 'r'], ['a']);
    const local = scratch.write('local.json', { name: 'x', kind: 'p2p', source: 'p', destination: 'r' });
    expect(hpce('simulate', '--network', network, local, '--fail', 'p-q-r')).toMatchObject(refusal('several links'));
  });
});
