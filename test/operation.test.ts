import { connect } from 'node:net';
import { StoreError } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { expect, it } from 'vitest';
import { fakePce, reportedLsp, serve } from './support/fake-pce.ts';
import { eventually } from './support/hpce.ts';
import { ends, rp } from './support/pcc.ts';
import { threeDomains } from './support/three-domains.ts';
import { watchedCluster } from './support/watched-cluster.ts';

const far = { source: '10.1.0.1', destination: '10.3.0.4' };
const bearing = (token) => ({ authorization: `Bearer ${token}` });

async function samplesOf(response) {
  const lines = (await response.text()).split('\n').filter((line) => line && !line.startsWith('#'));
  return Object.fromEntries(lines.map((line) => [line.replace(/ \S+$/, ''), Number(line.split(' ').at(-1))]));
}

it('is alive and ready without a token, and shows its metrics only with one', async () => {
  const pce = fakePce({ isReady: false });
  const { url } = await serve(pce, { token: 't' });
  const status = async (path, headers?) => (await fetch(`${url}/${path}`, { headers })).status;
  expect([await status('healthz'), await status('readyz'), await status('metrics')]).toEqual([200, 503, 401]);
  expect((await (await fetch(`${url}/readyz`)).json()).reason).toMatch(/no session with its parent/);
  pce.isReady = true;
  expect([await status('readyz'), await status('metrics', bearing('t'))]).toEqual([200, 200]);
});

it('refuses all of /v1 but the warnings as a standby, and serves it once it is the writer', async () => {
  const writer = fakePce();
  const { paths } = await (await serve(writer)).get('openapi.json');
  const pce = { role: 'child', isReady: false, isStandby: true };
  const { call, url } = await serve(pce);
  const { '/v1/topology/warnings': _, ...refused } = paths;
  expect((await call('GET', 'topology/warnings')).body).toEqual({ total: 0, items: [] });
  for (const [path, methods] of Object.entries(refused)) {
    for (const method of Object.keys(methods)) {
      const { status, body } = await call(method.toUpperCase(), path.slice('/v1/'.length));
      expect([path, status, body.error]).toEqual([path, 503, expect.stringMatching(/standby/)]);
    }
  }
  expect(await samplesOf(await fetch(`${url}/metrics`))).toMatchObject({ hpce_writer: 0, hpce_ready: 0 });
  Object.assign(pce, writer, { isStandby: false, lsps: () => [reportedLsp('x')] });
  expect((await call('GET', 'topology/nodes')).body.total).toBe(2);
  expect((await call('POST', 'services', { name: 'x', kind: 'p2p', ...far })).status).toBe(201);
  expect(await samplesOf(await fetch(`${url}/metrics`))).toMatchObject({
    hpce_writer: 1,
    'hpce_lsps{state="up"}': 1,
    'hpce_services{state="pending"}': 1,
    'hpce_services{state="up"}': 0,
  });
});

it('answers 503 while the store is away', async () => {
  const pce = fakePce();
  pce.services.apply = () => Promise.reject(new StoreError('timeout'));
  expect(await (await serve(pce)).call('POST', 'services', { name: 'x', kind: 'p2p', ...far })).toEqual({
    status: 503,
    body: { error: 'the store is not available: timeout' },
  });
});

it('takes a new token and new names, and keeps the old ones if the new will not do', async () => {
  const { call, reload } = await serve(fakePce(), { token: 'old' });
  const status = async (token, head) => (await call('GET', `lsps?head=${head}`, undefined, bearing(token))).status;
  reload({ token: 'new', teds: [parseDomain(threeDomains()[1], 'b')] });
  expect(() => reload({ token: 'with space' })).toThrow(/printable/);
  expect([await status('old', 'b1'), await status('new', 'a1'), await status('new', 'b1')]).toEqual([401, 400, 200]);
});

it("has one id for a request in every PCE's log, and in the answer", async () => {
  const { parent, a, b, c } = await watchedCluster();
  const ids = (await Promise.all([a.post('paths', far), parent.post('paths', far)])).map(({ headers }) =>
    headers.get('x-request-id'),
  );
  await (await a.router()).ask([rp(), ends(far.source, far.destination)]);
  ids.push(a.lines.find(({ outcome, kind }) => outcome && kind === 'path').request);
  expect(new Set(ids).size).toBe(3);
  for (const { lines } of [parent, a, b, c]) {
    const served = lines.filter(({ msg }) => msg === 'a request ended');
    expect(new Set(served.map(({ request }) => request))).toEqual(new Set(ids));
  }
  expect(c.lines.filter(({ request }) => request === ids[0]).map(({ kind }) => kind)).toContain('graft');
  expect(JSON.stringify(parent.lines)).not.toMatch(/10\.\d\.0\.[23]/);
  expect((await a.get('v1/nothing')).headers.get('x-request-id')).toMatch(/^[0-9a-f]{16}$/);
});

it('counts messages, requests, phases and keys, under labels that never change', async () => {
  const { parent, a, b } = await watchedCluster();
  const [, before] = [await parent.get('metrics'), await samplesOf(await a.get('metrics'))];
  const router = await a.router();
  await router.ask([rp(), ends(far.source, far.destination)]);
  await router.ask([rp(0, 2), ends(far.source, '10.9.9.9')]);
  await router.exchange([rp(0, 3)]);
  router.close();
  const [host, port] = a.address.split(':');
  connect(Number(port), host).end('no PCEP').resume();
  const gained = await eventually(async () => {
    const after = await samplesOf(await a.get('metrics'));
    const gains = Object.fromEntries(Object.entries(after).map(([name, value]) => [name, value - (before[name] ?? 0)]));
    expect(gains).toMatchObject({
      'hpce_pcep_messages_total{direction="rcvd",type="close"}': 1,
      'hpce_pcep_session_setups_total{result="fail"}': 1,
      'hpce_sessions{role="router"}': 0,
    });
    return gains;
  });
  expect(gained).toMatchObject({
    'hpce_pcep_session_setups_total{result="ok"}': 1,
    'hpce_pcep_messages_total{direction="sent",type="pcerr"}': 1,
    'hpce_pcep_request_outcomes_total{direction="rcvd",outcome="nopath-sent"}': 1,
    'hpce_pcep_request_outcomes_total{direction="rcvd",outcome="error-sent"}': 1,
    'hpce_pcep_request_outcomes_total{direction="sent",outcome="nopath-rcvd"}': 1,
    'hpce_request_seconds_count{kind="path"}': 2,
    hpce_path_keys_used: 1,
  });
  for (const direction of ['sent', 'rcvd']) {
    const ended = Object.keys(gained).filter((name) => name.includes(`outcomes_total{direction="${direction}"`));
    expect(ended.reduce((total, name) => total + gained[name], 0)).toBe(
      gained[`hpce_pcep_requests_total{direction="${direction}"}`],
    );
  }
  const atParent = await samplesOf(await parent.get('metrics'));
  for (const phase of ['placement', 'offers', 'crossings', 'grafting'])
    expect(atParent[`hpce_phase_seconds_count{phase="${phase}"}`]).toBeGreaterThan(0);
  expect(atParent.process_resident_memory_bytes).toBeGreaterThan(0);
  expect(Object.keys(await samplesOf(await b.get('metrics'))).join()).not.toMatch(/\d\.\d+\.\d+\.\d|6450/);
});
