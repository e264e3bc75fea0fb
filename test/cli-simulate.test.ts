import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, hpce, Scratch, startHpce } from './support/hpce.ts';
import { drawnNetwork, node } from './support/networks.ts';
import { outsidePeer } from './support/outside.ts';

const tshark = outsidePeer('tshark', 'tshark', 'the reading of a capture');
const [network, scratch] = [new Scratch(), new Scratch()];
afterAll(() => [network, scratch].map((each) => each.remove()));

const [A, B, C] = ['1.1', '2.3', '2.4'].map(node);
for (const file of drawnNetwork(['1.1-1.2 1', '1.2-2.1 1', '2.1-2.2 1', '2.2-2.3 1', '2.1-2.3 5', '2.3-2.4 1'])) {
  const nodes = file.nodes.map(({ id }) => ({
    id,
    name: `r-${id.slice(3)}`,
    ...(id === C && { leafBandwidth: '1M' }),
  }));
  network.write(`${file.domain.name}.json`, { ...file, nodes });
}
const tree = scratch.write('tree.json', { name: 'tv', kind: 'p2mp', source: A, leaves: [B, C], bandwidth: '5M' });
const simulate = (...args) => hpce('simulate', '--network', network.folder, ...args);

describe('hpce simulate', () => {
  it.each([node('2.2'), 'r-2.0.2', 'r-2.0.1,r-2.0.2', `${node('2.1')}-${node('2.2')}`])(
    'shows the three stages round %s',
    (failure) => {
      const { status, stdout } = simulate(tree, '--fail', failure, '--json');
      const { delivered, stages } = JSON.parse(stdout);
      expect([status, delivered]).toEqual([0, { [A]: { [B]: 1, [C]: 1 } }]);
      expect(stages.map((stage) => [stage.stage, stage.delivered[A][B]])).toEqual([
        ['set-up', 1],
        ['local repair', 0],
        ['global repair', 1],
      ]);
    },
  );

  it('exits 1 and says who is cut off', () => {
    const { status, stdout } = simulate(tree, '--fail', `${B},${C}`);
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/After global repair: the service is degraded.*r-2.0.3 1 copy, r-2.0.4 nothing/s),
    ]);
  });

  it.each([
    [['--fail', 'nowhere'], /nowhere/],
    [['--fail', `${A},${C}`], /no link joins r-1.0.1 and r-2.0.4/],
    [['--pcap', join(scratch.folder, 'absent', 'x.pcap')], /cannot be written/],
  ])('refuses %j', (args, cause) => {
    expect(simulate(tree, ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  });

  it.each(['television', 'conference'])('runs the example %s', (name) => {
    const { status, stdout } = hpce('simulate', '--network', 'examples/multi-homed', `examples/${name}.yaml`);
    expect([status, stdout]).toEqual([0, expect.stringContaining('Every receiver got exactly one copy.')]);
  });

  it.skipIf(!tshark)('writes a capture in which a leaf asks for less', () => {
    const file = join(scratch.folder, 'tree.pcap');
    expect(simulate(tree, '--pcap', file).status).toBe(0);
    const shown = (filter, field) =>
      new Set(
        execFileSync(tshark, ['-n', '-r', file, '-Y', filter, '-T', 'fields', '-e', field], {
          encoding: 'utf8',
          stdio: 'pipe',
        })
          .trim()
          .split(/[\n,]/),
      );
    expect([...shown('pcep', 'pcep.msg')]).toEqual(expect.arrayContaining(['1', '2', '3', '4', '10', '12']));
    expect(shown('rsvp', 'rsvp.msg')).toEqual(new Set(['1', '2']));
    expect(shown(`rsvp.msg == 2 && ip.src == ${C}`, 'rsvp.flowspec.token_bucket_rate')).toEqual(new Set(['125000']));
  });
});

it('sets a service up in the lab with --routers, and repairs it when a link is marked down', async () => {
  const lab = startHpce(['lab', network.folder, '--routers', '--port', '0', '--json']);
  onTestFinished(() => lab.stop());
  const { parent, domains } = JSON.parse(await lab.line(/^\{"parent"/));
  const service = () => JSON.parse(hpce('service', 'show', 'tv', '--api', parent.http, '--json').stdout);
  expect(hpce('service', 'apply', tree, '--api', parent.http, '--wait-ms', '60000').stdout).toBe('tv: up\n');
  expect(hpce('topology', 'down', node('2.1'), node('2.2'), '--api', domains[1].http).status).toBe(0);
  await eventually(() => expect(service()).toMatchObject({ state: 'up', repairs: 1 }));
});
