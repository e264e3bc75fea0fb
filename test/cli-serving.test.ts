import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { readParentSettings } from '../packages/cli/src/config/read.ts';
import { hpce, Scratch, startHpce } from './support/hpce.ts';
import { threeDomains } from './support/three-domains.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());
const network = join(scratch.folder, 'network');
mkdirSync(network);
for (const file of threeDomains()) scratch.write(`network/${file.domain.name}.json`, file);

const failure = (status, cause) => ({ status, stderr: expect.stringMatching(cause) });

it('hpce lab serves the API of every PCE', async () => {
  const lab = startHpce(['lab', network, '--port', '0', '--json', '--router', '127.0.0.2=a1']);
  onTestFinished(() => lab.stop());
  const { parent, domains } = JSON.parse(await lab.line(/^\{"parent"/));
  const at = ({ http }, ...args) => hpce(...args, '--api', http);
  const cost = async () => {
    const body = JSON.stringify({ source: '10.1.0.1', destination: '10.3.0.4' });
    const headers = { 'content-type': 'application/json' };
    return (await (await fetch(`${parent.http}/v1/paths`, { method: 'POST', headers, body })).json()).cost;
  };
  expect(await cost()).toBe(26);
  expect(at(domains[1], 'topology', 'down', 'b1', 'b2').status).toBe(0);
  expect(at(domains[1], 'topology').stdout).toMatch(/^b2 +b1 +\d+ +down/m);
  expect(await cost()).toBe(29);
  expect(at(parent, 'topology')).toMatchObject(failure(1, /parent has no topology/));
  expect(at(parent, 'sessions').stdout.match(/ child /g)).toHaveLength(3);
  expect((await (await fetch(`${parent.http}/v1/domains`)).json()).total).toBe(3);

  const file = scratch.write('gold.yaml', 'name: gold\nkind: p2p\nsource: a1\ndestination: 10.3.0.4\n');
  expect(at(parent, 'service', 'apply', file)).toMatchObject(failure(2, /gold.yaml:3:1: source: .*knows no names/));
  expect(at(domains[0], 'service', 'apply', file).stdout).toMatch(/^gold: (down|pending) \(.+\)/);
  expect(at(domains[0], 'service', 'delete', 'gold').stdout).toMatch(/^gold: delet/);
});

it.each([
  ['a1', /ADDRESS=NODE/],
  ['127.0.0.2=a9', /no node is named "a9"/],
  ['127.0.0.2=10.9.0.1', /no domain has/],
  ['127.0.0.3=a2', /two nodes/],
])('hpce lab refuses --router %s', (flag, cause) => {
  expect(hpce('lab', network, '--port', '0', '--router', '127.0.0.3=a1', '--router', flag)).toMatchObject(
    failure(2, cause),
  );
});

it('hpce child asks for the token in its file, and logs none', async () => {
  scratch.write('api.token', 'sesame\r\n');
  const config = { domain: 'network/a.json', listen: 0, tokenFile: 'api.token', workers: 0, log: 'debug' };
  const child = startHpce([
    'child',
    scratch.write('child.json', { ...config, stateTimeoutMs: 1, commandTimeoutMs: 1 }),
  ]);
  onTestFinished(() => child.stop());
  const { http } = JSON.parse(await child.line(/"listening"/));
  const nodes = (headers) => fetch(`${http}/v1/topology/nodes`, { headers });
  expect((await nodes({})).status).toBe(401);
  expect((await (await nodes({ authorization: 'Bearer sesame' })).json()).total).toBe(4);
  expect(child.output()).not.toContain('sesame');
  expect(await child.stop()).toBe(0);
});

const optionsFor = (config) => readParentSettings(scratch.write('parent.json', config)).api;

it.each([
  [{}, { host: '127.0.0.1', port: 8189 }],
  [{ listen: '0.0.0.0' }, { host: '127.0.0.1', port: 8189 }],
  [{ listen: '127.0.0.2' }, { host: '127.0.0.2', port: 8189 }],
  [{ listen: 4200 }, { host: '127.0.0.1', port: 0 }],
  [{ http: '[::1]' }, { host: '::1', port: 8189 }],
  [{ http: false }, undefined],
])('the configuration %j puts the API at %j', (config, endpoint) => {
  expect(optionsFor(config)?.endpoint).toEqual(endpoint);
});

it('a configuration needs a real token to leave loopback', () => {
  expect(() => optionsFor({ http: '0.0.0.0' })).toThrow(/parent.json:1:2: http: .*needs "tokenFile"/);
  expect(() => optionsFor({ http: '0.0.0.0', tokenFile: scratch.write('empty', '\n') })).toThrow(/expected a token/);
});
