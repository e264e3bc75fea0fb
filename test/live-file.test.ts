import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { Scratch } from './support/hpce.ts';
import { liveChild } from './support/live-child.ts';
import { findNats, startNats } from './support/nats.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const [A, B, C] = ['10.1.0.1', '10.1.0.2', '10.1.0.3'];
const [CHANGED, REFUSED] = ['the topology has changed', 'the last good topology stands'];
const at = (name) => join(scratch.folder, name);
const yaml = (metric, name = 'c') => `domain: { name: a, as: 64501 }
nodes: [{ id: ${A} }, { id: ${B} }, { id: ${C}, name: ${name} }]
links:
  - { from: ${A}, to: ${B}, metric: 50 }
  - { from: ${B}, to: ${C}, metric: 50 }
  - { from: ${A}, to: ${C}, metric: ${metric} }
`;

it('follows writes, renames and swapped symbolic links, and keeps the last good topology', async () => {
  const child = await liveChild(scratch, { domain: scratch.write('a.yaml', yaml(1)) });
  scratch.write('a.yaml', yaml(2));
  await child.costs(2, A, C);
  renameSync(scratch.write('next', yaml(3, 'Oslo')), at('a.yaml'));
  await child.costs(3, A, 'Oslo');

  // As Kubernetes mounts a ConfigMap.
  for (const metric of [4, 5]) {
    mkdirSync(at(`v${metric}`));
    scratch.write(`v${metric}/a.yaml`, yaml(metric));
    symlinkSync(`v${metric}`, at('next'));
    renameSync(at('next'), at('..data'));
    if (metric === 4) {
      symlinkSync('..data/a.yaml', at('next'));
      renameSync(at('next'), at('a.yaml'));
    }
    await child.costs(metric, A, C);
  }

  scratch.write('a.yaml', yaml('steep'));
  expect(await child.line(new RegExp(REFUSED))).toMatch(/a\.yaml:6:\d+: links\[2\]\.metric/);
  expect(await child.warnings()).toEqual([expect.stringMatching(/not used: .*links\[2\]\.metric/)]);
  scratch.write('a.yaml', yaml(600_000).replace('64501', '64502'));
  await child.says('AS or area has changed');
  rmSync(at('a.yaml'));
  await child.says('no such file');
  scratch.write('a.yaml', `# The same, with a comment.\n${yaml(5)}`);
  await child.says('sound again');
  expect(await child.warnings()).toEqual([]);

  // The first part is a sound file, without the direct link.
  const cut = yaml(5).lastIndexOf('  - ');
  scratch.write('a.yaml', yaml(6).slice(0, cut));
  await sleep(900);
  expect([await child.cost(A, C), child.said(CHANGED), child.said(REFUSED)]).toEqual([5, 4, 3]);
  appendFileSync(at('a.yaml'), yaml(6).slice(cut));
  await child.costs(6, A, C);
  expect(await child.stop()).toBe(0);
});

it('compares a large file on another thread', async () => {
  const file = (metric, more = []) => ({
    domain: { name: 'a', as: 64501, description: 'x'.repeat(2 ** 20) },
    nodes: [{ id: A }, { id: C }, ...more],
    links: [{ from: A, to: C, metric }],
  });
  const write = (content) => renameSync(scratch.write('next.json', content), at('large.json'));
  write(file(1));
  const child = await liveChild(scratch, { domain: 'large.json' });
  write(file(-1));
  expect(await child.line(new RegExp(REFUSED))).toContain('links[0].metric');
  write(file(2));
  await child.costs(2, A, C);
  write(file(3, [{ id: B }]));
  await child.costs(3, A, C);
  expect(child.output().match(/"rebuilt":\w+/g)).toEqual(['"rebuilt":false', '"rebuilt":true']);
  write(file(-1));
  child.signal('SIGHUP');
  await child.says('"msg":"reloaded"');
  expect(await child.cost(A, C)).toBe(3);
});

it.skipIf(!findNats('the test of a standby that follows its file'))('is followed by a standby too', async () => {
  const nats = await startNats({ jetstream: true });
  onTestFinished(() => nats.stop());
  const secretFile = scratch.write('secret', 'a secret that is long enough');
  const config = { domain: scratch.write('b.yaml', yaml(1)), nats: nats.url, secretFile, parent: false };
  const writer = await liveChild(scratch, config);
  await writer.pcep();
  const standby = await liveChild(scratch, config);
  scratch.write('b.yaml', yaml(7));
  await standby.says(CHANGED);
  scratch.write('b.yaml', yaml('steep'));
  await standby.says(REFUSED);
  await writer.stop();
  await standby.costs(7, A, C);
});
